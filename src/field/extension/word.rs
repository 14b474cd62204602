//! Products in F_p[z]/(m) for p of one word. Each coefficient is summed in three words and divided once.

use super::Pair;

/// With weights that add up to less than this in each coordinate, as those of zⁿ − c do, the high coefficients need no
/// division before they are folded in.
const LIGHT_WEIGHT: u128 = 32;

#[derive(Clone, Copy, Default)]
struct Sum {
    low: u128,
    carries: u64,
}

impl Sum {
    /// `IS_SHORT` says that p is below 2^32.
    #[inline(always)]
    fn add_product<const IS_SHORT: bool>(&mut self, a: u64, b: u64) {
        if IS_SHORT {
            self.low += u128::from(a * b);
            return;
        }
        let (low, carry) = self.low.overflowing_add(u128::from(a) * u128::from(b));
        *self = Self { low, carries: self.carries + u64::from(carry) };
    }

    /// Adds a small multiple of another sum.
    #[inline(always)]
    fn add_multiple<const IS_SHORT: bool>(&mut self, other: Self, factor: u64) {
        if factor == 1 {
            let (low, carry) = self.low.overflowing_add(other.low);
            *self = Self { low, carries: self.carries + other.carries + u64::from(carry) };
            return;
        }
        if IS_SHORT {
            self.low += other.low * u128::from(factor);
            return;
        }
        let [low, high] =
            [other.low as u64, (other.low >> 64) as u64].map(|word| u128::from(word) * u128::from(factor));
        let middle = high + (low >> 64);
        let (low, carry) = self.low.overflowing_add(middle << 64 | u128::from(low as u64));
        *self = Self { low, carries: self.carries + other.carries * factor + (middle >> 64) as u64 + u64::from(carry) };
    }
}

/// A coefficient of z^(n + `place`), and its weight in one coordinate.
struct Weight {
    place: usize,
    value: u64,
}

pub struct Word {
    /// p·2^shift, whose top bit is set.
    divisor: u64,
    shift: u32,
    /// ⌊(2^128 − 1)/divisor⌋ − 2^64.
    reciprocal: u64,
    /// For each coordinate, the weights that are not zero.
    weights: Vec<Vec<Weight>>,
    is_light: bool,
}

impl Word {
    /// `columns` holds, for each coordinate, its weights in z^n … z^(2n−2).
    pub fn new(p: u64, columns: &[Vec<u64>]) -> Self {
        let sparse = |column: &Vec<u64>| {
            let weights = column.iter().enumerate().map(|(place, &value)| Weight { place, value });
            weights.filter(|weight| weight.value != 0).collect()
        };
        let (shift, weights) = (p.leading_zeros(), columns.iter().map(sparse).collect());
        let is_light = columns.iter().all(|column| column.iter().copied().map(u128::from).sum::<u128>() < LIGHT_WEIGHT);
        Self { divisor: p << shift, shift, reciprocal: (u128::MAX / u128::from(p << shift)) as u64, weights, is_light }
    }

    /// The remainder of two words, of which the higher is below the divisor (Möller and Granlund).
    #[inline(always)]
    fn remainder(&self, high: u64, low: u64) -> u64 {
        let value = u128::from(high) << 64 | u128::from(low);
        let estimate = (u128::from(self.reciprocal) * u128::from(high)).wrapping_add(value);
        let rest = low.wrapping_sub(((estimate >> 64) as u64).wrapping_add(1).wrapping_mul(self.divisor));
        let rest = rest.wrapping_add(std::hint::select_unpredictable(rest > estimate as u64, self.divisor, 0));
        rest.min(rest.wrapping_sub(self.divisor))
    }

    /// A sum of fewer than 2^31 products is below p²·2^31, so its top word is below the divisor even when shifted. For
    /// a short p that is its second word.
    #[inline(always)]
    fn residue<const IS_SHORT: bool>(&self, Sum { low, carries }: Sum) -> u64 {
        if IS_SHORT {
            let shifted = low << (self.shift % 64);
            return self.remainder((shifted >> 64) as u64, shifted as u64) >> self.shift;
        }
        let (upper, lowest) = (u128::from(carries) << 64 | low >> 64, low as u64);
        let shifted = u128::from(lowest) << (self.shift % 64);
        let upper = upper << (self.shift % 64) | shifted >> 64;
        self.remainder(self.remainder((upper >> 64) as u64, upper as u64), shifted as u64) >> self.shift
    }

    pub fn sum_of_products(&self, out: &mut [u64], pairs: &[Pair]) {
        if self.shift >= 32 { self.sum_by_degree::<true>(out, pairs) } else { self.sum_by_degree::<false>(out, pairs) }
    }

    /// One product, for a degree that is known to the compiler.
    pub fn product<const N: usize>(&self, a: &[u64; N], b: &[u64; N]) -> [u64; N] {
        let (mut out, mut sums) = ([0; N], [[Sum::default(); N]; 2]);
        let sums = &mut sums.as_flattened_mut()[..2 * N - 1];
        if self.shift >= 32 {
            self.sum_with::<true>(sums, &mut out, &[[a, b]])
        } else {
            self.sum_with::<false>(sums, &mut out, &[[a, b]])
        }
        out
    }

    /// The compiler unrolls the loops of the commonest degrees.
    fn sum_by_degree<const IS_SHORT: bool>(&self, out: &mut [u64], pairs: &[Pair]) {
        match out.len() {
            2 => self.sum_with::<IS_SHORT>(&mut [Sum::default(); 3], out, pairs),
            3 => self.sum_with::<IS_SHORT>(&mut [Sum::default(); 5], out, pairs),
            4 => self.sum_with::<IS_SHORT>(&mut [Sum::default(); 7], out, pairs),
            5 => self.sum_with::<IS_SHORT>(&mut [Sum::default(); 9], out, pairs),
            6 => self.sum_with::<IS_SHORT>(&mut [Sum::default(); 11], out, pairs),
            7 => self.sum_with::<IS_SHORT>(&mut [Sum::default(); 13], out, pairs),
            8 => self.sum_with::<IS_SHORT>(&mut [Sum::default(); 15], out, pairs),
            n => self.sum_with::<IS_SHORT>(&mut vec![Sum::default(); 2 * n - 1], out, pairs),
        }
    }

    #[inline(always)]
    fn sum_with<const IS_SHORT: bool>(&self, sums: &mut [Sum], out: &mut [u64], pairs: &[Pair]) {
        let n = sums.len().div_ceil(2);
        for [a, b] in pairs {
            let (a, b) = (&a[..n], &b[..n]);
            for i in 0..n {
                for j in 0..n {
                    sums[i + j].add_product::<IS_SHORT>(a[i], b[j]);
                }
            }
        }
        let (out, (sums, high)) = (&mut out[..n], sums.split_at_mut(n));
        if self.is_light {
            for (sum, weights) in sums.iter_mut().zip(&self.weights[..n]) {
                weights.iter().for_each(|weight| sum.add_multiple::<IS_SHORT>(high[weight.place], weight.value));
            }
        } else {
            // The output holds the coefficients of z^n and above until the lower ones have taken them in.
            for k in 0..n - 1 {
                out[k] = self.residue::<IS_SHORT>(high[k]);
            }
            for (sum, weights) in sums.iter_mut().zip(&self.weights[..n]) {
                weights.iter().for_each(|weight| sum.add_product::<IS_SHORT>(out[weight.place], weight.value));
            }
        }
        for k in 0..n {
            out[k] = self.residue::<IS_SHORT>(sums[k]);
        }
    }
}
