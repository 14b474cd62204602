//! Greatest common divisors: by halving with the kernel's products, by Euclid's steps on its lanes, or by FLINT.
//!
//! The first quotients of Euclid's algorithm depend only on the top coefficients. So the steps that take a pair of
//! degree n below n/2 come from two problems of half the size (the half-gcd of Knuth and Schönhage).

use super::Poly;
use crate::field::Field;
use crate::kernel::{self, Convolution, Twist, transform_len};

/// Below this degree, the steps of a half-gcd are taken one by one (benchmark `gcd`).
const STEPWISE_DEGREE: usize = 16;
/// The kernel's steps beat FLINT's from this length on, and on limbs at any length.
const LEAST_LEN_ON_LANES: usize = 6;

/// Up to this degree, the steps on limbs give an inverse sooner than halving does (benchmark `inverse`).
const MAX_INVERSE_ON_LIMBS: usize = 400;

/// Above this length a half-gcd beats the kernel's steps (benchmark `gcd`).
pub fn half_gcd_len(field: &Field) -> usize {
    (4096 / field.width()).max(200)
}

type Pair<'f> = [Poly<'f>; 2];

/// Some steps of Euclid's algorithm.
struct Steps<'f> {
    /// The matrix that takes the first pair to the last.
    columns: [Pair<'f>; 2],
    remainders: Pair<'f>,
}

impl<'f> Steps<'f> {
    fn none(pair: Pair<'f>) -> Self {
        let (zero, one) = (Poly::zero(pair[0].field()), Poly::monomial(pair[0].field(), 0));
        Self { columns: [[one.clone(), zero.clone()], [zero, one]], remainders: pair }
    }

    fn take_one_more(&mut self) {
        let (quotient, remainder) = self.remainders[0].div_rem(&self.remainders[1]);
        self.remainders[0] = remainder;
        self.remainders.swap(0, 1);
        for column in &mut self.columns {
            column[0] = &column[0] - &quotient * &column[1];
            column.swap(0, 1);
        }
    }

