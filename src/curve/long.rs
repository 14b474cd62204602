//! The curve y² + a₁xy + a₃y = x³ + a₂x² + a₄x + a₆ over any field. Where p > 3, the short form does its arithmetic.

use rug::Integer;

use super::ladder::{Abscissa, ladder};
use super::{Abscissas, Affine, Invariants, Point, ShortCurve, ternary};
use crate::field::{Field, Fp, quadratic_character, quadratic_root};
use crate::runtime::Rng;

#[derive(Clone)]
pub struct LongCurve<'f> {
    /// [a₁, a₂, a₃, a₄, a₆].
    pub coefficients: [Fp<'f>; 5],
    pub invariants: Invariants<Fp<'f>>,
}

impl<'f> LongCurve<'f> {
    pub fn new(coefficients: [Fp<'f>; 5]) -> Self {
        Self { invariants: Invariants::new(coefficients.clone()), coefficients }
    }

    /// A curve with the given j-invariant, unless that is 0 or 1728.
    pub fn with_j(j: &Fp<'f>) -> Option<Self> {
        let (field, a6) = (j.field(), (-j + 1728).inverse().filter(|_| !j.is_zero())?);
        Some(Self::new([field.one(), field.zero(), field.zero(), &a6 * 36, a6]))
    }

    pub fn field(&self) -> &'f Field {
        self.coefficients[0].field()
    }

