//! Tables of residues, held modulo the transform primes, where sums of their multiples need no reduction mod p.

use super::reducer::{Form, Prepared};
use super::{Processor, Reducer, scaled};
use crate::field::{Field, Vector};
use crate::kernel::{self, Batch, Convolution, Spectrum, Twist, transform_len};
use crate::poly::quotient::engine::{Factor, Residue, Running, Table};

/// The sums that are made in one pass over the rows.
const PARTS: usize = 8;

pub struct Rows<'e, 'f> {
    engine: &'e Processor<'f>,
    convolution: Convolution<'f>,
    rows: Vec<Spectrum>,
}

impl<'e, 'f> Rows<'e, 'f> {
    pub fn new(engine: &'e Processor<'f>, rows: usize, terms: usize) -> Self {
        let convolution = match &engine.reducer {
            Reducer::Montgomery(plan) => plan.linear_basis(),
            _ => Convolution::new(engine.field.kernel(), transform_len(engine.degree), Twist::Cyclic, 2, terms as f64),
        };
        Self { engine, convolution, rows: Vec::with_capacity(rows) }
    }
}

impl Table for Rows<'_, '_> {
    fn push(&mut self, row: &Running) {
        self.rows.push(match (&self.engine.reducer, row.get()) {
            (Reducer::Montgomery(plan), Form::Residues(row)) => plan.row(row),
            (_, Form::Digits(row)) => self.convolution.reduced_residues(row),
            (reducer, row) => self.convolution.reduced_residues(&reducer.finish(row.clone())),
        });
    }

    fn parts<'t>(&'t self, g: &Residue, count: usize) -> Box<dyn Iterator<Item = Running> + 't> {
        let Processor { field, reducer, .. } = self.engine;
        let scalars = match reducer {
            Reducer::Montgomery(plan) => {
                self.convolution.reduced_residues(&scaled(g.get(), &field.element(plan.scalar_radix())))
            }
            _ => self.convolution.reduced_residues(g.get()),
        };
        let rows: Vec<_> = self.rows.iter().collect();
        let starts: Vec<_> = (0..count).rev().map(|part| part * rows.len()).collect();
        let sums = (0..starts.len()).step_by(PARTS).flat_map(move |done| {
            self.convolution.weighted_sums(&rows, &scalars, &starts[done..starts.len().min(done + PARTS)])
        });
        Box::new(sums.map(Running::new))
    }

    fn multiply_add(&self, a: Option<Running>, b: &Factor, part: Running) -> Running {
        let (Processor { field, degree, reducer }, a) = (self.engine, a.map(Running::take::<Form>));
        if let (Reducer::Montgomery(plan), Prepared::Transformed(b)) = (reducer, b.get()) {
            let a = a.map(|a| if let Form::Residues(a) = a { a } else { unreachable!("a sum of another ring") });
            return Running::new(Form::Residues(plan.multiply_add(a, b, part.take())));
        }
        let part = self.convolution.coefficients(part.take(), *degree);
        let Some(mut a) = a else { return Running::new(Form::Digits(part)) };
        reducer.multiply(&mut a, b.get());
        let product = reducer.finish(a);
        Running::new(Form::Digits(field.kernel().combine(&[(1, (&product).into()), (1, (&part).into())], *degree)))
    }

    fn dots<'f>(&self, field: &'f Field, a: &Residue, b: &Residue) -> Vector<'f> {
        let d = self.engine.degree;
        let form = kernel::product(field.kernel(), &a.get::<Batch>().arrange(d, |i| (1, d - 1 - i)), b.get(), d);
        let dots = self.convolution.dots(&self.rows, &self.convolution.reduced_residues(&form));
        Vector::from_batch(field, &self.convolution.coefficients(dots, self.rows.len()))
    }
}
