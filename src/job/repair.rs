//! Finding a faulty residue after the final search has failed.
//!
//! A few more primes make a search without any one residue cheap, so each is left out in turn. The trace that
//! turns up shows which was wrong. If several are, the primes are redone from the cheapest until one is left.

use rug::Integer;

use super::directory::Notice;
use crate::count::{Counter, failed_check};
use crate::error::Result;
use crate::modpoly::ModularPoint;
use crate::sea::{Collected, Congruence, Next, Planner, Policy};

/// The bits gathered beyond those needed: one residue's worth, and enough to shrink each search many times.
const SPARE_BITS: f64 = 28.0;

struct UntilSpare;

impl Policy for UntilSpare {
    fn next(&mut self, planner: &mut Planner) -> Result<Next> {
        if planner.known_bits() >= planner.plan().needed_bits() + SPARE_BITS {
            return Ok(Next::Enough);
        }
        Ok(planner.next(1).map_or(Next::Rest, Next::Task))
    }
}

/// Computes a prime again, and says whether the old residue was faulty.
fn redo<'f>(
    counter: &Counter<'f>,
    point: &ModularPoint<'f>,
    planner: &mut Planner,
    old: &Congruence,
    notice: Notice,
) -> Result<bool> {
    let new = counter.at_prime(point, old.task())?.congruence;
    let is_faulty = new.modulus != old.modulus || !new.values.iter().all(|value| old.values.contains(value));
    if is_faulty {
        notice(format!("the residue at l = {} was faulty, and has been redone", old.prime));
    }
    planner.record(new);
    Ok(is_faulty)
}

pub fn recover<'f>(
    counter: &Counter<'f>,
    point: &ModularPoint<'f>,
    planner: &mut Planner,
    notice: Notice,
) -> Result<Integer> {
    notice("the final check failed, so a residue is faulty; looking for it".into());
    let mut suspects = planner.known().to_vec();
    suspects.sort_by_key(|congruence| congruence.prime);
    if let Collected::Trace(trace) = counter.collect(point, planner, &mut UntilSpare)? {
        return Ok(trace);
    }
    let (quiet, mut unchecked) = (Counter { observer: None, ..*counter }, suspects.iter());
    loop {
        for left_out in suspects.iter().rev() {
            let Some(trace) = quiet.search(point, &planner.without(left_out.prime))? else { continue };
            for known in planner.known().to_vec() {
                if !known.values.contains(&trace.value.mod_u(known.modulus)) {
                    redo(counter, point, planner, &known, notice)?;
                }
            }
            return Ok(trace.value);
        }
        while !redo(counter, point, planner, unchecked.next().ok_or_else(failed_check)?, notice)? {}
    }
}
