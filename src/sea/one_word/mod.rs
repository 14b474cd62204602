//! A count over a field of 33 to 64 bits, where setting up the kernel would cost more than the whole answer.
//!
//! Schoof's algorithm gives the trace mod 4, 3 and 5, and baby and giant steps give the rest. Every rare case is
//! left to the general count, so this may give no answer; one that it gives has passed the test of `verify`.

mod schoof;
mod steps;

use super::Method;
use super::verify::pairs_to_try;
use crate::arith::one_word::OneWord;
use crate::curve::ladder;

/// From these sizes of p on, the primes 3 and 5 save more steps than they cost (benchmark `one_word`).
const BITS_FOR_THREE: u32 = 48;
const BITS_FOR_FIVE: u32 = 60;

/// y² = x³ + a·x + b.
#[derive(Clone, Copy)]
struct WordCurve {
    f: OneWord,
    a: u64,
    b: u64,
}

/// The trace is `value` mod `modulus`.
#[derive(Clone, Copy)]
struct Class {
    value: i64,
    modulus: i64,
}

impl Class {
    /// With the residue modulo a prime that does not divide the modulus, if it is known.
    fn join(self, l: i64, residue: Option<i64>) -> Self {
        let mut values = (0..l).map(|k| self.value + k * self.modulus);
        let value = residue.and_then(|residue| values.find(|value| (value - residue) % l == 0));
        value.map_or(self, |value| Self { value, modulus: self.modulus * l })
    }
}

/// The output function of the generator SplitMix64. Starting ChaCha would add a third to the count.
fn mix(x: u64) -> u64 {
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

impl WordCurve {
    fn cubic_at(self, x: u64) -> u64 {
        let f = self.f;
        f.add(f.mul(f.add(f.mul(x, x), self.a), x), self.b)
    }

    fn discriminant(self) -> u64 {
        let Self { f, a, b } = self;
        f.sub(f.times(f.mul(f.mul(a, a), a), -4), f.times(f.mul(b, b), 27))
    }

    /// The seed of one of several streams of abscissas.
    fn seed(self, stream: u64) -> u64 {
        mix(mix(mix(stream ^ self.f.p) ^ self.a) ^ self.b)
    }

    /// The next abscissa of a stream, not 0, with its side: 1 for the curve and −1 for its twist.
    fn abscissa(self, state: &mut u64) -> (u64, i64) {
        loop {
            *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
            let x = self.f.element(mix(*state));
            let side = self.f.legendre(self.cubic_at(x));
            if x != 0 && side != 0 {
                return (x, side);
            }
        }
    }

    /// The order of the curve or of its twist, for a trace in the Hasse interval.
    fn order(self, side: i64, trace: i64) -> u128 {
        (i128::from(self.f.p) + 1 - i128::from(side * trace)) as u128
    }

    fn is_trace(self, trace: i64) -> bool {
        if i128::from(trace).pow(2) > 4 * i128::from(self.f.p) {
            return false;
        }
        let (f, mut state, mut wanted) = (self.f, self.seed(1), [pairs_to_try(self.f.p.ilog2() + 1); 2]);
        let constants = [&0, &f.one, &self.a, &f.times(self.b, 4)];
        while wanted != [0; 2] {
            let (x, side) = self.abscissa(&mut state);
            let (order, wanted) = (self.order(side, trace), &mut wanted[usize::from(side == 1)]);
            let bits = (0..order.ilog2() + 1).rev().map(|bit| order >> bit & 1 == 1);
            if *wanted > 0 && !ladder::is_killed_by(&f, constants, &x, bits) {
                return false;
            }
            *wanted = wanted.saturating_sub(1);
        }
        true
    }

    fn class(self) -> Option<Class> {
        let bits = self.f.p.ilog2() + 1;
        let class = Class { value: schoof::trace_mod_four(self)?, modulus: 4 };
        let class = class.join(3, (bits >= BITS_FOR_THREE).then(|| schoof::trace_mod_three(self)).flatten());
        Some(class.join(5, (bits >= BITS_FOR_FIVE).then(|| schoof::trace_mod_five(self)).flatten()))
    }
}

/// The trace of y² = x³ + a·x + b for a prime p. There is none for a p below 2^32, for a curve that is singular,
/// supersingular or has j = 0 or 1728, and for about one other curve in a hundred.
pub fn trace(p: u64, a: u64, b: u64) -> Option<(i64, Method)> {
    let f = (p >> 32 != 0).then(|| OneWord::new(p))?;
    let curve = WordCurve { f, a: f.element(a), b: f.element(b) };
    if curve.a == 0 || curve.b == 0 || curve.discriminant() == 0 {
        return None;
    }
    let class = curve.class()?;
    let method = if class.modulus > 4 { Method::Sea } else { Method::BabyGiant };
    steps::find_trace(curve, class).filter(|&trace| trace != 0).map(|trace| (trace, method))
}

#[cfg(test)]
mod tests;
