//! The engine of the processor. Its residues are batches of digits.

mod reducer;
mod table;

pub use reducer::{Reducer, schoolbook_degree};

use super::engine::{Engine, Factor, Residue, Running, Table};
use crate::field::{Field, Fp};
use crate::kernel::{Batch, Operand};
use crate::poly::Poly;
use crate::runtime::memory;
use reducer::{Form, Prepared};

pub struct Processor<'f> {
    field: &'f Field,
    degree: usize,
    reducer: Reducer<'f>,
}

impl<'f> Processor<'f> {
    pub fn new(f: &Poly<'f>, reducer: Reducer<'f>) -> Self {
        Self { field: f.field(), degree: f.degree(), reducer }
    }
}

/// Elements of a prime field, each times c.
fn scaled(a: &Batch, c: &Fp) -> Batch {
    let kernel = c.field().kernel();
    let c = (c * c.field().element(&kernel.radix())).to_batch();
    kernel.products(&[(1, a.into(), Operand::Repeated(&c, 0))], a.len())
}

impl Engine for Processor<'_> {
    fn radix<'f>(&self, f: &Poly<'f>) -> Poly<'f> {
        self.reducer.radix(f)
    }

    fn hold(&self, a: &Poly) -> Residue {
        Residue::new(a.to_batch().slice(0..self.degree))
    }

    fn held<'f>(&self, field: &'f Field, a: &Residue) -> Poly<'f> {
        Poly::from_batch(field, a.get())
    }

    fn is_zero(&self, a: &Residue) -> bool {
        a.get::<Batch>().is_zero()
    }

    fn combine(&self, terms: &[(i8, &Residue)]) -> Residue {
        let terms: Vec<_> = terms.iter().map(|&(c, a)| (c, Operand::from(a.get::<Batch>()))).collect();
        Residue::new(self.field.kernel().combine(&terms, self.degree))
    }

    fn scale(&self, a: &Residue, c: &Fp) -> Residue {
        match self.field.degree() {
            1 => Residue::new(scaled(a.get(), c)),
            _ => self.hold(&self.held(c.field(), a).scale(c)),
        }
    }

    fn factor(&self, a: &Residue) -> Factor {
        Factor::new(self.reducer.factor(a.get()))
    }

    fn product_sum(&self, terms: &[(i8, &Factor, &Factor)]) -> Residue {
        Residue::new(self.reducer.product_sum(terms.iter().map(|&(c, a, b)| (c, a.get(), b.get()))))
    }

    fn start(&self, a: &Residue) -> Running {
        Running::new(self.reducer.start(a.get()))
    }

    fn copy(&self, a: &Running) -> Running {
        Running::new(a.get::<Form>().clone())
    }

    fn square(&self, a: &mut Running, times_x: bool) {
        self.reducer.square(a.get_mut(), times_x);
    }

    fn multiply(&self, a: &mut Running, b: &Factor) {
        self.reducer.multiply(a.get_mut(), b.get());
    }

    fn finish(&self, a: Running) -> Residue {
        Residue::new(self.reducer.finish(a.take()))
    }

    fn finish_as_factor(&self, a: Running) -> Factor {
        Factor::new(match (&self.reducer, a.take()) {
            (Reducer::Montgomery(plan), Form::Residues(a)) => Prepared::Transformed(plan.transform(a)),
            (reducer, a) => reducer.factor(&reducer.finish(a)),
        })
    }

    /// On limbs, a base as short as a curve's cubic is.
    fn is_short(&self, a: &Residue) -> bool {
        matches!(self.reducer, Reducer::Limbs(_)) && 3 * a.get::<Batch>().used_len() <= self.degree
    }

    /// Over an extension, and in residues, a product with a factor that has served before is the quicker.
    fn prefers_squares(&self) -> bool {
        self.field.degree() == 1 && !matches!(self.reducer, Reducer::Montgomery(_))
    }

    fn room(&self, wanted: usize) -> usize {
        // A coefficient is held twice as residues, each 4/3 of the size of its limbs.
        let row_bytes = self.degree * self.field.width() * 22;
        memory::allowance(wanted * row_bytes, 4) / row_bytes
    }

    fn table(&self, rows: usize, terms: usize) -> Box<dyn Table + '_> {
        Box::new(table::Rows::new(self, rows, terms))
    }
}
