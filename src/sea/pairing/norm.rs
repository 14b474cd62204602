//! The norm from A[Z]/(Z^ℓ − 1) to F_p[Z]/(Z^ℓ − 1), where A = F_p[X]/(h) is a Galois algebra with a cyclic group.
//!
//! It goes down a tower of subalgebras, one prime of the degree at a time and the least first, so that the long
//! products of conjugates are taken in small algebras. The result is right up to a factor in F_p, and so each step may
//! leave a unit of its algebra as a factor.

use super::algebra::CyclicAlgebra;
use crate::integer::small::factor;
use crate::kernel::Matrix;
use crate::runtime::{Stop, Stopped};

/// The norm of an element whose column c is the coefficient of Z^c. Nothing if a period has too low a degree, which
/// happens by chance in small fields.
pub fn norm(top: CyclicAlgebra, mut element: Matrix, stop: &Stop) -> Result<Option<Matrix>, Stopped> {
    let mut current = Some(top);
    while let Some(algebra) = current {
        let order = factor(algebra.degree() as u64)[0].0 as usize;
        let product = product_of_conjugates(&algebra, &element, order, stop)?;
        stop.check()?;
        let Some(below) = algebra.fixed_by(order) else { return Ok(None) };
        (element, current) = (apply(&algebra, &below.projection, &product), below.algebra);
    }
    Ok(Some(element))
}

/// A linear map, applied to each column.
fn apply(algebra: &CyclicAlgebra, map: &Matrix, columns: &Matrix) -> Matrix {
    algebra.matrices.product(&algebra.matrices.transposed(map), columns)
}

/// The product over the subgroup of this order. With s its generator, the product N_k of the first k conjugates has
/// N_(j+k) = N_j·s^j(N_k).
fn product_of_conjugates(
    algebra: &CyclicAlgebra,
    element: &Matrix,
    order: usize,
    stop: &Stop,
) -> Result<Matrix, Stopped> {
    let (matrices, m, columns) = (algebra.matrices, algebra.degree(), element.columns());
    let folding = matrices.transposed(&algebra.high_powers());
    let times_conjugate = |a: &Matrix, map: &Matrix, b: &Matrix| {
        stop.check()?;
        let whole = matrices.polynomial_product(a, &apply(algebra, map, b));
        stop.check()?;
        let high = matrices.product(&folding, &matrices.collect(m - 1, columns, |i, c| whole.entry(m + i, c)));
        Ok(matrices.sum(matrices.collect(m, columns, |i, c| whole.entry(i, c)), &high))
    };
    let s = algebra.automorphism(m / order);
    let mut product = element.clone();
    for bit in (0..order.ilog2()).rev() {
        let k = order >> (bit + 1);
        let s_to_the_k = if k == 1 { &s } else { &algebra.automorphism(k * m / order) };
        product = times_conjugate(&product, s_to_the_k, &product)?;
        if order >> bit & 1 == 1 {
            product = times_conjugate(element, &s, &product)?;
        }
    }
    Ok(product)
}
