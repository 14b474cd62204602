//! Counting in small characteristic, by the canonical lift (Satoh) and Newton's method (Harley).
//!
//! Let Z_q be the unramified ring above F_q, with its Frobenius σ. An ordinary j outside F_p² has one lift x with
//! Φ_p(x, σx) = 0. There dσx/dx = −Φ_X/Φ_Y is p times a unit, whose norm is 1/λ² for the eigenvalue λ of Frobenius
//! that is a unit (Serre and Tate). So t = ±(λ + q/λ), with no curve lifted.
//!
//! For p = 2 the arithmetic-geometric mean has a smaller equation. Its root x lies above 1/j, and 1/λ is the norm of
//! 1 + 4x (Mestre). For p = 3 the Hessian curves x·(U³ + V³ + W³) = UVW have one too. Its root x lies above 1/j, and λ is
//! the norm of 1 + 6x.

mod equation;
mod norm;
mod ring;
mod tower;

use rug::Integer;
use rug::ops::Pow;

use crate::error::Result;
use crate::field::Fp;
use crate::modpoly::{Evaluator, Invariant, Shape};
use crate::runtime::Stop;
use equation::{ModularEquation, Partials};
use tower::{Precisions, Tower};

/// The trace, up to sign, of the curves whose j-invariant is given and lies outside F_p². p must be below 2^32.
pub fn trace_up_to_sign(j: &Fp, evaluator: &Evaluator, stop: &Stop) -> Result<Integer> {
    let (field, p) = (j.field(), j.field().p());
    let hasse_width = Integer::from(field.order() << 4).sqrt() + 1u32;
    let precision = (3..).find(|&k| p.clone().pow(k) > hasse_width).expect("the powers have no end");
    let precisions = Precisions::new(field, 2 * precision + 2);
    let modulus = precisions.scalars(precision).p();
    let inverse = |unit: Integer| unit.invert(modulus).unwrap_or_default();
    let lambda = match p.to_u32() {
        Some(2) => inverse(by_small_equation(&ModularEquation::of_the_mean(), 4, j, &precisions, precision, stop)?),
        Some(3) => by_small_equation(&ModularEquation::of_hessian_curves(), 6, j, &precisions, precision, stop)?,
        _ => inverse(by_the_modular_polynomial(j, &precisions, precision, evaluator, stop)?),
    };
    let trace = (inverse(lambda.clone()) * field.order() + lambda).modulo(modulus);
    Ok(trace.clone().min(modulus - trace))
}

/// The norm of 1 + slope·x mod p^precision, for the root x of an equation that lies above 1/j.
fn by_small_equation<'f>(
    equation: &ModularEquation,
    slope: i64,
    j: &Fp<'f>,
    precisions: &'f Precisions<'f>,
    precision: u32,
    stop: &Stop,
) -> Result<Integer> {
    let tower = Tower::new(precisions, precision, stop)?;
    let x = equation.lift(&tower, &(j.field().one() / j), precision, stop)?.x;
    Ok(norm::near_one(&tower, &(x * slope + 1), 1, precision, stop)?)
}

/// ±1/λ mod p^precision, for p odd. The division by p takes one more digit.
fn by_the_modular_polynomial<'f>(
    j: &Fp<'f>,
    precisions: &'f Precisions<'f>,
    precision: u32,
    evaluator: &Evaluator,
    stop: &Stop,
) -> Result<Integer> {
    let shape = Shape { invariant: Invariant::Classical, level: j.field().p().to_usize_wrapping() };
    let modulus = precisions.scalars(precision + 1).p();
    let equation = ModularEquation::classical(&*evaluator.whole(shape, modulus, j.field().path(), stop)?, modulus);
    let tower = Tower::new(precisions, precision + 1, stop)?;
    let root = equation.lift(&tower, j, precision + 1, stop)?;
    let (wide, ring) = (tower.ring(precision + 1), tower.ring(precision));
    let Partials { by_x, by_y } = equation.partials(wide, &root.x, &wide.frobenius(&root.x));
    let inverse = root.invert(&tower, &by_y.modulo(ring.scalars()), precision) * -1;
    norm::square_root(&tower, &ring.mul(&by_x.divided(tower.scalars(1), ring.scalars()), &inverse), precision, stop)
}
