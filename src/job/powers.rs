//! The saved states of long exponentiations.

use std::time::{Duration, Instant};

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::directory::{Directory, digest};
use crate::error::Result;
use crate::runtime::{Stepwise, Stop, Stopped};
use crate::sea::Supervisor;

/// How long an exponentiation runs between saves, unless `SEACOUNT_SAVE_SECONDS` says otherwise.
const SAVE_SECONDS: f64 = 120.0;
/// An interruption saves the work in hand if it has run for this share of that time.
const WORTH_SAVING: u32 = 100;

/// The time between saves. `default` is in seconds.
pub fn save_interval(default: f64) -> Duration {
    let setting = std::env::var("SEACOUNT_SAVE_SECONDS")
        .ok()
        .and_then(|text| Duration::try_from_secs_f64(text.parse().ok()?).ok());
    setting.unwrap_or(Duration::from_secs_f64(default))
}

#[derive(Serialize, Deserialize)]
struct Saved {
    bits_left: u32,
    /// In hex, constant first.
    coefficients: Vec<String>,
}

fn prefix(prime: u32) -> String {
    format!("power-{prime:06}-")
}

fn name(prime: u32, subject: &str) -> String {
    format!("{}{}.json", prefix(prime), digest(subject))
}

impl Directory<'_> {
    /// Deletes the saved states of one prime, or of all.
    pub fn discard_powers(&self, prime: Option<u32>) -> Result<()> {
        self.names(&prime.map_or("power-".into(), prefix))?.iter().for_each(|name| self.discard(name));
        Ok(())
    }

    /// The files of one prime's states. Those that cannot be listed are done without.
    fn states(&self, prime: u32) -> Vec<String> {
        self.names(&prefix(prime)).unwrap_or_default()
    }

    fn resume(&self, prime: u32, work: &mut dyn Stepwise) {
        // The subject is long, and is not spelt out where there is nothing to find.
        if self.states(prime).is_empty() {
            return;
        }
        let parse = |saved: Saved| {
            let state = saved.coefficients.iter().map(|c| Integer::from_str_radix(c, 16).ok());
            Some((saved.bits_left, state.collect::<Option<Vec<_>>>()?))
        };
        if let Ok(Some((bits_left, state))) = self.load(&name(prime, &work.subject()), parse) {
            (self.notice)(format!("resuming an exponentiation at l = {prime} with {bits_left} bits to go"));
            work.resume(bits_left, &state);
        }
    }

    fn keep(&self, prime: u32, work: &dyn Stepwise) {
        let coefficients = work.state().iter().map(|c| c.to_string_radix(16)).collect();
        // The work in hand is still good, and the prime's own small file may yet fit.
        if let Err(error) =
            self.save(&name(prime, &work.subject()), &Saved { bits_left: work.steps_left(), coefficients })
        {
            (self.notice)(error.to_string());
        }
    }
}

impl Supervisor for Directory<'_> {
    fn has_begun(&self, prime: u32, subject: &dyn Fn() -> String) -> bool {
        let names = self.states(prime);
        !names.is_empty() && names.contains(&name(prime, &subject()))
    }

    fn longest_state(&self, prime: u32) -> Option<usize> {
        Self::peek::<Saved>(&self.path, &prefix(prime)).iter().map(|saved| saved.coefficients.len()).max()
    }

    fn run(&self, prime: u32, work: &mut dyn Stepwise, stop: &Stop) -> Result<(), Stopped> {
        self.resume(prime, work);
        let (interval, started) = (save_interval(SAVE_SECONDS), Instant::now());
        let mut saved_at = started;
        while work.steps_left() > 0 {
            work.step();
            // The end of a long power is saved too, since as much work may follow before the prime is done.
            let is_due = saved_at.elapsed() >= interval || work.steps_left() == 0 && started.elapsed() >= interval;
            if is_due || stop.check().is_err() && saved_at.elapsed() >= interval / WORTH_SAVING {
                self.keep(prime, work);
                saved_at = Instant::now();
            }
            stop.check()?;
        }
        Ok(())
    }
}
