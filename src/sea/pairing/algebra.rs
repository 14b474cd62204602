//! A Galois algebra F_p[X]/(h) with a cyclic group, by the matrices of its linear maps. An element is a row.

use crate::kernel::Matrix;
use crate::poly::{Matrices, Poly, series};

/// F_p[X]/(h) of a degree m ≥ 2, with a generator σ of its automorphisms.
pub struct CyclicAlgebra<'a, 'f> {
    pub matrices: &'a Matrices<'f>,
    modulus: Poly<'f>,
    one: Matrix,
    /// X^m mod h.
    top: Matrix,
    pub generator: Matrix,
    /// σ^k(X) in row k.
    conjugates: Matrix,
}

/// The algebra that a subgroup fixes, with a map onto it that is linear over it.
pub struct Subalgebra<'a, 'f> {
    /// Nothing stands for F_p.
    pub algebra: Option<CyclicAlgebra<'a, 'f>>,
    pub projection: Matrix,
}

impl<'a, 'f> CyclicAlgebra<'a, 'f> {
    /// `conjugate` is σ(X).
    pub fn new(matrices: &'a Matrices<'f>, modulus: &Poly<'f>, conjugate: &Poly<'f>) -> Self {
        let (m, field) = (modulus.degree(), modulus.field());
        let [one, x, top, conjugate] =
            [&Poly::monomial(field, 0), &Poly::monomial(field, 1), &(modulus * -1), conjugate]
                .map(|poly| matrices.row(poly, m));
        let generator = matrices.orbit(one.clone(), &times_powers_of_x(matrices, &one, &top, conjugate, m), m);
        let conjugates = matrices.orbit(x, &generator, m);
        Self { matrices, modulus: modulus.clone(), one, top, generator, conjugates }
    }

    pub fn degree(&self) -> usize {
        self.modulus.degree()
    }

    /// The map that multiplies by an element.
    pub fn multiplication(&self, element: Matrix) -> Matrix {
        times_powers_of_x(self.matrices, &self.one, &self.top, element, self.degree())
    }

    /// The rows X^m … X^(2m−2).
    pub fn high_powers(&self) -> Matrix {
        times_powers_of_x(self.matrices, &self.one, &self.top, self.top.clone(), self.degree() - 1)
    }

    /// σ^k, for k < m.
    pub fn automorphism(&self, k: usize) -> Matrix {
        if k == 1 {
            return self.generator.clone();
        }
        let image = self.matrices.collect(1, self.degree(), |_, j| self.conjugates.entry(k, j));
        self.matrices.orbit(self.one.clone(), &self.multiplication(image), self.degree())
    }

    /// The subalgebra of the period η, the sum of the conjugates of X under the subgroup of this order. Nothing if the
    /// period has too low a degree.
    ///
    /// With M the minimal polynomial of η, Σ Tr(v·η^i)/T^(i+1) is a fraction over M. The projection takes v to its
    /// numerator at T = η, which for a v of the subalgebra is v·M′(η)·order.
    pub fn fixed_by(&self, order: usize) -> Option<Subalgebra<'a, 'f>> {
        let (matrices, h, field) = (self.matrices, &self.modulus, self.modulus.field());
        let (m, degree) = (self.degree(), self.degree() / order);
        let traces = matrices.row(&h.derivative().reverse(m).mul_low(&series::inverse(&h.reverse(m + 1), m), m), m);
        if degree == 1 {
            return Some(Subalgebra { algebra: None, projection: matrices.transposed(&traces) });
        }
        let subgroup = matrices.collect(1, m, |_, k| self.one.entry(0, k % degree));
        let period = matrices.product(&subgroup, &self.conjugates);
        let moved_period = matrices.product(&period, &self.generator);
        // Tr(X^j·η^i) stands in row i and column j.
        let table = matrices.orbit(traces, &matrices.transposed(&self.multiplication(period)), degree + 1);
        let sums = matrices.poly(&matrices.collect(1, degree + 1, |_, i| table.entry(i, 0)));
        let minimal = Poly::with_power_sums(&sums.scale(&(field.one() / order as i64)), degree);
        let coefficients = matrices.row(&minimal, degree + 1);
        let projection = matrices.product(
            &matrices.collect(m, degree, |j, i| table.entry(i, j)),
            &matrices.collect(degree, degree, |i, k| coefficients.entry(0, i + k + 1)),
        );
        let inverse = (minimal.derivative() * order as i64).inverse_modulo(&minimal)?;
        let conjugate = (matrices.poly(&matrices.product(&moved_period, &projection)) * inverse).rem(&minimal);
        Some(Subalgebra { algebra: Some(Self::new(matrices, &minimal, &conjugate)), projection })
    }
}

/// So many rows g·X^i mod h, where `top` is X^m mod h.
fn times_powers_of_x(matrices: &Matrices, one: &Matrix, top: &Matrix, g: Matrix, count: usize) -> Matrix {
    let m = top.columns();
    matrices.sequence(g, count, |row| {
        let weights = matrices.collect(1, 2, |_, i| if i == 0 { one.entry(0, 0) } else { row.entry(0, m - 1) });
        let parts =
            matrices.collect(2, m, |i, j| if i == 0 { row.entry(0, j.wrapping_sub(1)) } else { top.entry(0, j) });
        matrices.product(&weights, &parts)
    })
}
