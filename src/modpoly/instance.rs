//! A modular polynomial at one curve.
//!
//! Neither γ₂ nor f need lie in F_p, but u = g^e does (for f, in the field K of `field::cubic`). In the variable
//! z = g̃·g^ρ of [`Shape::rho`], Φ(g, g̃) = 0 becomes P(u, z) = 0, with P monic of degree ℓ + 1 in z and no root
//! of u taken. A root z gives ũ = z^e/u^ρ, and the derivatives of P give those of j̃ as a function of j.

use std::sync::{Arc, OnceLock};

use super::descent::Descent;
use super::modular_point::Powers;
use super::{Shape, Table};
use crate::error::Result;
use crate::field::cubic::{EvaluationPoint, Extended, ExtendedVector};
use crate::field::{Fp, Vector};
use crate::poly::Poly;

/// An ℓ-isogenous curve, as the branch j̃(j) of the modular curve through it.
pub struct Neighbour<'f> {
    pub j: Fp<'f>,
    /// dj̃/dj, which is −Φ_X/Φ_Y.
    pub slope: Fp<'f>,
    /// d²j̃/dj² divided by dj̃/dj.
    pub curvature: Fp<'f>,
}

/// The derivatives of the modular equation at a root, by s = log u and t = log ũ.
pub struct Taylor<'f> {
    /// ũ.
    pub image: Fp<'f>,
    pub by_s: Fp<'f>,
    pub by_t: Fp<'f>,
    pub by_ss: Fp<'f>,
    pub by_st: Fp<'f>,
    pub by_tt: Fp<'f>,
}

/// θP and θ²P with θ = u·∂/∂u. Only Elkies primes need them, so a table makes them on demand.
enum Derivatives<'f> {
    From(Arc<Table>, OnceLock<[ExtendedVector<'f>; 2]>),
    Known([ExtendedVector<'f>; 2]),
}

pub struct Instance<'f> {
    shape: Shape,
    powers: Arc<Powers<'f>>,
    p: ExtendedVector<'f>,
    derivatives: Derivatives<'f>,
    descent: Option<Descent<'f>>,
    polynomial: Poly<'f>,
}

/// θ^order applied to P.
fn contract<'f>(table: &Table, powers: &Powers<'f>, order: usize) -> ExtendedVector<'f> {
    let coordinates = powers.positive[order].0.iter().zip(&powers.negated[order].0);
    ExtendedVector(
        coordinates.map(|(x, negated)| table.contract(x, negated, |b| table.shape().first_power(b))).collect(),
    )
}

impl<'f> Instance<'f> {
    fn new(
        j: &Fp<'f>,
        shape: Shape,
        powers: Arc<Powers<'f>>,
        p: ExtendedVector<'f>,
        derivatives: Derivatives<'f>,
    ) -> Self {
        let (descent, polynomial) = match powers.u.dimension() {
            1 => (None, Poly::from(p.0[0].clone())),
            _ => {
                let (descent, polynomial) = Descent::new(j, shape, &p);
                (Some(descent), polynomial)
            }
        };
        Self { shape, powers, p, derivatives, descent, polynomial }
    }

    pub(super) fn from_table(j: &Fp<'f>, table: Arc<Table>, powers: Arc<Powers<'f>>) -> Self {
        let p = contract(&table, &powers, 0);
        Self::new(j, table.shape(), powers, p, Derivatives::From(table, OnceLock::new()))
    }

