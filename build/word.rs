//! Arithmetic modulo a word-size prime, and products of power series by transforms.

/// Every transform's length divides this.
const ROOT_ORDER: u64 = 1 << 20;

pub fn mul_mod(a: u64, b: u64, q: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(q)) as u64
}

pub fn pow_mod(base: u64, exponent: u64, q: u64) -> u64 {
    (0..64)
        .rev()
        .fold(1, |power, bit| mul_mod(mul_mod(power, power, q), if exponent >> bit & 1 == 1 { base } else { 1 }, q))
}

/// Miller–Rabin on the first twelve primes, which is a proof for a word.
pub fn is_prime(n: u64) -> bool {
    let twos = (n - 1).trailing_zeros();
    [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].into_iter().all(|base| {
        let chain = |k: u32| pow_mod(base, (n - 1) >> k, n);
        base == n || chain(twos) == 1 || (1..=twos).any(|k| chain(k) == n - 1)
    })
}

/// The primes that have the roots of unity, downwards from 2^56. Below that, a sum of 2^16 products fits two words.
pub fn transform_primes() -> impl Iterator<Item = u64> {
    (1..(1 << 56) / ROOT_ORDER).rev().map(|k| k * ROOT_ORDER + 1).filter(|&q| is_prime(q))
}

/// A constant with Shoup's quotient ⌊2^64·value/q⌋, by which it multiplies with no division.
#[derive(Clone, Copy)]
struct Constant {
    value: u64,
    quotient: u64,
}

impl Constant {
    fn new(value: u64, q: u64) -> Self {
        Self { value, quotient: ((u128::from(value) << 64) / u128::from(q)) as u64 }
    }

    /// The product with any word, in [0, 2q).
    fn times(self, a: u64, q: u64) -> u64 {
        let quotient = ((u128::from(a) * u128::from(self.quotient)) >> 64) as u64;
        a.wrapping_mul(self.value).wrapping_sub(quotient.wrapping_mul(q))
    }
}

/// Multiplies series of one length by a fixed one, modulo one of the [`transform_primes`].
pub struct Multiplier {
    q: u64,
    /// The first half of the powers of a root of unity, whose order is the transform's length.
    roots: Vec<Constant>,
    /// The transform of the fixed series, divided by its length.
    values: Vec<Constant>,
}

impl Multiplier {
    pub fn new(series: &[u64], q: u64) -> Self {
        let size = (2 * series.len()).next_power_of_two();
        let non_square = (2..).find(|&g| pow_mod(g, q / 2, q) != 1).expect("half of the residues are");
        let root = pow_mod(non_square, q / size as u64, q);
        let powers = std::iter::successors(Some(1), |&power| Some(mul_mod(power, root, q)));
        let roots = powers.take(size / 2).map(|power| Constant::new(power, q)).collect();
        let multiplier = Self { q, roots, values: Vec::new() };
        let scale = pow_mod(size as u64, q - 2, q);
        let values = multiplier.transform(series).into_iter().map(|v| Constant::new(mul_mod(v, scale, q), q)).collect();
        Self { values, ..multiplier }
    }

    /// The values at the powers of the root. They are not reduced: each pass adds at most 2q.
    fn transform(&self, coefficients: &[u64]) -> Vec<u64> {
        let (q, size) = (self.q, 2 * self.roots.len());
        let mut values = vec![0; size];
        for (i, &c) in coefficients.iter().enumerate() {
            values[i.reverse_bits() >> (usize::BITS - size.ilog2())] = c;
        }
        for half in (0..size.ilog2()).map(|pass| 1 << pass) {
            for block in values.chunks_exact_mut(2 * half) {
                let (low, high) = block.split_at_mut(half);
                for ((a, b), root) in low.iter_mut().zip(high).zip(self.roots.iter().step_by(size / (2 * half))) {
                    let product = root.times(*b, q);
                    (*a, *b) = (*a + product, *a + 2 * q - product);
                }
            }
        }
        values
    }

    pub fn times(&self, series: &[u64]) -> Vec<u64> {
        let products: Vec<u64> =
            self.transform(series).iter().zip(&self.values).map(|(&a, b)| b.times(a, self.q)).collect();
        // A second transform gives the coefficients in reverse.
        let reversed = self.transform(&products);
        (0..series.len()).map(|n| reversed[(reversed.len() - n) % reversed.len()] % self.q).collect()
    }
}
