//! Curves whose trace is known without the SEA algorithm, most of which it could not take.

use rug::Integer;

use super::method::{Method, Trace};
use super::on_points::is_trace;
use crate::cm;
use crate::curve::{Abscissas, LongCurve, ShortCurve};
use crate::field::Field;
use crate::modpoly::ModularPoint;
use crate::runtime::{Stop, Stopped};
use crate::sea::{Congruence, Kind};

/// The traces that p divides: those whose squares are 0, q, 2q, 3q or 4q.
pub fn supersingular_traces(field: &Field) -> Vec<Integer> {
    let squares = (1..=4u32).map(|k| field.order().clone() * k).filter(Integer::is_perfect_square);
    [Integer::ZERO].into_iter().chain(squares.flat_map(|square| [square.clone().sqrt(), -square.sqrt()])).collect()
}

/// t mod 3 or 5 in that characteristic, which is the norm of the Hasse invariant. For an ordinary curve over an
/// extension of F_2 it is t mod 4, by the trace of the a in y² + xy = x³ + a·x² + b.
pub fn first_digit(curve: &LongCurve) -> Option<Congruence> {
    let (p, [a1, a2, a3, ..]) = (curve.field().p().to_u32()?, &curve.coefficients);
    let (modulus, value) = match p {
        2 => (4, if ((a1 * a2 + a3) * a1.cube().inverse()?).trace().is_zero() { 1 } else { 3 }),
        3 => (3, curve.invariants.b2.norm().to_u32()?),
        5 => (5, curve.invariants.c4().norm().to_u32()?),
        _ => return None,
    };
    Some(Congruence::new(p, modulus, Kind::Elkies, vec![value]))
}

/// The first of some candidates that passes the test on points.
pub fn choose<'f>(
    curve: &dyn Abscissas<'f>,
    candidates: impl IntoIterator<Item = Integer>,
    method: Method,
) -> Option<Trace> {
    candidates.into_iter().find(|trace| is_trace(curve, trace)).map(|value| Trace { value, method })
}

/// The trace of a curve with j = 0 or 1728, whose endomorphisms include the order of this discriminant. In
/// characteristic 2 and 3 it is supersingular.
pub fn with_automorphisms(curve: &dyn Abscissas, discriminant: i64) -> Option<Trace> {
    let field = curve.field();
    let ordinary = if *field.p() > 3 { cm::traces(field, discriminant) } else { Vec::new() };
    choose(curve, ordinary, Method::ComplexMultiplication)
        .or_else(|| choose(curve, supersingular_traces(field), Method::Supersingular))
}

/// The trace of a curve with j ≠ 0, 1728, if it is supersingular.
pub fn supersingular(point: &ModularPoint, stop: &Stop) -> Result<Option<Trace>, Stopped> {
    // The points of order 2 are needed anyway, and rule out most curves.
    let mod_four = point.two_torsion(stop)?.trace_mod_four();
    let traces = supersingular_traces(point.j().field()).into_iter().filter(|trace| trace.mod_u(4) == mod_four);
    Ok(choose(point.curve(), traces, Method::Supersingular))
}

/// The trace of a curve with an endomorphism of degree ℓ² other than ±ℓ. If that has trace x, the
/// endomorphisms lie in the field of x² − 4ℓ².
pub fn degenerate_trace(curve: &ShortCurve, l: u32, stop: &Stop) -> Result<Option<Integer>, Stopped> {
    let l = i64::from(l);
    let mut discriminants: Vec<i64> = (0..2 * l).map(|x| cm::fundamental_part(x * x - 4 * l * l)).collect();
    discriminants.sort_unstable_by(|a, b| b.cmp(a));
    discriminants.dedup();
    for discriminant in discriminants {
        stop.check()?;
        if let Some(trace) = choose(curve, cm::traces(curve.field(), discriminant), Method::ComplexMultiplication) {
            return Ok(Some(trace.value));
        }
    }
    Ok(None)
}
