//! The test of a proposed trace on random points of the curve and of its twist.
//!
//! Let the trace be wrong by δ, with 0 < |δ| ≤ 4√q. A point of the curve and one of the twist both pass with
//! probability at most |δ|/lcm(λ, λ′), where λ and λ′ are the exponents of the two groups.
//!
//! - For q > 229, δ is not a multiple of both (Mestre; Cremona and Sutherland), so the probability is at most 1/2.
//! - Write the groups as Z/n × Z/λ and Z/n′ × Z/λ′. Both n² and n′² divide 4q − t², and gcd(n, n′) divides 4, so
//!   n·n′ ≤ 8√q. For t ≠ 0, gcd(λ, λ′) ≤ 2|t| ≤ 4√q. So the lcm is at least (q − 1)²/32q, which holds for t = 0
//!   and t² = 4q too, and the probability is below 130/√q.

use rug::Integer;

use super::direct::trace_if_small;
use crate::curve::{Abscissas, Curve};
use crate::field::Field;
use crate::runtime::Rng;

/// Above this size of the field, points tell every wrong trace from the right one.
pub const MESTRE_BOUND: u64 = 229;
/// A wrong trace passes with probability below 2 to the minus this.
const SECURITY_BITS: u32 = 64;

/// log₂ of the odds against a wrong trace passing one pair of points, in a field of this size.
pub fn bits_per_pair(field_bits: u32) -> u32 {
    (field_bits / 2).saturating_sub(8).max(1)
}

/// The pairs of points that a trace must pass.
#[inline]
pub fn pairs_to_try(field_bits: u32) -> u32 {
    SECURITY_BITS.div_ceil(bits_per_pair(field_bits)).max(2)
}

/// Whether the orders that a trace in the Hasse interval implies kill `pairs` random points on each side. The
/// error is the side that fails: 1 for the curve, −1 for the twist.
pub fn try_points(curve: &dyn Abscissas, trace: &Integer, pairs: u32, rng: &mut Rng) -> Result<(), i32> {
    let q = curve.field().order();
    let (own_order, twist_order) = (q.clone() + 1u32 - trace, q.clone() + 1u32 + trace);
    let order = |side| if side == 1 { &own_order } else { &twist_order };
    try_sides(pairs, |side| curve.is_killed_by(&curve.random_abscissa(side, rng), order(side)))
}

/// The same, given the test of a fresh point on one side.
pub fn try_sides(pairs: u32, mut kills: impl FnMut(i32) -> bool) -> Result<(), i32> {
    for _ in 0..pairs {
        for side in [1, -1] {
            if !kills(side) {
                return Err(side);
            }
        }
    }
    Ok(())
}

/// Whether an integer is the trace, over a field of more than [`MESTRE_BOUND`] elements.
pub fn is_trace(curve: &dyn Abscissas, trace: &Integer) -> bool {
    // In characteristic 2 and 3 the ladders cost as much as the count, so no pair is tried that the bound does not need.
    let (field, needed) = (curve.field(), SECURITY_BITS.div_ceil(bits_per_pair(curve.field().bits())));
    let pairs = if *field.p() <= 3 { needed } else { pairs_to_try(field.bits()) };
    // The search draws its points from the curve's own generator; these must be others.
    trace.clone().square() <= Integer::from(curve.field().order() << 2)
        && try_points(curve, trace, pairs, &mut Rng::new(curve.rng().word())).is_ok()
}

/// The same over any field.
pub fn holds(curve: &Curve, field: &Field, trace: &Integer) -> bool {
    trace_if_small(curve, field).map_or_else(|| is_trace(&*curve.abscissas(field), trace), |counted| *trace == counted)
}