    /// The matrix times each vector. Every entry is transformed once.
    fn apply<const N: usize>(&self, vectors: &[Pair<'f>; N]) -> [Pair<'f>; N] {
        let field = self.remainders[0].field();
        #[cfg(feature = "gpu")]
        if field.card().is_some() {
            let polys = Vec::from_iter(self.columns.iter().chain(vectors).flatten());
            let sums = Vec::from_iter((0..2 * N).map(|i| [[i % 2, 4 + i / 2 * 2], [2 + i % 2, 5 + i / 2 * 2]]));
            if let Some(mut sums) = super::card::product_sums(&polys, &Vec::from_iter(sums.iter().map(|sum| &sum[..])))
            {
                return std::array::from_fn(|_| [sums.remove(0), sums.remove(0)]);
            }
        }
        let longest = |pairs: &[Pair]| pairs.iter().flatten().map(Poly::len).max().unwrap_or(0).max(1);
        let (own, other) = (longest(&self.columns), longest(vectors));
        let (len, terms) = (own + other - 1, 2.0 * own.min(other) as f64);
        let convolution = Convolution::new(field.kernel(), transform_len(len), Twist::Cyclic, 2, terms);
        let forward = |pair: &Pair| pair.each_ref().map(|entry| convolution.forward(&entry.to_batch()));
        let [left, right] = self.columns.each_ref().map(forward);
        vectors.each_ref().map(|vector| {
            let [top, bottom] = forward(vector);
            [0, 1].map(|row| {
                let sum = convolution.product_sum(&[(1, &left[row], &top), (1, &right[row], &bottom)]);
                Poly::from_batch(field, &convolution.inverse(sum, 0..len))
            })
        })
    }

    /// The steps that halve the part of a pair from X^shift up, taken on the whole pair.
    fn by_top(pair: &Pair<'f>, shift: usize) -> Self {
        let top = Self::halving(pair.each_ref().map(|f| f.shift_down(shift)));
        let [low] = top.apply(&[pair.each_ref().map(|f| f.truncate(shift))]);
        Self { remainders: [0, 1].map(|i| top.remainders[i].shift_up(shift) + &low[i]), ..top }
    }

    /// The steps up to the first remainder that has less than half the degree of the first polynomial, which is the
    /// longer.
    fn halving(pair: Pair<'f>) -> Self {
        let half = pair[0].degree().div_ceil(2);
        let is_done = |remainders: &Pair| remainders[1].len() <= half;
        if pair[0].degree() < STEPWISE_DEGREE || is_done(&pair) {
            let mut steps = Self::none(pair);
            while !is_done(&steps.remainders) {
                steps.take_one_more();
            }
            return steps;
        }
        #[cfg(feature = "gpu")]
        if let Some([[u0, v0, r0], [u1, v1, r1]]) = super::card::steps(&pair, pair[0].degree() - half) {
            return Self { columns: [[u0, u1], [v0, v1]], remainders: [r0, r1] };
        }
        let mut first = Self::by_top(&pair, half);
        if !is_done(&first.remainders) && first.remainders[0].len() > first.remainders[1].len() + 1 {
            // After a gap in the degrees, the second problem would not be smaller than this one.
            first.take_one_more();
        }
        if is_done(&first.remainders) {
            return first;
        }
        let second = Self::by_top(&first.remainders, 2 * half - first.remainders[0].degree());
        Self { columns: second.apply(&first.columns), ..second }
    }

    /// All the steps, up to a remainder of zero.
    fn all(pair: Pair<'f>) -> Self {
        let mut first = Self::halving(pair);
        // One step makes sure of progress, and a short pair takes all of them so.
        while !first.remainders[1].is_zero() {
            first.take_one_more();
            if first.remainders[1].degree() >= STEPWISE_DEGREE {
                let second = Self::all(first.remainders);
                return Self { columns: second.apply(&first.columns), ..second };
            }
        }
        first
    }
}

impl Poly<'_> {
    /// The monic greatest common divisor.
    pub fn gcd(&self, other: &Self) -> Self {
        let (field, (long, short)) =
            (self.field(), if self.len() >= other.len() { (self, other) } else { (other, self) });
        let least_len = if field.short_limbs().is_some() { 2 } else { LEAST_LEN_ON_LANES };
        if field.degree() > 1 || field.width() == 1 || field.path().width() == 1 || short.len() < least_len {
            return long.gcd_by_flint(short);
        }
        if long.len() != short.len() + 1 {
            // The kernel takes only steps that lower the degree by one, as all but the first do.
            return short.gcd(&long.rem(short));
        }
        if short.len() > half_gcd_len(field) {
            let [long, short] = long.halved_pair(short);
            return long.gcd(&short);
        }
        let pair = kernel::euclid(field.kernel(), long.to_batch(), short.to_batch(), 0);
        let [long, short] = pair.map(|batch| Self::from_batch(field, &batch));
        long.gcd_by_flint(&short)
    }

    /// The inverse modulo a polynomial of positive degree, over a field that has a kernel. Nothing if they share a factor.
    pub fn inverse_modulo(&self, f: &Self) -> Option<Self> {
        let (field, d, reduced) = (f.field(), f.degree(), self.rem(f));
        if field.short_limbs().is_some() && d <= MAX_INVERSE_ON_LIMBS && reduced.len() == d {
            // Each remainder stands from X^d up, with its cofactor below it.
            let [_, last] =
                kernel::euclid(field.kernel(), f.shift_up(d).to_batch(), (reduced.shift_up(d) + 1).to_batch(), d);
            if last.len() == d + 1 && !last.is_zero_at(d) {
                return Some(Self::from_batch(field, &last).monic().truncate(d));
            }
        }
        let Steps { columns: [_, [cofactor, _]], remainders: [gcd, _] } = Steps::all([f.clone(), reduced]);
        (gcd.degree() == 0).then(|| cofactor.scale(&(field.one() / gcd.coefficient(0))))
    }

    /// The two remainders of Euclid's algorithm with a shorter polynomial that lie either side of half the degree.
    pub fn halved_pair(&self, short: &Self) -> [Self; 2] {
        Steps::halving([self.clone(), short.clone()]).remainders
    }

    /// The monic greatest common divisor with a polynomial that is no longer.
    pub fn gcd_by_flint(&self, short: &Self) -> Self {
        match short.len() {
            0 => return self.monic(),
            1 => return Self::monomial(self.field(), 0),
            _ => {}
        }
        self.with_limbs(with_context!(self.field(), |context| context.gcd(&self.0.limbs, &short.0.limbs))).monic()
    }
}
