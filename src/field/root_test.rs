//! The ways of writing p − 1 that Graeffe's test for rational roots can use. `poly::root_test` has the test.

use rug::Integer;

/// A short polynomial can be taken at X^(2^n) up to this n, and its gcd with f is still quick.
const MAX_SQUARINGS: u32 = 6;

/// p − 1 = c·2^k − m, with c odd and m ≠ 0.
#[derive(Clone, Debug, PartialEq)]
pub struct RootTest {
    pub c: Integer,
    pub k: u32,
    pub m: Integer,
    /// Whether the steps carry the α^m.
    pub carries: bool,
}

impl RootTest {
    /// The tests that an odd p allows.
    pub fn all(p: &Integer) -> Vec<Self> {
        [Self::by_shape(p), Self::carrying(p)].into_iter().flatten().collect()
    }

    /// It finds each root only up to a root of unity whose order is a power of 2, so there must be few of those.
    pub fn carrying(p: &Integer) -> Option<Self> {
        let (n, k) = (Integer::from(p - 1u32), p.significant_bits());
        (n.find_one(0)? <= MAX_SQUARINGS).then(|| Self {
            c: 1.into(),
            k,
            m: (Integer::from(1) << k) - n,
            carries: true,
        })
    }

    /// By the longest run of equal bits in p − 1. Trailing zeros do not serve: with m = 0, D tells only
    /// whether there is a root.
    pub fn by_shape(p: &Integer) -> Option<Self> {
        let n = Integer::from(p - 1u32);
        let mut start = n.find_one(0)?;
        let mut longest = start..start;
        while start < n.significant_bits() {
            let end = if n.get_bit(start) { n.find_zero(start) } else { n.find_one(start) }?;
            if end - start > longest.end - longest.start {
                longest = start..end;
            }
            start = end;
        }
        // Round n to the nearest multiple of the power of 2 at the end of the run.
        let rounded = ((n.clone() >> (longest.end - 1)) + 1u32) >> 1u32 << longest.end;
        let k = rounded.find_one(0)?;
        Some(Self { m: &rounded - n, c: rounded >> k, k, carries: false }).filter(|test| test.m != 0)
    }

    /// log₂|m|, if |m| is a small power of 2.
    pub fn squarings_for_m(&self) -> Option<u32> {
        self.m.as_abs().to_u32().filter(|m| m.is_power_of_two()).map(u32::ilog2).filter(|&n| n <= MAX_SQUARINGS)
    }
}
