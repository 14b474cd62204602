//! Division polynomials at a point whose coordinates lie in a quotient ring, computed on demand.
//!
//! Write ψ_n = f_n for odd n and ψ_n = 2y·f_n for even n, so that f_n depends only on x. With S_n = ψ_n² and
//! T_n = ψ_(n−1)·ψ_(n+1), the multiple n·(x, y) is (x − T_n/S_n, y·f_2n/S_n²).

use std::rc::Rc;

use super::ShortCurve;
use crate::poly::Poly;
use crate::poly::quotient::{Factor, QuotientRing, Residue, Store};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Value {
    /// f_n.
    Plain(usize),
    /// f_n².
    Square(usize),
    /// f_(n−1)·f_(n+1).
    Flanks(usize),
    /// Whichever of those two lacks a factor 4y² to be S_n or T_n, with that factor.
    Weighted(usize),
}

pub struct DivisionValues<'r, 'f> {
    ring: &'r QuotientRing<'f>,
    /// 4y².
    weight: Factor,
    known: Store<'r, 'f, Value>,
}

/// ψ_n for an odd n, from a ring whose degree is too high to reduce it.
pub fn division_polynomial<'f>(curve: &ShortCurve<'f>, n: usize) -> Poly<'f> {
    let ring = QuotientRing::new(&Poly::monomial(curve.field(), n * n / 2 + 1));
    ring.lift(&ring.mul(&ring.one(), &DivisionValues::generic(&ring, curve).plain(n)))
}

impl<'r, 'f> DivisionValues<'r, 'f> {
    /// For the point with abscissa x, given also the slope numerator w = 3x² + a and `weight` = 4y². Any
    /// rescaling (d·x, d²·w, d³·weight) serves too, and rescales the abscissas of the multiples by d.
    pub fn new(ring: &'r QuotientRing<'f>, x: &Residue, w: &Residue, weight: &Residue) -> Self {
        let (w, weight, one) = (ring.factor(w), ring.factor(weight), Rc::new(ring.factor(&ring.one())));
        let f3 = ring.factor(&ring.product_sum(&[(1, &ring.factor(&ring.combine(&[(3, x)])), &weight), (-1, &w, &w)]));
        let f4 = ring.combine(&[(2, &ring.product(&w, &f3)), (-1, &ring.product(&weight, &weight))]);
        let (zero, f3) = (Rc::new(ring.factor(&ring.combine(&[(0, x)]))), Rc::new(f3));
        let f4 = Rc::new(ring.factor(&f4));
        let mut known = Store::new(ring);
        for (value, factor) in [
            (Value::Plain(1), &one),
            (Value::Plain(2), &one),
            (Value::Plain(3), &f3),
            (Value::Plain(4), &f4),
            (Value::Square(1), &one),
            (Value::Square(2), &one),
            (Value::Flanks(1), &zero),
            (Value::Flanks(2), &f3),
            (Value::Flanks(3), &f4),
            (Value::Weighted(1), &zero),
        ] {
            known.share(value, factor);
        }
        Self { ring, weight, known }
    }

    /// For the point of a curve whose abscissa is X.
    pub fn generic(ring: &'r QuotientRing<'f>, curve: &ShortCurve<'f>) -> Self {
        let cubic = curve.cubic();
        Self::new(ring, &ring.x(), &ring.element(&cubic.derivative()), &ring.combine(&[(4, &ring.element(&cubic))]))
    }

    fn get(&mut self, value: Value) -> Rc<Factor> {
        if let Some(known) = self.known.get(&value) {
            return known;
        }
        let ring = self.ring;
        let residue = match value {
            Value::Plain(n) if n % 2 == 1 => {
                let (low, high) = (self.abscissa(n / 2), self.abscissa(n / 2 + 1));
                ring.product_sum(&[(1, &high.0, &low.1), (-1, &low.0, &high.1)])
            }
            Value::Plain(n) => {
                let [below, above] =
                    [n / 2 - 1, n / 2 + 1].map(|m| (self.get(Value::Flanks(m)), self.get(Value::Square(m))));
                ring.product_sum(&[(1, &above.0, &below.1), (-1, &below.0, &above.1)])
            }
            Value::Square(n) => {
                let plain = self.get(Value::Plain(n));
                ring.product(&plain, &plain)
            }
            Value::Flanks(n) => ring.product(&self.get(Value::Plain(n - 1)), &self.get(Value::Plain(n + 1))),
            Value::Weighted(n) => {
                ring.product(&self.get(if n % 2 == 0 { Value::Square(n) } else { Value::Flanks(n) }), &self.weight)
            }
        };
        self.known.insert(value, residue)
    }

    /// f_n, for n ≥ 1.
    fn plain(&mut self, n: usize) -> Rc<Factor> {
        self.get(Value::Plain(n))
    }

    /// (T_n, S_n), for n ≥ 1.
    pub fn abscissa(&mut self, n: usize) -> (Rc<Factor>, Rc<Factor>) {
        let values = if n.is_multiple_of(2) {
            (Value::Flanks(n), Value::Weighted(n))
        } else {
            (Value::Weighted(n), Value::Square(n))
        };
        (self.get(values.0), self.get(values.1))
    }

    /// (f_2n, S_n²), for n ≥ 1.
    pub fn ordinate(&mut self, n: usize) -> (Rc<Factor>, Factor) {
        let s = self.abscissa(n).1;
        (self.get(Value::Plain(2 * n)), self.ring.factor(&self.ring.product(&s, &s)))
    }
}
