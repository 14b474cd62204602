//! Points of a given order, in the coordinates of the model that the user gave.

use rug::Integer;

use super::{Affine, Curve, LongCurve, Model, Point};
use crate::field::{Field, Fp};

/// Abscissas at which a point of exactly the wanted order is looked for, before multiples are taken.
const SMALL_ABSCISSAS: usize = 64;

/// A point of a curve, by the numbers of its coordinates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BasePoint {
    /// On the short Weierstrass form if p > 3, and otherwise on the long one.
    pub standard: [Integer; 2],
    /// On the curve's own model.
    pub own: [Integer; 2],
}

/// A curve's long Weierstrass form, with the way back to its own model.
pub struct Chart<'c, 'f> {
    model: &'c Model,
    long: LongCurve<'f>,
}

impl<'c, 'f> Chart<'c, 'f> {
    pub fn new(curve: &'c Curve, field: &'f Field) -> Self {
        Self { model: curve.model(), long: curve.long(field) }
    }

    fn standard(&self, point: &Affine<Fp<'f>>) -> Affine<Fp<'f>> {
        if *self.long.field().p() > 3 { self.long.on_short_form(point) } else { point.clone() }
    }

    /// The affine points by the number of their abscissa, from 1 and ending with 0. Each has the smaller of the two
    /// ordinates on the standard form.
    fn points(&self) -> impl Iterator<Item = Point<Fp<'f>>> {
        let field = self.long.field();
        (1..field.order().to_u64().unwrap_or(u64::MAX)).chain([0]).filter_map(move |x| {
            let point = self.long.point_above(&field.numbered(&x.into()))?;
            Some([self.long.negate(&point), point].into_iter().min_by_key(|point| self.standard(point).y.to_integer()))
        })
    }

    /// Nothing for a point that lies at infinity on either form.
    fn describe(&self, point: &Point<Fp<'f>>) -> Option<BasePoint> {
        let (field, standard) = (self.long.field(), self.standard(point.as_ref()?));
        let Affine { x, y } = point.clone()?;
        let own = match self.model {
            Model::Weierstrass { .. } | Model::Binary { .. } | Model::Long(_) => [x, y],
            Model::Montgomery { b, .. } => [x / field.numbered(b), y / field.numbered(b).square()],
            Model::Edwards { a, d } => {
                let gap = field.numbered(a) - field.numbered(d);
                let first = if x.is_zero() { field.zero() } else { &x * 2 * y.inverse()? };
                [first, (&x - &gap) * (x + gap).inverse()?]
            }
        };
        let numbers = |point: [Fp; 2]| point.map(|x| x.to_integer());
        Some(BasePoint { standard: numbers([standard.x, standard.y]), own: numbers(own) })
    }

    /// The point of the prime order q with the least positive abscissa, and the smaller ordinate on the curve's own model.
    pub fn least_point_of_order(&self, q: &Integer) -> Option<BasePoint> {
        let point = self.points().find(|point| self.long.multiply(point, q).is_none())??;
        let both = [self.long.negate(&point), point].map(|point| self.describe(&Some(point)));
        both.into_iter().flatten().min_by(|first, second| first.own[1].cmp(&second.own[1]))
    }

    /// k times the point with the least positive abscissa and the smaller ordinate.
    pub fn multiple_of_first_point(&self, k: &Integer) -> Option<BasePoint> {
        self.describe(&self.long.multiply(&self.points().next()?, k))
    }

    /// A point of the prime order q in a group of the given order: the first one by abscissa if that is small,
    /// and otherwise the first multiple of such a point.
    pub fn base_point(&self, order: &Integer, q: &Integer) -> Option<BasePoint> {
        let (cofactor, long) = (order.clone().remove_factor(q).0, &self.long);
        let exact = self.points().take(SMALL_ABSCISSAS).filter(|point| long.multiply(point, q).is_none());
        // On an Edwards curve the multiples may all lie at infinity, but (0, −1) has the abscissa 0 here.
        let origin = long.point_above(&long.field().zero()).filter(|origin| *q == 2 && long.side(&origin.x) == 0);
        let multiples = self.points().take(4 * SMALL_ABSCISSAS).filter_map(|point| {
            let chain =
                std::iter::successors(Some(long.multiply(&point, &cofactor)), |point| Some(long.multiply(point, q)));
            chain.take(order.significant_bits() as usize).take_while(Option::is_some).last()
        });
        exact.chain(multiples).chain([origin]).find_map(|point| self.describe(&point))
    }
}