    pub fn j_invariant(&self) -> Fp<'f> {
        self.invariants.c4().cube() / self.invariants.discriminant()
    }

    /// The short form for p > 3, reached by x ↦ x + b₂/12 and y ↦ y + (a₁x + a₃)/2 with no scaling.
    pub fn short(&self) -> ShortCurve<'f> {
        ShortCurve { a: self.invariants.c4() / -48, b: self.invariants.c6() / -864 }
    }

    /// The image of a point on that form.
    pub fn on_short_form(&self, Affine { x, y }: &Affine<Fp<'f>>) -> Affine<Fp<'f>> {
        Affine { x: x + &self.invariants.b2 / 12, y: y + self.linear_at(x) / 2 }
    }

    /// a₁x + a₃.
    pub fn linear_at(&self, x: &Fp<'f>) -> Fp<'f> {
        &self.coefficients[0] * x + &self.coefficients[2]
    }

    /// x³ + a₂x² + a₄x + a₆.
    pub fn cubic_at(&self, x: &Fp<'f>) -> Fp<'f> {
        let [_, a2, _, a4, a6] = &self.coefficients;
        ((x + a2) * x + a4) * x + a6
    }

    /// 1 if x is the abscissa of two points of the curve, −1 if of two of its twist, and 0 if of a point of order 2.
    pub fn side(&self, x: &Fp<'f>) -> i32 {
        quadratic_character(&self.linear_at(x), &self.cubic_at(x))
    }

    /// A point with this abscissa, if there is one.
    pub fn point_above(&self, x: &Fp<'f>) -> Option<Affine<Fp<'f>>> {
        Some(Affine { x: x.clone(), y: quadratic_root(&self.linear_at(x), &self.cubic_at(x))? })
    }

    pub fn negate(&self, Affine { x, y }: &Affine<Fp<'f>>) -> Affine<Fp<'f>> {
        Affine { x: x.clone(), y: -(y + self.linear_at(x)) }
    }

    /// P + Q by the chord or the tangent.
    fn add(&self, p: &Point<Fp<'f>>, q: &Point<Fp<'f>>) -> Point<Fp<'f>> {
        let (Some(p), Some(q)) = (p, q) else { return p.as_ref().or(q.as_ref()).cloned() };
        let [a1, a2, _, a4, _] = &self.coefficients;
        let (rise, run) = if p.x == q.x {
            ((&p.x * 3 + a2 * 2) * &p.x + a4 - a1 * &p.y, &p.y + &q.y + self.linear_at(&p.x))
        } else {
            (&q.y - &p.y, &q.x - &p.x)
        };
        let slope = rise * run.inverse()?;
        let x = (&slope + a1) * &slope - a2 - &p.x - &q.x;
        Some(self.negate(&Affine { y: slope * (&x - &p.x) + &p.y, x }))
    }

    /// n·P, for n ≥ 0.
    pub fn multiply(&self, point: &Point<Fp<'f>>, n: &Integer) -> Point<Fp<'f>> {
        if *self.field().p() > 3 {
            let Affine { x, y } = self.short().multiply(&Some(self.on_short_form(point.as_ref()?)), n)?;
            let x = x - &self.invariants.b2 / 12;
            return Some(Affine { y: y - self.linear_at(&x) / 2, x });
        }
        let mut sum = None;
        for place in (0..n.significant_bits()).rev() {
            sum = self.add(&sum, &sum);
            if n.get_bit(place) {
                sum = self.add(&sum, point);
            }
        }
        sum
    }

    /// With s = x₁ + x₂ and m = x₁x₂, the product x(P + Q)·x(P − Q) has the numerator m² − b₄m − b₆s − b₈. All three
    /// arguments are over the denominator z₁z₂.
    fn numerator(&self, product: &Fp<'f>, sum: &Fp<'f>, denominator: &Fp<'f>) -> Fp<'f> {
        let Invariants { b4, b6, b8, .. } = &self.invariants;
        let lower = Fp::sum_of_products([[b4, product], [b6, sum], [b8, denominator]]);
        Fp::sum_of_products([[product, product], [&-lower, denominator]])
    }

    /// x(2P) has that numerator too, over 4x³ + b₂x² + 2b₄x + b₆.
    fn double(&self, Abscissa { x, z }: &Abscissa<Fp<'f>>) -> Abscissa<Fp<'f>> {
        let Invariants { b2, b4, b6, .. } = &self.invariants;
        let (xx, zz, two_xz) = (x.square(), z.square(), (x + x) * z);
        let lower = Fp::sum_of_products([[b2, &xx], [b4, &two_xz], [b6, &zz]]);
        let z = Fp::sum_of_products([[&(&xx + &xx), &two_xz], [&lower, &zz]]);
        Abscissa { x: self.numerator(&xx, &two_xz, &zz), z }
    }

    fn sum_times_difference(&self, p: &Abscissa<Fp<'f>>, q: &Abscissa<Fp<'f>>) -> Abscissa<Fp<'f>> {
        let (left, right) = (&p.x * &q.z, &q.x * &p.z);
        Abscissa { x: self.numerator(&(&p.x * &q.x), &(&left + &right), &(&p.z * &q.z)), z: (left - right).square() }
    }
}

impl<'f> Abscissas<'f> for LongCurve<'f> {
    fn field(&self) -> &'f Field {
        self.field()
    }

    fn rng(&self) -> Rng {
        Rng::from_words(self.coefficients.iter().flat_map(|a| a.limbs()).copied())
    }

    fn random_abscissa(&self, side: i32, rng: &mut Rng) -> Fp<'f> {
        loop {
            let x = self.field().random(rng);
            if !x.is_zero() && self.side(&x) == side {
                return x;
            }
        }
    }

    fn is_killed_by(&self, x: &Fp<'f>, n: &Integer) -> bool {
        if *self.field().p() == 3
            && let Some(is_killed) = ternary::is_killed_by(self, x, n)
        {
            return is_killed;
        }
        ladder(self.field(), x, n.as_limbs(), |p| self.double(p), |p, q| self.sum_times_difference(p, q)).z.is_zero()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::lanes::VectorPath;
    use crate::poly::testing::extension;

    #[test]
    fn the_ladder_and_the_short_form_agree_with_repeated_addition() {
        let (mut rng, mut points) = (Rng::new(42), 0);
        for (p, degree) in [("2", 5), ("2", 6), ("3", 3), ("3", 4), ("5", 2), ("7", 2)].into_iter().cycle().take(60) {
            let field = extension(p, degree, VectorPath::available()[0]);
            let curve = LongCurve::new([(); 5].map(|()| field.random(&mut rng)));
            let x = field.random(&mut rng);
            let point = curve.point_above(&x).filter(|_| !curve.invariants.discriminant().is_zero() && !x.is_zero());
            let mut sum = None;
            for n in (1..120).map(Integer::from).filter(|_| point.is_some()) {
                sum = curve.add(&sum, &point);
                assert!(sum.as_ref().is_none_or(|Affine { x, y }| (y + curve.linear_at(x)) * y == curve.cubic_at(x)));
                assert_eq!(curve.multiply(&point, &n), sum);
                assert_eq!(curve.is_killed_by(&x, &n), sum.is_none());
            }
            points += usize::from(point.is_some());
        }
        assert!(points > 15);
    }
}