    /// Algorithm 1 gives S_b = Σ_k c·u^k and its derivatives; the coefficient of z^b is u^n·S_b for an n that
    /// depends on b.
    pub(super) fn on_the_fly(
        j: &Fp<'f>,
        shape: Shape,
        powers: Arc<Powers<'f>>,
        contract: impl FnOnce(&[Vector<'f>]) -> Result<Vec<Vector<'f>>>,
    ) -> Result<Self> {
        let head = |x: &Vector<'f>| Vector::collect(j.field(), x.iter().take(shape.row_len()));
        let vectors: Vec<_> = powers.positive.iter().flat_map(|powers| powers.0.iter().map(head)).collect();
        let sums = contract(&vectors)?;
        let sums: Vec<_> = sums.chunks(powers.u.dimension()).map(|sums| ExtendedVector(sums.to_vec())).collect();
        let u = &powers.u;
        let [p, first, second] = [0, 1, 2].map(|order| {
            let coefficient = |b: usize| {
                let (n, s) = (shape.first_power(b), |order: usize| sums[order].get(u, b));
                let k = n as i64;
                powers.positive[0].get(u, n)
                    * match order {
                        0 => s(0),
                        1 => s(1) + s(0) * k,
                        _ => s(2) + s(1) * (2 * k) + s(0) * (k * k),
                    }
            };
            ExtendedVector::collect(u, (0..shape.level + 2).map(coefficient))
        });
        Ok(Self::new(j, shape, powers, p, Derivatives::Known([first, second])))
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// A monic polynomial of degree ℓ + 1 over F_p whose roots stand for the ℓ-isogenies from the curve.
    /// Frobenius permutes them as it does the isogenies.
    pub fn polynomial(&self) -> &Poly<'f> {
        &self.polynomial
    }

    /// ũ for a root z of P.
    fn image(&self, z: &Extended<'f>) -> Option<Extended<'f>> {
        Some(z.pow(self.shape.period()) * self.powers.positive[0].get(z, self.shape.rho()).inverse()?)
    }

    /// The j-invariant that a root of the polynomial stands for.
    pub fn j_of(&self, root: &Fp<'f>) -> Option<Fp<'f>> {
        match &self.descent {
            Some(descent) => Some(descent.j_of(root)),
            None => self.shape.invariant.j_and_derivatives(&self.image(&Extended::rational(root.clone()))?)?[0]
                .to_rational(),
        }
    }

    /// The derivatives of P at a root by y, yy, s, sy and ss, where s = log u and y = log z.
    fn partials(&self, z: &Extended<'f>) -> [Extended<'f>; 5] {
        let [first, second] = match &self.derivatives {
            Derivatives::Known(known) => known,
            Derivatives::From(table, made) => {
                made.get_or_init(|| [1, 2].map(|order| contract(table, &self.powers, order)))
            }
        };
        let (point, by_y) = (EvaluationPoint::new(z, 5 * self.p.len()), self.p.times_index());
        [&by_y, &by_y.times_index(), first, &first.times_index(), second].map(|p| point.evaluate(p))
    }

    /// The same in s and t = e·y − ρ·s, at a root of any multiplicity. u must lie in the field.
    pub fn taylor(&self, root: &Fp<'f>) -> Option<Taylor<'f>> {
        let z = Extended::rational(root.clone());
        let [p_y, p_yy, p_s, p_sy, p_ss] = self.partials(&z).map(|p| p.coordinates()[0].clone());
        let (over_e, rho) = (root.field().one() / self.shape.period() as i64, self.shape.rho() as i64);
        let (by_t, by_tt, mixed) = (p_y * &over_e, p_yy * over_e.square(), p_sy * over_e);
        let by_st = &mixed + &by_tt * rho;
        let (by_s, by_ss) = (p_s + &by_t * rho, p_ss + (mixed + &by_st) * rho);
        Some(Taylor { image: self.image(&z)?.to_rational()?, by_s, by_t, by_ss, by_st, by_tt })
    }

    /// The neighbour that a root stands for. There is none if the formulas divide by zero, which happens only
    /// when the curve has an endomorphism of degree ℓ² that is not ±ℓ.
    pub fn neighbour(&self, root: &Fp<'f>) -> Option<Neighbour<'f>> {
        let z = match &self.descent {
            Some(descent) => descent.lift(root)?,
            None => Extended::rational(root.clone()),
        };
        // Differentiate P = 0 twice along the branch.
        let [p_y, p_yy, p_s, p_sy, p_ss] = self.partials(&z);
        let divisor = -p_y.inverse()?;
        let dy = p_s * &divisor;
        let ddy = (p_ss + p_sy * &dy * 2 + p_yy * dy.square()) * divisor;
        let (e, invariant) = (self.shape.period() as i64, self.shape.invariant);
        let (ds, dds) = (dy * e - self.shape.rho() as i64, ddy * e);

        let [_, j_s, j_ss] = invariant.j_and_derivatives(&self.powers.u)?;
        let [image, image_1, image_2] = invariant.j_and_derivatives(&self.image(&z)?)?;
        let (image_s, image_ss) = (&image_1 * &ds, image_2 * ds.square() + image_1 * dds);
        let over_j_s = j_s.inverse()?;
        let curvature = (image_ss * image_s.inverse()? - j_ss * &over_j_s) * &over_j_s;
        Some(Neighbour {
            j: image.to_rational()?,
            slope: (image_s * over_j_s).to_rational()?,
            curvature: curvature.to_rational()?,
        })
    }
}
