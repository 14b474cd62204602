//! The j-invariants of a rectangle of isogenies, from its top row and left column.
//!
//! Ideals of two prime norms commute, so a vertex is a neighbour of the one on its left at the first level, and of the
//! one above at the second. It is the common root of two modular polynomials, and their gcd gives it with no
//! exponentiation (Enge and Sutherland).

use crate::error::Result;
use crate::field::{Arithmetic, Field, Fp, with_arithmetic};
use crate::modpoly::{Evaluator, Invariant, Shape};
use crate::poly::Poly;
use crate::runtime::{Stop, Stopped};

/// A vertex, with a word that is the same for equal j-invariants.
pub struct Vertex {
    pub key: u64,
    pub row: usize,
    pub column: usize,
}

/// The coefficient of X^a·Y^b in a modular polynomial, at [b][a].
type Matrix<E> = Vec<Vec<E>>;

pub struct Tiling<'f> {
    field: &'f Field,
    across: Matrix<Fp<'f>>,
    down: Matrix<Fp<'f>>,
}

/// Φ(x, Y).
fn evaluate<F: Arithmetic>(f: F, phi: &Matrix<F::Element>, x: &F::Element) -> Vec<F::Element> {
    phi.iter().map(|row| row.iter().rev().fold(f.zero(), |value, c| f.add(f.mul(value, x), c))).collect()
}

/// The root that two polynomials are known to share, unless they share more. Euclid's algorithm runs with no division.
fn common_root<F: Arithmetic>(f: F, mut long: Vec<F::Element>, mut short: Vec<F::Element>) -> Option<F::Element> {
    while short.len() > 2 {
        while long.len() >= short.len() {
            let (top, (leading, rest)) = (long.pop()?, short.split_last()?);
            let (offset, is_monic) = (long.len() - rest.len(), f.equal(leading, f.one()));
            for c in long[..offset].iter_mut().filter(|_| !is_monic) {
                *c = f.mul(&*c, leading);
            }
            for (c, term) in long[offset..].iter_mut().zip(rest) {
                *c = f.difference_of_products([c, leading], [&top, term]);
            }
        }
        long.truncate(long.iter().rposition(|c| !f.is_zero(c))? + 1);
        std::mem::swap(&mut long, &mut short);
    }
    Some(f.neg(f.div(&short[0], short.get(1)?)))
}

impl<'f> Tiling<'f> {
    /// For the levels of a step across and of a step down.
    pub fn new(field: &'f Field, levels: [usize; 2], evaluator: &Evaluator, stop: &Stop) -> Result<Self> {
        let matrix = |level: usize| -> Result<Matrix<Fp<'f>>> {
            let table =
                evaluator.whole(Shape { invariant: Invariant::Classical, level }, field.p(), field.path(), stop)?;
            let row =
                |row: &Vec<_>| Poly::new(field, row.iter().map(|c| field.element(c))).coefficients().iter().collect();
            Ok(table.matrix(field.p()).iter().map(row).collect())
        };
        Ok(Self { field, across: matrix(levels[0])?, down: matrix(levels[1])? })
    }

    /// The vertices, given the top row and the rest of the left column. Where a gcd leaves a choice, as it may in a
    /// small class group, all that lies below and to the right is left out.
    pub fn fill(&self, top: &[Fp<'f>], left: &[Fp<'f>], stop: &Stop) -> Result<Vec<Vertex>, Stopped> {
        with_arithmetic!(self.field, |f| self.fill_with(f, top, left, stop))
    }

    fn fill_with<F: Arithmetic>(
        &self,
        f: F,
        top: &[Fp<'f>],
        left: &[Fp<'f>],
        stop: &Stop,
    ) -> Result<Vec<Vertex>, Stopped> {
        let enter = |values: &[Fp]| values.iter().map(|x| f.enter(x.limbs())).collect::<Vec<_>>();
        let [across, down] = [&self.across, &self.down].map(|phi| phi.iter().map(|row| enter(row)).collect());
        let (mut line, left, mut vertices) = (enter(top), enter(left), Vec::new());
        for row in 0..=left.len() {
            stop.check()?;
            vertices.extend(line.iter().enumerate().map(|(column, j)| Vertex { key: f.key(j), row, column }));
            let Some(head) = left.get(row) else { break };
            line[0] = head.clone();
            for column in 1..line.len() {
                let (first, second) = (evaluate(f, &across, &line[column - 1]), evaluate(f, &down, &line[column]));
                let Some(j) = common_root(f, first, second) else {
                    line.truncate(column);
                    break;
                };
                line[column] = j;
            }
        }
        Ok(vertices)
    }
}
