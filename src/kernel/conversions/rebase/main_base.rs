//! The transform primes that are kept for one p, and the bounds that follow from them.

use crate::kernel::primes;

/// k has at most this many bits. Where K/p has more, a multiple of p stands in for p.
const MULTIPLE_BITS: i32 = 48;

/// With up to this many kept primes, sums are short enough to take values that are not reduced, and r times a
/// constant can start one.
pub const SHORT: usize = 6;
/// The most that a value is before it is reduced, in units of q.
const UNREDUCED: f64 = 0.86;

/// The primes that are kept for one p, and how well they reduce.
#[derive(Clone, Copy)]
pub struct MainBase {
    pub count: usize,
    /// log₂(K/p).
    spare_bits: f64,
}

impl MainBase {
    /// K/2 leaves room for m·p/E, which is at most 0.86p for each of up to 2·count + 4 other primes.
    pub fn new(log2_p: f64) -> Self {
        let mut choices = (1..).map(|count| Self { count, spare_bits: primes::bits(count) - log2_p });
        choices.find(|kept| kept.spare_bits.exp2() >= 4.0 * (kept.count + 2) as f64).expect("the range is endless")
    }

    /// The most that a y_i or z_j is, in units of q.
    pub fn value_bound(self) -> f64 {
        if self.count <= SHORT { UNREDUCED } else { 0.5 }
    }

    /// The multiples of p that are taken away are multiples of 2^shift·p.
    pub fn shift(self) -> u32 {
        (self.spare_bits.ceil() as i32 - MULTIPLE_BITS).max(0) as u32
    }

    /// Every result is at most this multiple of p. The second term bounds the rounding errors in x′/K.
    pub fn bound(self) -> f64 {
        0.5 * f64::from(1 << self.shift()) + ((self.count + 4) as f64).powi(2) * (self.spare_bits - 53.0).exp2()
    }

    /// The fewest primes with which an x of at most 2^bits gives an x′ safely below K/2.
    pub fn primes_for(self, bits: f64) -> usize {
        let share = |count: usize| {
            let multiple = self.value_bound() * (count - self.count) as f64;
            (bits - primes::bits(count)).exp2() + multiple * (-self.spare_bits).exp2()
        };
        (self.count.max((bits / 49.5) as usize)..).find(|&count| share(count) < 0.495).expect("the range is endless")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With K = 33p and six primes to drop, m·p/E can be 6·0.86/33 = 0.156 of K. So x/E may be 0.33 of K but not 0.4.
    #[test]
    fn there_is_room_for_unreduced_residues() {
        let kept = MainBase::new(primes::bits(6) - 33f64.log2());
        assert_eq!([0.33f64, 0.4].map(|share| kept.primes_for(primes::bits(12) + share.log2())), [12, 13]);
    }
}
