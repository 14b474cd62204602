//! The progress bar of a count, and its story for `-v`.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::output::tell;
use crate::error::Result;
use crate::sea::{Congruence, Event, Kind, Phase, Profile};

/// A bar on standard error that exists only on a terminal, and is wiped when dropped.
pub struct Bar(Option<ProgressBar>);

impl Bar {
    pub fn new(template: &str) -> Self {
        Self(std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(1).with_style(style);
            bar.enable_steady_tick(Duration::from_millis(500));
            bar
        }))
    }

    pub fn set(&self, position: u64, length: u64, message: impl FnOnce() -> String) {
        if let Some(bar) = &self.0 {
            bar.set_length(length.max(position));
            bar.set_position(position);
            bar.set_message(message());
        }
    }

    /// Runs something that prints, with the bar out of its way.
    pub fn suspend<R>(&self, print: impl FnOnce() -> R) -> R {
        match &self.0 {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some(bar) = &self.0 {
            bar.finish_and_clear();
        }
    }
}

fn story(congruence: &Congruence) -> String {
    let Congruence { prime, modulus, kind, values } = congruence;
    let kind = match kind {
        Kind::TwoTorsion => "points of order 2",
        Kind::Elkies => "Elkies",
        Kind::Atkin => "Atkin",
        Kind::Degenerate => "degenerate",
    };
    match congruence.exact() {
        Some(t) => format!("l = {prime}: {kind}, t = {t} mod {modulus}"),
        None => format!("l = {prime}: {kind}, {} candidates mod {modulus}", values.len()),
    }
}

pub struct CountProgress {
    pub bar: Bar,
    verbose: bool,
    start: Instant,
    total: Mutex<Profile>,
}

impl CountProgress {
    pub fn new(verbose: bool, has_bar: bool) -> Self {
        let bar =
            if has_bar { Bar::new("{elapsed_precise} {bar:30} {pos}/{len} bits of t  {wide_msg}") } else { Bar(None) };
        Self { bar, verbose, start: Instant::now(), total: Mutex::default() }
    }

    fn say(&self, line: impl FnOnce() -> String) {
        if self.verbose {
            self.bar.suspend(|| tell(line()));
        }
    }

    pub fn observe(&self, event: &Event) -> Result<()> {
        let total = || self.total.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        match *event {
            Event::Started { known_bits, needed_bits } => {
                self.bar.set(known_bits as u64, needed_bits as u64, String::new)
            }
            Event::Prime { congruence, profile, known_bits, needed_bits } => {
                total().add(profile);
                self.bar.set(known_bits as u64, needed_bits as u64, || story(congruence));
                let bits = if needed_bits > 0.0 {
                    format!("; {known_bits:.0} of {needed_bits:.0} bits")
                } else {
                    String::new()
                };
                self.say(|| format!("{} ({:.2?}{bits})", story(congruence), profile.total()));
            }
            Event::Searching { additions, atkin_primes } => {
                self.say(|| format!("match and sort: {atkin_primes} Atkin primes, about {additions:.0} additions"));
            }
            Event::Searched { seconds } => self.say(|| {
                let phases = Phase::NAMES.into_iter().zip(total().0).chain([("match and sort", seconds)]);
                let phases: Vec<String> = phases.map(|(name, seconds)| format!("{name} {seconds:.5}")).collect();
                format!("seconds: {}; elapsed {:.5}", phases.join(", "), self.start.elapsed().as_secs_f64())
            }),
        }
        Ok(())
    }
}
