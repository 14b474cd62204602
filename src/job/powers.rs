//! Long exponentiations that are saved as they go, and taken up again on their route.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use super::directory::Directory;
use super::migration;
use super::state::{self, State, StateRecord, prefix};
use crate::count::Counter;
use crate::curve::Curve;
use crate::error::Result;
use crate::runtime::{Stepwise, Stop, Stopped};
use crate::sea::{Place, Route, Supervisor};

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

impl Directory<'_> {
    /// Deletes the saved states of one prime, or of all.
    pub fn discard_powers(&self, prime: Option<u32>) -> Result<()> {
        self.names(&prime.map_or("power-".into(), prefix))?.iter().for_each(|name| self.discard(name));
        Ok(())
    }
}

/// The supervisor of a count in a work directory.
pub struct Powers<'a> {
    pub directory: &'a Directory<'a>,
    pub curve: &'a Curve,
    pub counter: &'a Counter<'a>,
}

impl Powers<'_> {
    /// The files of one prime's states. Those that cannot be listed are done without.
    fn states(&self, prime: u32) -> Vec<String> {
        self.directory.names(&prefix(prime)).unwrap_or_default()
    }

    /// The route that these files record. Peers that began at one time may have taken several, and then it is the one
    /// with the most states, or the state nearest to its end.
    fn recorded_route(&self, prime: u32, names: &[String]) -> Option<Route> {
        let records = names.iter().filter_map(|name| self.directory.glance::<StateRecord>(name));
        let mut routes = Vec::from_iter(records.map(|record| (record.route, record.state.bits_left)));
        routes.retain(|(route, _)| route.is_possible(self.counter.field, prime));
        let states_on = |route: Route| routes.iter().filter(|(other, _)| *other == route).count();
        routes.iter().min_by_key(|&&(route, bits_left)| (Reverse(states_on(route)), bits_left)).map(|&(route, _)| route)
    }

    fn resume(&self, Place { prime, step, .. }: Place, work: &mut dyn Stepwise) {
        let names = self.states(prime);
        // The operands are long, and are not spelt out where there is nothing to find.
        if names.is_empty() {
            return;
        }
        let operands = work.operands();
        let mut sought = vec![state::name(prime, step, &operands)];
        if names.iter().any(|name| migration::is_of_format_1(name)) {
            sought.push(migration::name(prime, step, &operands));
        }
        let states = sought.iter().filter_map(|name| self.directory.load(name, State::parse).ok()?);
        if let Some((bits_left, state)) = states.min_by_key(|(bits_left, _)| *bits_left) {
            (self.directory.notice)(format!("resuming an exponentiation at l = {prime} with {bits_left} bits to go"));
            work.resume(bits_left, &state);
        }
    }

    fn keep(&self, Place { prime, route, step }: Place, work: &dyn Stepwise) {
        let (name, record) =
            (state::name(prime, step, &work.operands()), StateRecord { route, state: State::of(work) });
        // The work in hand is still good, and the prime's own small file may yet fit.
        if let Err(error) = self.directory.save_in_format(state::FORMAT, &name, &record) {
            (self.directory.notice)(error.to_string());
        }
    }
}

impl Supervisor for Powers<'_> {
    fn route(&self, prime: u32, chosen: Route) -> Result<Route> {
        let (old, new): (Vec<_>, Vec<_>) =
            self.states(prime).into_iter().partition(|name| migration::is_of_format_1(name));
        let route = match self.recorded_route(prime, &new) {
            Some(route) => route,
            None if old.is_empty() => chosen,
            None => migration::route(self.directory, &old, self.curve, self.counter, prime, chosen)?,
        };
        // An invariant that the user names stands.
        Ok(if self.counter.evaluator.is_forced() { Route { invariant: chosen.invariant, ..route } } else { route })
    }

    fn run(&self, place: Place, work: &mut dyn Stepwise, stop: &Stop) -> Result<(), Stopped> {
        self.resume(place, work);
        let (interval, started) = (save_interval(SAVE_SECONDS), Instant::now());
        let mut saved_at = started;
        while work.steps_left() > 0 {
            work.step();
            // The end of a long power is saved too, since as much work may follow before the prime is done.
            let is_due = saved_at.elapsed() >= interval || work.steps_left() == 0 && started.elapsed() >= interval;
            if is_due || stop.check().is_err() && saved_at.elapsed() >= interval / WORTH_SAVING {
                self.keep(place, work);
                saved_at = Instant::now();
            }
            stop.check()?;
        }
        Ok(())
    }
}
