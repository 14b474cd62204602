//! The value F of the tangent at P = (X, y) at the point Q of the other kernel that pairs with P to ζ.
//!
//! Let T = (x_T, y_T) be the image of P under the other isogeny, and e the Eisenstein series of weight 1 at T. Kronecker's
//! function of T has the poles bQ with the residues ζ^b, and its expansion at the origin shows that
//!
//! −Σ ζ^b·x(bQ) = u(P) = (e² − x_T)/2 and Σ ζ^b·y(bQ) = v(P) = (e³ − 3e·x_T − 2y_T)/6.
//!
//! The same at each cP determines Q. With m the slope of the tangent,
//!
//! ℓF/m = ℓ·(X − y/m) − Σ x(bQ) + Σ ζ^−c·(u(cP) + v(cP)/m), over 0 < b, c < ℓ.

use super::algebra::CyclicAlgebra;
use crate::curve::DivisionValues;
use crate::isogeny::Isogeny;
use crate::kernel::Matrix;
use crate::poly::quotient::{QuotientRing, Residue};
use crate::poly::{Matrices, Poly};
use crate::sea::units::multiples;

/// The functions of P that make up F, modulo the polynomial of its kernel.
pub struct Tangent<'f> {
    /// X at gP, for the generator g of the units mod ℓ.
    pub conjugate: Poly<'f>,
    u: Poly<'f>,
    v_over_slope: Poly<'f>,
    /// The slope at gP over that at P.
    slope_ratio: Poly<'f>,
    /// The terms without ζ.
    constant: Poly<'f>,
}

/// The point T, by Vélu's formulas.
struct Image {
    abscissa: Residue,
    /// y_T/y, which is the derivative of the abscissa.
    ratio: Residue,
    /// k′/k, for the kernel polynomial k of the isogeny.
    logarithmic_derivative: Residue,
}

/// ℓX − Σ x(bQ), with which the abscissa of T begins.
fn linear_part<'f>(other: &Isogeny<'f>) -> Poly<'f> {
    let field = other.kernel.field();
    Poly::new(field, [&other.image.abscissa_sum * -2, field.int(other.image.level as i64)])
}

impl Image {
    /// With f the cubic and L = k′/k, the abscissa is its linear part less 2f′·L + 4f·L′.
    fn new<'f>(ring: &QuotientRing<'f>, other: &Isogeny<'f>, over_k: &Residue) -> Self {
        let (f, line, over_k) = (other.image.domain.cubic(), linear_part(other), ring.factor(over_k));
        let times = |a: &Residue, poly: &Poly<'f>| ring.mul(a, &ring.factor(&ring.element(poly)));
        let mut derivative = other.kernel.clone();
        // k′/k, k″/k and k‴/k give L, L′ and L″.
        let [l0, second, third] = [0; 3].map(|_| {
            derivative = derivative.derivative();
            ring.mul(&ring.element(&derivative), &over_k)
        });
        let l1 = ring.sub(&second, &ring.square(&l0));
        let l2 = ring.sub(&third, &ring.mul(&ring.combine(&[(1, &second), (2, &l1)]), &ring.factor(&l0)));
        let (f1, f2) = (f.derivative(), f.derivative().derivative());
        let abscissa = ring.combine(&[(1, &ring.element(&line)), (-2, &times(&l0, &f1)), (-4, &times(&l1, &f))]);
        let ratio = ring.combine(&[
            (1, &ring.element(&line.derivative())),
            (-2, &times(&l0, &f2)),
            (-6, &times(&l1, &f1)),
            (-4, &times(&l2, &f)),
        ]);
        Self { abscissa, ratio, logarithmic_derivative: l0 }
    }
}

impl<'f> Tangent<'f> {
    /// Nothing if a tangent is level, which happens by chance in small fields.
    pub fn new(own: &Isogeny<'f>, other: &Isogeny<'f>, generator: u64) -> Option<Self> {
        let (curve, h) = (&own.image.domain, &own.kernel);
        let (field, ring, cubic) = (curve.field(), &QuotientRing::new(h), curve.cubic());
        let mul = |a: &Residue, b: &Residue| ring.mul(a, &ring.factor(b));
        let divide = |a: &Residue, divisor: i64| ring.scale(a, &(field.one() / divisor));
        let multiple = multiples(ring, DivisionValues::generic(ring, curve), &[generator])?.pop()?;
        // A digit after a name counts derivatives.
        let [f, f1, h1, h2, k] =
            [&cubic, &cubic.derivative(), &h.derivative(), &h.derivative().derivative(), &(&other.kernel - h)]
                .map(|poly| ring.element(poly));
        let inverses = ring.inverses(&[&f, &f1, &h1, &k, &multiple.ratio].map(|a| ring.factor(a)).each_ref())?;
        let [over_f, over_f1, over_h1, over_k, over_ratio] = &inverses[..] else { unreachable!("there are five") };

        // e is the sum of the slopes from P to the other kernel, less those to its own. These hold e/y, e² and 6v/y.
        let image = Image::new(ring, other, over_k);
        let own_slopes = ring.add(&mul(&h2, over_h1), &divide(&mul(&f1, over_f), 2));
        let e = ring.combine(&[(2, &image.logarithmic_derivative), (-1, &own_slopes)]);
        let e_squared = mul(&ring.square(&e), &f);
        let v = mul(&e, &ring.combine(&[(1, &e_squared), (-3, &image.abscissa)]));
        let v = ring.combine(&[(1, &v), (-2, &image.ratio)]);

        let y_over_slope = ring.combine(&[(2, &mul(&f, over_f1))]);
        let f1_at_multiple =
            ring.combine(&[(3, &ring.square(&multiple.abscissa)), (1, &ring.scale(&ring.one(), &curve.a))]);
        Some(Self {
            conjugate: ring.lift(&multiple.abscissa),
            u: ring.lift(&divide(&ring.sub(&e_squared, &image.abscissa), 2)),
            v_over_slope: ring.lift(&divide(&mul(&v, &y_over_slope), 6)),
            slope_ratio: ring.lift(&mul(&mul(&f1_at_multiple, over_f1), over_ratio)),
            constant: linear_part(other) - ring.lift(&y_over_slope) * own.image.level as i64,
        })
    }

    /// ℓF/m, with the coefficient of ζ^c in column c. `units` are the powers of g.
    pub fn value(&self, matrices: &Matrices<'f>, algebra: &CyclicAlgebra, units: &[u64]) -> Matrix {
        let (l, n) = (units.len() + 1, units.len() / 2);
        let [u, v, ratio, constant] =
            [&self.u, &self.v_over_slope, &self.slope_ratio, &self.constant].map(|poly| matrices.row(poly, n));
        let twisted = matrices.product(&algebra.generator, &algebra.multiplication(ratio));
        let (u, v) = (matrices.orbit(u, &algebra.generator, n), matrices.orbit(v, &twisted, n));
        let mut logs = vec![0; l];
        units.iter().enumerate().for_each(|(log, &c)| logs[l - c as usize] = log);
        // g^n is −1, and u is even while v is odd.
        let even = matrices.collect(n, l, |i, c| if c == 0 { constant.entry(0, i) } else { u.entry(logs[c] % n, i) });
        let sign = |c: usize| i8::from(c > 0) * if logs[c] < n { 1 } else { -1 };
        matrices.sum(even, &matrices.collect(n, l, |i, c| v.entry(logs[c] % n, i).times(sign(c))))
    }
}
