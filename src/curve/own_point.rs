//! Points that are given in the coordinates of a curve's own model.

use rug::Integer;

use super::{Affine, Curve, Model, Point};
use crate::field::{Field, Fp, quadratic_root};

/// α·y² + β·y = γ.
struct Quadratic<'f> {
    alpha: Fp<'f>,
    beta: Fp<'f>,
    gamma: Fp<'f>,
}

/// A coordinate. Over F_p it may be any integer.
fn element<'f>(field: &'f Field, number: &Integer) -> Fp<'f> {
    field.numbered(&number.clone().modulo(field.order()))
}

impl Curve {
    /// The curve's equation at one abscissa.
    fn equation_at<'f>(&self, x: &Fp<'f>) -> Quadratic<'f> {
        let field = x.field();
        let (of, beta) = (|number: &Integer| field.numbered(number), field.zero());
        match self.model() {
            Model::Montgomery { a, b } => Quadratic { alpha: of(b), beta, gamma: ((x + of(a)) * x + 1) * x },
            Model::Edwards { a, d } => {
                Quadratic { alpha: -(of(d) * x.square()) + 1, beta, gamma: -(of(a) * x.square()) + 1 }
            }
            _ => {
                let long = self.long(field);
                Quadratic { alpha: field.one(), beta: long.linear_at(x), gamma: long.cubic_at(x) }
            }
        }
    }

    /// Whether the point satisfies the curve's equation.
    pub(crate) fn contains(&self, field: &Field, point: &[Integer; 2]) -> bool {
        let [x, y] = point.each_ref().map(|number| element(field, number));
        let Quadratic { alpha, beta, gamma } = self.equation_at(&x);
        (alpha * &y + beta) * y == gamma
    }

    /// The points with this abscissa.
    pub(crate) fn points_above(&self, field: &Field, x: &Integer) -> Vec<[Integer; 2]> {
        let Quadratic { alpha, beta, gamma } = self.equation_at(&element(field, x));
        // α·y is a root of w² + β·w = α·γ.
        let (Some(root), Some(scale)) = (quadratic_root(&beta, &(gamma * &alpha)), alpha.inverse()) else {
            return Vec::new();
        };
        [-(beta + &root), root].map(|root| [x.clone(), (root * &scale).to_integer()]).into()
    }

    /// Whether the point lies on the curve and n·P = O, for n ≥ 0.
    pub(crate) fn kills(&self, field: &Field, point: &[Integer; 2], n: &Integer) -> bool {
        self.contains(field, point) && self.long(field).multiply(&self.on_long_form(field, point), n).is_none()
    }

    /// The image of a point of the curve on its long form.
    fn on_long_form<'f>(&self, field: &'f Field, point: &[Integer; 2]) -> Point<Fp<'f>> {
        let ([u, v], of) = (point.each_ref().map(|number| element(field, number)), |number| field.numbered(number));
        Some(match self.model() {
            Model::Weierstrass { .. } | Model::Binary { .. } | Model::Long(_) => Affine { x: u, y: v },
            Model::Montgomery { b, .. } => Affine { x: u * of(b), y: v * of(b).square() },
            Model::Edwards { a, d } => {
                // x = (a − d)(1 + v)/(1 − v) and y = 2x/u. Only (0, 1) has v = 1, and (0, −1) goes to (0, 0).
                let x = (of(a) - of(d)) * (&v + 1) * (-v + 1).inverse()?;
                Affine { y: u.inverse().map_or(field.zero(), |inverse| inverse * &x * 2), x }
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integer::small::inverse_mod;
    use crate::kernel::lanes::VectorPath;
    use crate::runtime::Rng;

    type Pair = (i64, i64);

    fn divide(x: i64, y: i64, p: i64) -> Option<i64> {
        (y % p != 0).then(|| (x * inverse_mod(y.rem_euclid(p) as u64, p as u64) as i64).rem_euclid(p))
    }

    /// The order of a point by chords and tangents on c·y² + a₁xy + a₃y = x³ + a₂x² + a₄x + a₆.
    fn order_on_cubic(p: i64, c: i64, [a1, a2, a3, a4]: [i64; 4], (x0, y0): Pair) -> u32 {
        let (mut x, mut y, mut order) = (x0, y0, 2);
        loop {
            let slope = match x == x0 {
                true => divide(3 * x * x + 2 * a2 * x + a4 - a1 * y, c * (y + y0) + a1 * x + a3, p),
                false => divide(y - y0, x - x0, p),
            };
            let Some(slope) = slope else { return order };
            x = (c * slope * slope + a1 * slope - a2 - x - x0).rem_euclid(p);
            y = (slope * (x0 - x) - y0 - a1 * x - a3).rem_euclid(p);
            order += 1;
        }
    }

    /// The order of a point by Edwards's law, unless a multiple lies at infinity.
    fn order_on_edwards(p: i64, a: i64, d: i64, (x0, y0): Pair) -> Option<u32> {
        let (mut x, mut y, mut order) = (x0, y0, 1);
        while (x, y) != (0, 1) {
            let cross = d * x * x0 * y * y0;
            (x, y) = (divide(x * y0 + y * x0, 1 + cross, p)?, divide(y * y0 - a * x * x0, 1 - cross, p)?);
            order += 1;
        }
        Some(order)
    }

    #[test]
    fn points_of_every_model_have_the_orders_of_that_model_s_own_law() {
        let (mut rng, mut tried) = (Rng::new(31), [0; 4]);
        for p in [2, 3, 5, 7, 13, 19i64] {
            let field = Field::new(&p.into(), VectorPath::available()[0]);
            for kind in (0..4).cycle().take(48) {
                let [a, b, c, d, e] = [(); 5].map(|()| rng.below(p as u64) as i64);
                let curve = match kind {
                    0 => Curve::weierstrass(p, a, b),
                    1 => Curve::long_weierstrass(p, [a, b, c, d, e]),
                    2 => Curve::montgomery(p, a, b),
                    _ => Curve::edwards(p, a, d),
                };
                let Ok(curve) = curve else { continue };
                for (x, y) in (0..p * p).map(|n| (n / p, n % p)) {
                    let gap = match kind {
                        0 => y * y - x * x * x - a * x - b,
                        1 => y * y + a * x * y + c * y - x * x * x - b * x * x - d * x - e,
                        2 => b * y * y - x * x * x - a * x * x - x,
                        _ => a * x * x + y * y - 1 - d * x * x * y * y,
                    };
                    let point = [x - p, y + p].map(Integer::from);
                    assert_eq!(curve.contains(&field, &point), gap % p == 0, "{curve:?} {x} {y}");
                    if gap % p != 0 {
                        assert!(!curve.kills(&field, &point, &Integer::ZERO));
                        continue;
                    }
                    let order = match kind {
                        0 => Some(order_on_cubic(p, 1, [0, 0, 0, a], (x, y))),
                        1 => Some(order_on_cubic(p, 1, [a, b, c, d], (x, y))),
                        2 => Some(order_on_cubic(p, b, [0, a, 0, 1], (x, y))),
                        _ => order_on_edwards(p, a, d, (x, y)),
                    };
                    let Some(order) = order else { continue };
                    for n in 0..=2 * order {
                        assert_eq!(curve.kills(&field, &point, &n.into()), n % order == 0, "{curve:?} {x} {y} {n}");
                    }
                    tried[kind] += 1;
                }
            }
        }
        assert!(tried.iter().all(|&points| points > 100), "{tried:?}");
    }
}
