//! The CM method: a curve with a given endomorphism ring and trace.

use rug::Integer;

use super::class_polynomial::{analytic_bytes, class_polynomial};
use crate::cm::ClassInvariant;
use crate::count::on_points::holds;
use crate::curve::{Curve, Model, ShortCurve};
use crate::error::{Error, Result};
use crate::field::{Field, Fp};
use crate::poly::Poly;
use crate::poly::quotient::{distinct_roots, linear_part, one_root};
use crate::runtime::parallel::Progress;
use crate::runtime::{Stop, memory};

/// Twists by 1, 2, 3, … are tried this far. Each of the at most six classes comes up long before.
const MAX_TWIST: i64 = 1 << 12;

/// Up to this |D|, H_D takes a few milliseconds, and no other invariant is worth having.
const MAX_PLAIN_DISCRIMINANT: i64 = 2000;

/// The j-invariants of some roots of a class polynomial: over a word all of them, ascending, and otherwise one.
fn some_j<'f>(polynomial: &Poly<'f>, invariant: ClassInvariant, stop: &Stop) -> Result<Vec<Fp<'f>>> {
    let roots = match polynomial.field().width() {
        1 => distinct_roots(polynomial, stop)?,
        _ => match linear_part(polynomial, stop)? {
            split if split.degree() > 0 => vec![one_root(&split, stop)?],
            _ => Vec::new(),
        },
    };
    let mut invariants: Vec<Fp> = roots.iter().filter_map(|root| invariant.j_of(root)).collect();
    invariants.sort_by_cached_key(Fp::to_integer);
    Ok(invariants)
}

/// A curve with a root of H_D as its j-invariant and with this trace, which must be one of `cm::traces`, or 0 if
/// the root is supersingular. The twist is chosen by the same test on points that every count passes, not by a formula.
pub fn cm_curve(field: &Field, discriminant: i64, trace: &Integer, stop: &Stop, progress: Progress) -> Result<Curve> {
    let (p, smallest) = (field.p(), ClassInvariant::smallest(discriminant));
    // Where even the smallest invariant would not fit in memory, j's CRT method may.
    let is_plain =
        -discriminant <= MAX_PLAIN_DISCRIMINANT || analytic_bytes(discriminant, smallest) > memory::available();
    let invariant = if is_plain { ClassInvariant::J } else { smallest };
    let polynomial = class_polynomial(discriminant, invariant, Some(p), None, field.path(), stop, progress)?;
    let polynomial = Poly::new(field, polynomial.iter().map(|c| field.element(c)));
    let models: Box<dyn Iterator<Item = Model>> = if let Some(p) = p.to_u32().filter(|&p| p <= 3) {
        Box::new((0..p.pow(5)).map(move |n| Model::Long([4, 3, 2, 1, 0].map(|i| (n / p.pow(i) % p).into()))))
    } else {
        let roots = some_j(&polynomial, invariant, stop)?;
        Box::new(roots.into_iter().flat_map(|j| {
            let curve = ShortCurve::with_j(&j);
            (1..MAX_TWIST).map(move |d| {
                let d = field.int(d);
                // At 0 and 1728 the one coefficient takes sextic and quartic twists.
                let twist = if curve.a.is_zero() || curve.b.is_zero() {
                    ShortCurve { a: &curve.a * &d, b: &curve.b * d }
                } else {
                    curve.twist(&d)
                };
                Model::Weierstrass { a: twist.a.to_integer(), b: twist.b.to_integer() }
            })
        }))
    };
    let mut curves = models.filter_map(|model| Curve::over_prime(p.clone(), model).ok());
    let is_root = |curve: &Curve| *p > 3 || polynomial.evaluate(&field.element(&curve.j_invariant())).is_zero();
    let found = curves.find(|curve| is_root(curve) && holds(curve, field, trace));
    found.ok_or_else(|| Error::Internal(format!("no twist of a root of the class polynomial has the trace {trace}")))
}
