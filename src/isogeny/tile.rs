//! The j-invariants of a rectangle of isogenies, from its top row and left column.
//!
//! Ideals of two prime norms commute, so a vertex is a neighbour of the one on its left at the first level, and of the
//! one above at the second. It is the common root of two modular polynomials, and their gcd gives it with no
//! exponentiation (Enge and Sutherland).

use crate::error::Result;
use crate::field::{Arithmetic, Field, Fp, Fraction, common_root, with_arithmetic};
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

/// The shorter of two monic polynomials, and the remainder of the other by it.
fn divided<F: Arithmetic>(f: F, mut pair: [Vec<F::Element>; 2]) -> [Vec<F::Element>; 2] {
    pair.sort_by_key(Vec::len);
    let [short, long] = &mut pair;
    let d = short.len() - 1;
    for shift in (0..long.len() - d).rev() {
        for i in 0..d {
            long[shift + i] = f.sub(&long[shift + i], f.mul(&long[shift + d], &short[i]));
        }
    }
    long.truncate(trimmed_len(f, &long[..d]));
    pair
}

fn trimmed_len<F: Arithmetic>(f: F, poly: &[F::Element]) -> usize {
    poly.iter().rposition(|c| !f.is_zero(c)).map_or(0, |top| top + 1)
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
                let [mut short, mut rest] =
                    divided(f, [evaluate(f, &across, &line[column - 1]), evaluate(f, &down, &line[column])]);
                let Fraction { numerator, denominator } =
                    common_root(f, &mut short, &mut rest, |poly| trimmed_len(f, poly));
                if f.is_zero(&denominator) {
                    line.truncate(column);
                    break;
                }
                line[column] = f.div(numerator, denominator);
            }
        }
        Ok(vertices)
    }
}
