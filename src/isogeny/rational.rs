//! Every rational isogeny of one prime degree from a curve over a prime field.
//!
//! The roots of the modular polynomial give them. Where the formulas in j divide by zero, those of `branches` take
//! over. A point of the kernel serves where it is the quicker way, and where p is too small for either.

use rug::Integer;

use super::branches::by_branches;
use super::torsion::Eigenline;
use super::{Isogeny, NormalizedImage};
use crate::curve::ShortCurve;
use crate::error::{Error, Result, refuse};
use crate::field::Fp;
use crate::modpoly::{Evaluator, ModularPoint};
use crate::poly::Poly;
use crate::poly::quotient::distinct_roots;
use crate::runtime::{Stop, parallel};

/// A point is quicker than the modular polynomial while its field has no more than this many bits for each unit of ℓ.
const POINT_BITS_PER_LEVEL: usize = 3;

fn by_modular_polynomial<'f>(
    curve: &ShortCurve<'f>,
    level: usize,
    evaluator: &Evaluator,
    stop: &Stop,
) -> Result<Option<Vec<Isogeny<'f>>>> {
    if !curve.a.is_zero() && !curve.b.is_zero() {
        let instance = evaluator.instantiate(&ModularPoint::new(curve), level, stop)?;
        let image = |root: &Fp<'f>| NormalizedImage::new(curve, level, &instance.neighbour(root)?);
        let roots = distinct_roots(instance.polynomial(), stop)?;
        let isogenies =
            parallel::try_map(&roots, |root| stop.check().map(|()| image(root).map(NormalizedImage::isogeny)))?;
        if let Some(isogenies) = isogenies.into_iter().collect() {
            return Ok(Some(isogenies));
        }
    }
    by_branches(curve, level, evaluator, stop)
}

fn unsorted<'f>(
    curve: &ShortCurve<'f>,
    level: usize,
    trace: Option<&Integer>,
    evaluator: &Evaluator,
    stop: &Stop,
) -> Result<Vec<Isogeny<'f>>> {
    let (field, p, ShortCurve { a, b }) = (curve.field(), curve.field().p(), curve);
    if level <= 3 {
        let third_division = || Poly::new(field, [-a.square(), b * 12, a * 6, field.zero(), field.int(3)]).monic();
        let abscissas = distinct_roots(&if level == 2 { curve.cubic() } else { third_division() }, stop)?;
        return Ok(abscissas.iter().map(|x| Isogeny::with_abscissa(curve, level, x)).collect());
    }
    // Otherwise Frobenius may be a scalar. Then the curve is ordinary and p > ℓ + 2, and the modular polynomial serves.
    let trace = trace.filter(|&t| !(t.clone().square() - Integer::from(p << 2)).is_divisible(&(level * level).into()));
    let lines = trace.map(|trace| Eigenline::all(p, trace, level));
    let is_near =
        |line: &Eigenline| line.degree() == 1 || line.degree() * field.bits() as usize <= POINT_BITS_PER_LEVEL * level;
    if *p > level + 2
        && !lines.as_ref().is_some_and(|lines| lines.iter().all(is_near))
        && let Some(isogenies) = by_modular_polynomial(curve, level, evaluator, stop)?
    {
        return Ok(isogenies);
    }
    let (Some(trace), Some(lines)) = (trace, lines) else {
        return Err(Error::Internal(format!(
            "the modular polynomial of level {level} has a root that is too degenerate"
        )));
    };
    parallel::try_map(&lines, |line| line.isogeny(curve, trace, stop))
}

/// The isogenies by the j-invariants of their images, for p > 3. The trace must be given if p < 4ℓ or the curve is
/// supersingular, and elsewhere it may save time.
pub fn rational_isogenies<'f>(
    curve: &ShortCurve<'f>,
    level: usize,
    trace: Option<&Integer>,
    evaluator: &Evaluator,
    stop: &Stop,
) -> Result<Vec<Isogeny<'f>>> {
    if *curve.field().p() == level {
        refuse!("the degree equals p, so the isogenies are Frobenius, which is inseparable, and its dual");
    }
    let mut isogenies = unsorted(curve, level, trace, evaluator, stop)?;
    isogenies.sort_by_cached_key(Isogeny::sort_key);
    Ok(isogenies)
}
