//! The group law on single points.

use rug::Integer;

use super::ShortCurve;
use crate::arith::Fp;

#[derive(Clone, Debug, PartialEq)]
pub enum Point<'f> {
    Infinity,
    Affine(Fp<'f>, Fp<'f>),
}

impl Point<'_> {
    pub fn negated(&self) -> Self {
        match self {
            Self::Infinity => Self::Infinity,
            Self::Affine(x, y) => Self::Affine(x.clone(), -y),
        }
    }
}

/// (x/z², y/z³), or infinity when z = 0.
#[derive(Clone)]
struct Jacobian<'f> {
    x: Fp<'f>,
    y: Fp<'f>,
    z: Fp<'f>,
}

impl<'f> Jacobian<'f> {
    fn new(x: &Fp<'f>, y: &Fp<'f>) -> Self {
        Self { x: x.clone(), y: y.clone(), z: x.field().one() }
    }

    fn with_inverse(&self, inverse: Option<Fp<'f>>) -> Point<'f> {
        inverse.map_or(Point::Infinity, |inverse| {
            let square = inverse.square();
            Point::Affine(&self.x * &square, &self.y * square * inverse)
        })
    }
}

impl<'f> ShortCurve<'f> {
    fn double_jacobian(&self, Jacobian { x, y, z }: &Jacobian<'f>) -> Jacobian<'f> {
        let (xx, y2) = (x.square(), y + y);
        let (m, yy2) = (&xx + &xx + xx + &self.a * z.square().square(), &y2 * y);
        let s = (x + x) * &yy2;
        let (x, y4) = (m.square() - &s - &s, yy2.square());
        Jacobian { y: m * (s - &x) - &y4 - y4, x, z: y2 * z }
    }

    fn add_mixed(&self, p: &Jacobian<'f>, x: &Fp<'f>, y: &Fp<'f>) -> Jacobian<'f> {
        if p.z.is_zero() {
            return Jacobian::new(x, y);
        }
        let zz = p.z.square();
        let (h, r) = (x * &zz - &p.x, y * zz * &p.z - &p.y);
        if h.is_zero() && r.is_zero() {
            return self.double_jacobian(p);
        }
        let hh = h.square();
        let (v, hhh) = (&p.x * &hh, hh * &h);
        let x = r.square() - &hhh - &v - &v;
        Jacobian { y: r * (v - &x) - hhh * &p.y, x, z: h * &p.z }
    }

    pub fn add(&self, p: &Point<'f>, q: &Point<'f>) -> Point<'f> {
        match (p, q) {
            (Point::Infinity, other) | (other, Point::Infinity) => other.clone(),
            (Point::Affine(x1, y1), Point::Affine(x2, y2)) => {
                let sum = self.add_mixed(&Jacobian::new(x1, y1), x2, y2);
                sum.with_inverse(sum.z.inverse())
            }
        }
    }

    /// n·P for any integer n. The digits of 3|n| − |n| make a third of the steps add.
    pub fn multiply(&self, point: &Point<'f>, n: &Integer) -> Point<'f> {
        let Point::Affine(x, y) = point else { return Point::Infinity };
        let (plus, minus) = if n.is_negative() { (-y, y.clone()) } else { (y.clone(), -y) };
        let (n, triple) = (n.as_abs(), Integer::from(&*n.as_abs() * 3));
        let mut sum = Jacobian { z: self.field().zero(), ..Jacobian::new(x, y) };
        for bit in (1..triple.significant_bits()).rev() {
            sum = self.double_jacobian(&sum);
            if triple.get_bit(bit) != n.get_bit(bit) {
                sum = self.add_mixed(&sum, x, if triple.get_bit(bit) { &plus } else { &minus });
            }
        }
        sum.with_inverse(sum.z.inverse())
    }

    /// P, 2P, 4P, …, with one inversion for all `count` of them.
    pub fn doublings(&self, point: &Point<'f>, count: usize) -> Vec<Point<'f>> {
        let Point::Affine(x, y) = point else { return vec![Point::Infinity; count] };
        let chain = std::iter::successors(Some(Jacobian::new(x, y)), |p| Some(self.double_jacobian(p)));
        let chain: Vec<_> = chain.take(count).take_while(|p| !p.z.is_zero()).collect();
        // Each z is the one before times 2y, so the last inverse gives the others.
        let mut points = vec![Point::Infinity; count];
        let mut inverse = chain.last().and_then(|last| last.z.inverse());
        for (i, p) in chain.iter().enumerate().rev() {
            points[i] = p.with_inverse(inverse.clone());
            inverse = inverse.filter(|_| i > 0).map(|inverse| inverse * (&chain[i - 1].y + &chain[i - 1].y));
        }
        points
    }
}
