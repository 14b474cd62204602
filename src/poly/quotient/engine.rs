//! What a back end must do for the algorithms of a quotient ring: powers, compositions, traces and searches.
//!
//! Those algorithms never look inside a value, so it may rest in any form and in any memory between their steps. A value
//! serves only the engine that made it.

use std::any::Any;
use std::sync::Arc;

use crate::field::{Field, Fp, Vector};
use crate::poly::Poly;

const FOREIGN: &str = "a value of another engine";

/// An element of a [`QuotientRing`](super::QuotientRing).
#[derive(Clone)]
pub struct Residue(Arc<dyn Any + Send + Sync>);

impl Residue {
    pub(in crate::poly) fn new(value: impl Any + Send + Sync) -> Self {
        Self(Arc::new(value))
    }

    pub(in crate::poly) fn get<T: Any>(&self) -> &T {
        self.0.downcast_ref().expect(FOREIGN)
    }
}

/// A residue made ready to be a factor. Making it is up to half the cost of a product.
pub struct Factor(Box<dyn Any + Send + Sync>);

impl Factor {
    pub(in crate::poly) fn new(value: impl Any + Send + Sync) -> Self {
        Self(Box::new(value))
    }

    pub(in crate::poly) fn get<T: Any>(&self) -> &T {
        self.0.downcast_ref().expect(FOREIGN)
    }
}

/// A residue in the middle of a long computation, in the form whose steps are the quickest.
pub struct Running(Box<dyn Any>);

impl Running {
    pub(in crate::poly) fn new(value: impl Any) -> Self {
        Self(Box::new(value))
    }

    pub(in crate::poly) fn get<T: Any>(&self) -> &T {
        self.0.downcast_ref().expect(FOREIGN)
    }

    pub(in crate::poly) fn get_mut<T: Any>(&mut self) -> &mut T {
        self.0.downcast_mut().expect(FOREIGN)
    }

    pub(in crate::poly) fn take<T: Any>(self) -> T {
        *self.0.downcast().expect(FOREIGN)
    }
}

/// Arithmetic modulo one monic f of degree d. Every product is divided by a radix ρ.
pub trait Engine: Send + Sync {
    /// ρ mod f.
    fn radix<'f>(&self, f: &Poly<'f>) -> Poly<'f>;
    /// The first d coefficients, as they are.
    fn hold(&self, a: &Poly) -> Residue;
    /// The reverse of `hold`.
    fn held<'f>(&self, field: &'f Field, a: &Residue) -> Poly<'f>;
    fn is_zero(&self, a: &Residue) -> bool;

    /// Σ c·a, where Σ|c| ≤ 16.
    fn combine(&self, terms: &[(i8, &Residue)]) -> Residue;
    fn scale(&self, a: &Residue, c: &Fp) -> Residue;
    fn factor(&self, a: &Residue) -> Factor;
    /// Σ c·a·b/ρ, where Σ|c| ≤ 2.
    fn product_sum(&self, terms: &[(i8, &Factor, &Factor)]) -> Residue;

    fn start(&self, a: &Residue) -> Running;
    fn copy(&self, a: &Running) -> Running;
    /// Replaces `a` by a²/ρ, times X if asked.
    fn square(&self, a: &mut Running, times_x: bool);
    /// Replaces `a` by a·b/ρ.
    fn multiply(&self, a: &mut Running, b: &Factor);
    fn finish(&self, a: Running) -> Residue;

    fn finish_as_factor(&self, a: Running) -> Factor {
        self.factor(&self.finish(a))
    }

    /// Whether products with this residue and with its cube are much cheaper than others.
    fn is_short(&self, _: &Residue) -> bool {
        false
    }

    /// Whether a table of powers is made sooner with squares than with products by one factor.
    fn prefers_squares(&self) -> bool {
        false
    }

    /// How many of the rows that are wanted a table has memory for.
    fn room(&self, wanted: usize) -> usize;
    /// An empty table for so many rows, in whose sums there will be at most so many terms.
    fn table(&self, rows: usize, terms: usize) -> Box<dyn Table + '_>;
}

/// Residues that are the rows of a matrix.
pub trait Table {
    fn push(&mut self, row: &Running);
    /// Σ g_(km + i)·row_i over the m rows, for each k below `count`, from the top down.
    fn parts<'t>(&'t self, g: &Residue, count: usize) -> Box<dyn Iterator<Item = Running> + 't>;
    /// a·b/ρ plus one of those sums.
    fn multiply_add(&self, a: Option<Running>, b: &Factor, part: Running) -> Running;
    /// The dot product of each row with the first d coefficients of (the reversal of a)·b.
    fn dots<'f>(&self, field: &'f Field, a: &Residue, b: &Residue) -> Vector<'f>;
}
