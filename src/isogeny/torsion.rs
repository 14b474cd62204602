//! The kernel of an ℓ-isogeny from one of its points, which needs no modular polynomial and no bound on p.
//!
//! If Frobenius π acts on the kernel by λ, and k is the order of λ up to sign, then the abscissas lie in the field of
//! p^k elements. The points lie on the curve there if λ^k = 1, and otherwise on its twist. The trace gives that group's
//! order, and a random point times the part of the order that is prime to ℓ leads to the kernel.

use rug::Integer;

use super::Isogeny;
use crate::curve::{Affine, Group, Point, ShortCurve, extended_trace};
use crate::error::{Error, Result, out_of_reach};
use crate::field::{Field, FiniteField, Fp, MAX_DEGREE};
use crate::poly::Poly;
use crate::runtime::{Rng, Stop};

/// Nearly half of all abscissas lead to the kernel, and even in the smallest fields a tenth.
const ATTEMPTS: usize = 1024;

/// The line of E[ℓ] on which Frobenius acts by one eigenvalue. ℓ² must not divide t² − 4p, so that there is just one.
pub struct Eigenline {
    level: u64,
    eigenvalue: u64,
    other: u64,
    /// 1, λ, …, λ^k.
    powers: Vec<u64>,
}

impl Eigenline {
    /// One for each root of X² − t·X + p modulo an odd prime.
    pub fn all(p: &Integer, trace: &Integer, level: usize) -> Vec<Self> {
        let l = level as u64;
        let [p, t] = [p, trace].map(|n| u64::from(n.mod_u(level as u32)));
        let line = |eigenvalue: u64| {
            let mut powers = vec![1, eigenvalue];
            while ![1, l - 1].contains(&powers[powers.len() - 1]) {
                powers.push(powers[powers.len() - 1] * eigenvalue % l);
            }
            Self { level: l, eigenvalue, other: (t + l - eigenvalue) % l, powers }
        };
        (1..l).filter(|x| (x * (x + l - t) + p).is_multiple_of(l)).map(line).collect()
    }

    /// k.
    pub fn degree(&self) -> usize {
        self.powers.len() - 1
    }

    /// The abscissas of a generator's first multiples, given the order of the group in which it lies. Nothing if the
    /// point above `x` does not lead to one.
    fn abscissas<'k>(&self, curve: &ShortCurve<'k>, x: &Fp<'k>, order: &Integer, count: usize) -> Option<Vec<Fp<'k>>> {
        let (field, d) = (x.field(), curve.cubic_at(x));
        let (group, point) = Group::through(field, &curve.a, x, &d);
        let (cofactor, valuation) = order.clone().remove_factor(&self.level.into());
        let mut point = group.multiply(&point, cofactor.as_limbs());
        if self.other != self.eigenvalue && valuation > 1 {
            // The other line may lie in this group too, and powers of π − μ kill it. The model is twisted by d.
            let scale = d.pow(&Integer::from(field.p() >> 1)).inverse()?;
            for _ in 0..valuation {
                let Affine { x, y } = point.as_ref()?;
                let image = Some(Affine { x: x.pow(field.p()) * scale.square(), y: y.pow(field.p()) * scale.cube() });
                point = group.add(&image, &group.negate(&group.multiply(&point, &[self.other])));
            }
        }
        let times_level = |point: &Point<Fp<'k>>| Some(group.multiply(point, &[self.level]));
        let generator = std::iter::successors(Some(point), times_level).take(valuation as usize);
        let (generator, over_d) = (generator.take_while(Option::is_some).last()?, d.inverse()?);
        group.progression(&generator, count).into_iter().map(|point| Some(point?.x * &over_d)).collect()
    }

    /// The least n in each orbit of λ and −1. The abscissas of those multiples are not conjugate.
    fn orbits(&self) -> Vec<usize> {
        let (mut is_seen, mut firsts) = (vec![false; self.level as usize], Vec::new());
        for n in 1..=self.level / 2 {
            if !is_seen[n as usize] {
                firsts.push(n as usize);
                for multiple in self.powers.iter().map(|power| n * power % self.level) {
                    is_seen[multiple.min(self.level - multiple) as usize] = true;
                }
            }
        }
        firsts
    }

    pub fn isogeny<'f>(&self, curve: &ShortCurve<'f>, trace: &Integer, stop: &Stop) -> Result<Isogeny<'f>> {
        let (p, k) = (curve.field().p(), self.degree());
        if k > MAX_DEGREE {
            out_of_reach!(
                "p is so small that the kernel must be found in an extension of degree {k}; the limit is {MAX_DEGREE}"
            );
        }
        let field = &Field::of(&FiniteField::of_degree(p.clone(), k)?, curve.field().path());
        let above = ShortCurve { a: field.embed(&curve.a), b: field.embed(&curve.b) };
        let side = if self.powers[k] == 1 { 1 } else { -1 };
        let order = field.order() - extended_trace(trace, p, k) * side + 1;
        let (orbits, mut rng) = (self.orbits(), Rng::new(0));
        for _ in 0..ATTEMPTS {
            stop.check()?;
            let x = field.random(&mut rng);
            if above.cubic_at(&x).legendre() != side {
                continue;
            }
            if let Some(abscissas) = self.abscissas(&above, &x, &order, orbits[orbits.len() - 1]) {
                let factors: Vec<_> =
                    orbits.iter().map(|n| minimal_polynomial(&abscissas[n - 1], curve.field())).collect();
                return Ok(Isogeny::with_kernel(curve, self.level as usize, product(&factors)));
            }
        }
        Err(Error::Internal(format!("no point of order {} has the eigenvalue {}", self.level, self.eigenvalue)))
    }
}

/// The minimal polynomial of a generator of its field. Being irreducible, it is that of any coordinate of the powers.
fn minimal_polynomial<'f>(x: &Fp, prime_field: &'f Field) -> Poly<'f> {
    let powers = std::iter::successors(Some(x.field().one()), |power| Some(power * x)).take(2 * x.field().degree());
    Poly::of_recurrence(prime_field, powers.map(|power| prime_field.reduce(x.field().coordinates(&power).limbs(0))))
}

fn product<'f>(factors: &[Poly<'f>]) -> Poly<'f> {
    let (low, high) = factors.split_at(factors.len() / 2);
    if low.is_empty() { high[0].clone() } else { product(low) * product(high) }
}
