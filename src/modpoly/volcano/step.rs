//! Single steps between values of a modular invariant along isogenies of small degree.
//!
//! Where two directions meet, the next value is the common root of two small modular polynomials, which costs
//! a gcd. On a straight line it is the other rational root of one, which costs an exponentiation. No step
//! branches on its data, so all lanes take it together, and none divides: each returns a fraction.

pub use crate::field::Fraction;
use crate::field::common_root;
use crate::field::word::WordField;
use crate::modpoly::table::Term;
use crate::modpoly::{Invariant, Shape, Table};

/// c·X^a·Y^b.
struct Monomial<E> {
    a: usize,
    b: usize,
    c: E,
}

/// A modular polynomial of one small level over a word field.
pub struct Stepper<F: WordField> {
    f: F,
    level: usize,
    terms: Vec<Monomial<F::Element>>,
    /// The b < ℓ + 1 that occur.
    support: Vec<usize>,
}

/// Work space for steps: two polynomials, and the powers of a point.
pub struct Registers<F: WordField> {
    first: Vec<F::Element>,
    second: Vec<F::Element>,
    powers: Vec<F::Element>,
}

impl<F: WordField> Registers<F> {
    /// For steps of at most this level.
    pub fn new(f: F, level: usize) -> Self {
        let zeros = vec![f.zero(); level + 2];
        Self { first: zeros.clone(), second: zeros.clone(), powers: zeros }
    }
}

impl<F: WordField> Stepper<F> {
    /// With Weber's polynomial.
    pub fn new(f: F, level: usize) -> Self {
        let table = Table::compiled(Shape { invariant: Invariant::Weber, level });
        Self::with_table(f, &table.expect("small levels are compiled in"))
    }

    /// With any polynomial over Z.
    pub fn with_table(f: F, table: &Table) -> Self {
        let level = table.shape().level;
        let reduce = |term: Term| {
            let magnitude = f.enter(term.magnitude);
            Monomial { a: term.a, b: term.b, c: if term.is_negative { f.neg(magnitude) } else { magnitude } }
        };
        let terms: Vec<_> = table.terms().map(reduce).collect();
        let support = (0..=level).filter(|&b| terms.iter().any(|term| term.b == b)).collect();
        Self { f, level, terms, support }
    }

    /// Writes Φ(x, Y), which is monic of degree ℓ + 1.
    #[inline(always)]
    fn instantiate(&self, x: F::Element, out: &mut [F::Element], powers: &mut [F::Element]) {
        let f = self.f;
        (powers[0], out[0]) = (f.one(), f.zero());
        (powers[1], out[1]) = (x, f.zero());
        for a in 2..self.level + 2 {
            (powers[a], out[a]) = (f.mul(powers[a / 2], powers[a - a / 2]), f.zero());
        }
        for &Monomial { a, b, c } in &self.terms {
            out[b] = f.mul_add(c, powers[a], out[b]);
        }
    }

    /// The coefficients of Φ(x, Y) in the first lane.
    pub fn residues_at(&self, x: F::Element) -> Vec<u64> {
        let Registers { first: mut poly, mut powers, .. } = Registers::new(self.f, self.level);
        self.instantiate(x, &mut poly, &mut powers);
        poly[..self.level + 2].iter().map(|&c| self.f.residue(c, 0)).collect()
    }

    /// The common neighbour of x, at this level, and of y, at the level of `other`.
    #[inline(always)]
    pub fn meet(
        &self,
        x: F::Element,
        other: &Self,
        y: F::Element,
        registers: &mut Registers<F>,
    ) -> Fraction<F::Element> {
        let f = self.f;
        let Registers { first: short, second: long, powers } = registers;
        let ((small, x), (large, y)) =
            if self.level < other.level { ((self, x), (other, y)) } else { ((other, y), (self, x)) };
        small.instantiate(x, short, powers);
        large.instantiate(y, long, powers);
        // The remainder of the long polynomial by the short one, which is monic and sparse.
        for shift in (0..=large.level - small.level).rev() {
            let quotient = f.neg(long[shift + small.level + 1]);
            for &b in &small.support {
                long[shift + b] = f.mul_add(quotient, short[b], long[shift + b]);
            }
        }
        common_root(f, &mut short[..small.level + 2], &mut long[..=small.level], <[_]>::len)
    }

    /// The neighbour of x that is rational and is not `previous`. `exponent` holds the bits of p.
    pub fn advance(
        &self,
        x: F::Element,
        previous: F::Element,
        exponent: &[F::Element],
        registers: &mut Registers<F>,
    ) -> Fraction<F::Element> {
        let (f, d) = (self.f, self.level);
        let Registers { first: modulus, second: power, powers: scratch } = registers;
        f.enable(
            #[inline(always)]
            || {
                self.instantiate(x, power, scratch);
                // The modulus is Φ(x, Y)/(Y − previous), of degree d. Its rational root is one of Y^p − Y too.
                modulus[d] = f.one();
                for i in (0..d).rev() {
                    modulus[i] = f.mul_add(modulus[i + 1], previous, power[i + 1]);
                }
                // Entry i·d + k is the coefficient of Y^i in Y^(d+k), which is Y times the one before, less
                // its top coefficient times the modulus.
                let mut folds = vec![f.zero(); d * d];
                for k in 0..d {
                    let top = if k == 0 { f.one() } else { folds[(d - 1) * d + k - 1] };
                    for i in 0..d {
                        let shifted = if k == 0 || i == 0 { f.zero() } else { folds[(i - 1) * d + k - 1] };
                        folds[i * d + k] = f.mul_add(f.neg(top), modulus[i], shifted);
                    }
                }
                let mut square = vec![f.zero(); 2 * d];
                power[..d].fill(f.zero());
                power[0] = f.one();
                for &bit in exponent {
                    // The square of the power, times Y in the lanes whose bit is set.
                    for i in 0..d {
                        scratch[i] = f.add(power[i], power[i]);
                    }
                    let (mut below, unset) = (f.zero(), f.sub(f.one(), bit));
                    for (n, out) in square.iter_mut().enumerate() {
                        let diagonal = if n % 2 == 0 { f.mul(power[n / 2], power[n / 2]) } else { f.zero() };
                        // The pairs i < n − i < d, each with its double.
                        let (first, end) = ((n + 1).saturating_sub(d), n.div_ceil(2));
                        let pairs = power[first..end].iter().zip(scratch[..=n - first].iter().rev());
                        let value = f.dot(diagonal, pairs.map(|(&a, &b)| (a, b)));
                        (*out, below) = (f.dot(f.zero(), [(value, unset), (below, bit)]), value);
                    }
                    for (i, folds) in folds.chunks_exact(d).enumerate() {
                        power[i] = f.dot(square[i], square[d..].iter().zip(folds).map(|(&a, &b)| (a, b)));
                    }
                }
                power[1] = f.sub(power[1], f.one());
                common_root(f, &mut modulus[..=d], &mut power[..d], <[_]>::len)
            },
        )
    }
}
