//! Linear algebra over a prime field, and products modulo Z^n − 1, on the kernel's matrices.
//!
//! A polynomial is a row, and row j of a linear map is the image of X^j. Entries are held times the kernel's radix.

use super::Poly;
use crate::field::{Field, Fp};
use crate::kernel::{Entry, Matrix, MatrixPlan};

/// The matrices of at most n rows and n columns.
pub struct Matrices<'f> {
    plan: MatrixPlan<'f>,
    radix: Fp<'f>,
    over_radix: Fp<'f>,
}

impl<'f> Matrices<'f> {
    /// None for the few p that the kernel itself works modulo.
    pub fn new(field: &'f Field, n: usize) -> Option<Self> {
        let plan = MatrixPlan::new(field.kernel(), n)?;
        let radix = field.element(plan.radix());
        Some(Self { plan, over_radix: radix.inverse()?, radix })
    }

    pub fn field(&self) -> &'f Field {
        self.radix.field()
    }

    /// The first `len` coefficients of a polynomial.
    pub fn row(&self, poly: &Poly<'f>, len: usize) -> Matrix {
        self.plan.row(&poly.scale(&self.radix).to_batch().slice(0..len))
    }

    /// The reverse of `row`.
    pub fn poly(&self, row: &Matrix) -> Poly<'f> {
        Poly::from_batch(self.field(), &self.plan.digits(row)).scale(&self.over_radix)
    }

    /// The matrix with the given entry in each row and column.
    pub fn collect<'m>(&self, rows: usize, columns: usize, entry: impl Fn(usize, usize) -> Entry<'m>) -> Matrix {
        self.plan.collect(rows, columns, entry)
    }

    pub fn transposed(&self, a: &Matrix) -> Matrix {
        self.collect(a.columns(), a.rows(), |i, j| a.entry(j, i))
    }

    /// a + b, where neither is a sum itself.
    pub fn sum(&self, a: Matrix, b: &Matrix) -> Matrix {
        self.plan.sum(a, b)
    }

    pub fn product(&self, a: &Matrix, b: &Matrix) -> Matrix {
        self.plan.product(a, b)
    }

    /// The product of polynomials in X and Z modulo Z^n − 1. Row i holds the n coefficients that go with X^i.
    pub fn polynomial_product(&self, a: &Matrix, b: &Matrix) -> Matrix {
        self.plan.polynomial_product(a, b)
    }

    /// So many rows: `start`, its image under a linear map, the image of that, and so on.
    pub fn orbit(&self, start: Matrix, map: &Matrix, count: usize) -> Matrix {
        self.sequence(start, count, |row| self.product(row, map))
    }

    /// The same under any function that keeps the length of a row.
    pub fn sequence(&self, start: Matrix, count: usize, next: impl Fn(&Matrix) -> Matrix) -> Matrix {
        let mut rows = vec![start];
        for i in 1..count {
            rows.push(next(&rows[i - 1]));
        }
        self.collect(count, rows[0].columns(), |i, j| rows[i].entry(0, j))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::fields;
    use crate::runtime::Rng;

    fn from_rows<'f>(matrices: &Matrices<'f>, rows: &[Poly<'f>], columns: usize) -> Matrix {
        let rows: Vec<_> = rows.iter().map(|row| matrices.row(row, columns)).collect();
        matrices.collect(rows.len(), columns, |i, j| rows[i].entry(0, j))
    }

    fn to_rows<'f>(matrices: &Matrices<'f>, a: &Matrix) -> Vec<Poly<'f>> {
        (0..a.rows()).map(|i| matrices.poly(&matrices.collect(1, a.columns(), |_, j| a.entry(i, j)))).collect()
    }

    /// Every factor is a sum of two, and in the second round all of its entries are held as p/2. The sizes of p lie either
    /// side of those at which the kept primes change.
    #[test]
    fn products_are_those_of_the_polynomials() {
        let mut rng = Rng::new(8);
        for field in &fields(&[20, 44, 47, 93, 96, 192, 242, 290, 530, 700]) {
            for (m, n, is_extreme) in [(1, 5, false), (3, 7, false), (9, 19, false), (9, 19, true)] {
                let matrices = Matrices::new(field, n).unwrap();
                let mut operand = |rows: usize, columns: usize| {
                    let mut entry = || if is_extreme { &matrices.over_radix / 2 } else { field.random(&mut rng) };
                    let half = Vec::from_iter((0..rows).map(|_| Poly::new(field, (0..columns).map(|_| entry()))));
                    let matrix = from_rows(&matrices, &half, columns);
                    (matrices.sum(matrix.clone(), &matrix), Vec::from_iter(half.iter().map(|row| row * 2)))
                };
                let ((a, a_rows), (b, b_rows), (c, c_rows)) = (operand(m, n), operand(m, n), operand(n, m));
                let mut linear = vec![Poly::zero(field); n];
                let mut cyclic = vec![Poly::zero(field); 2 * m - 1];
                for j in 0..m {
                    for i in 0..n {
                        linear[i] = &linear[i] + a_rows[j].scale(&c_rows[i].coefficient(j));
                    }
                    for i in 0..m {
                        let product = &a_rows[i] * &b_rows[j];
                        cyclic[i + j] = &cyclic[i + j] + product.truncate(n) + product.shift_down(n);
                    }
                }
                assert_eq!(to_rows(&matrices, &matrices.product(&c, &a)), linear, "{}", field.p());
                assert_eq!(to_rows(&matrices, &matrices.polynomial_product(&a, &b)), cyclic, "{}", field.p());
            }
        }
    }
}
