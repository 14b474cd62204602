//! Ideal classes as reduced positive definite binary quadratic forms, for discriminants above −2^62.

use crate::integer::small::{extended_gcd, factor, sqrt_mod};

/// The discriminant of the field Q(√D), for a negative discriminant D.
pub fn fundamental_part(discriminant: i64) -> i64 {
    let core = -(factor(discriminant.unsigned_abs()).iter().map(|&(q, e)| q.pow(e % 2)).product::<u64>() as i64);
    if core.rem_euclid(4) == 1 { core } else { 4 * core }
}

/// The reduced form a·x² + b·xy + c·y².
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct QuadraticForm {
    a: i64,
    b: i64,
    c: i64,
}

impl QuadraticForm {
    /// The reduced form equivalent to the one with these first two coefficients.
    fn reduced(mut a: i64, mut b: i64, discriminant: i64) -> Self {
        loop {
            b = a - (a - b).rem_euclid(2 * a);
            let c = match b.checked_mul(b).and_then(|square| square.checked_sub(discriminant)) {
                Some(product) => product / 4 / a,
                None => ((i128::from(b).pow(2) - i128::from(discriminant)) / (4 * i128::from(a))) as i64,
            };
            if a <= c {
                return Self { a, b: if a == c { b.abs() } else { b }, c };
            }
            (a, b) = (c, -b);
        }
    }

    pub fn identity(discriminant: i64) -> Self {
        Self::reduced(1, discriminant & 1, discriminant)
    }

    /// The class of an ideal above the prime `norm`, which must not divide the conductor, in the order of
    /// discriminant index²·D. For one D and `norm`, the ideals for all odd indices lie under one another.
    pub fn above(norm: u64, discriminant: i64, index: i64) -> Option<Self> {
        let q = norm as i64;
        let root = if norm == 2 { 1 } else { sqrt_mod(discriminant.rem_euclid(q) as u64, norm)? as i64 };
        let b = [root, root + q, 0, 2].into_iter().find(|b| (b * b - discriminant) % (4 * q) == 0)?;
        Some(Self::reduced(q, b * index, discriminant * index * index))
    }

    pub fn discriminant(self) -> i64 {
        self.b * self.b - 4 * self.a * self.c
    }

    pub fn is_identity(self) -> bool {
        self.a == 1
    }

    pub fn inverse(self) -> Self {
        Self::reduced(self.a, -self.b, self.discriminant())
    }

    /// Dirichlet's composition: with g = gcd(a₁, a₂, s) = u·a₁ + v·a₂ + w·s and s = (b₁ + b₂)/2, the product has
    /// first coefficient a₁a₂/g² and second b₂ + 2(a₂/g)·(v·(s − b₂) − w·c₂).
    pub fn compose(self, other: Self) -> Self {
        let s = (self.b + other.b) / 2;
        let (common, _, v) = extended_gcd(self.a, other.a);
        let (g, scale, w) = extended_gcd(common, s);
        let (a1, a2) = (self.a / g, other.a / g);
        let k = ((v * scale % a1) * ((s - other.b) % a1) - (w % a1) * (other.c % a1)) % a1;
        Self::reduced(a1 * a2, other.b + 2 * a2 * k, self.discriminant())
    }

    pub fn pow(self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Self::identity(self.discriminant()), |power, bit| {
            let square = power.compose(power);
            if exponent >> bit & 1 == 1 { square.compose(self) } else { square }
        })
    }

    /// 1, this class, its square, and so on without end.
    pub fn powers(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(Self::identity(self.discriminant())), move |&power| Some(self.compose(power)))
    }

    /// The order of the class, given a multiple of it.
    pub fn order(self, multiple: u64) -> u64 {
        let primes = factor(multiple).into_iter().flat_map(|(q, e)| std::iter::repeat_n(q, e as usize));
        primes.fold(multiple, |order, q| if self.pow(order / q).is_identity() { order / q } else { order })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orders_match_known_class_groups() {
        // The slides' example: h(−151) = 7 with the class above 2 a generator, and 28 on the floor below.
        assert_eq!(QuadraticForm::above(2, -151, 1).unwrap().order(7 * 6), 7);
        assert_eq!(QuadraticForm::above(2, -151, 5).unwrap().order(28 * 6), 28);
        // PARI: qfbclassno(-1000003) = 105.
        for norm in [13, 19, 29, 37] {
            let class = QuadraticForm::above(norm, -1_000_003, 1);
            assert!(class.is_none_or(|class| class.pow(105).is_identity() && !class.is_identity()));
        }
    }

    #[test]
    fn fundamental_parts() {
        assert_eq!([-12, -16, -32, -63, -20, -99].map(fundamental_part), [-3, -4, -8, -7, -20, -11]);
    }
}
