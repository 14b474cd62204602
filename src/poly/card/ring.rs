//! The engine of a quotient ring on the card, by Barrett's reduction.
//!
//! With μ = ⌊X^(2d)/f⌋, a product c of degree below 2d has the quotient q = ⌊⌊c/X^d⌋·μ/X^d⌋, and the remainder is the low
//! half of c − q·f. Residues and factors have one form, and the radix is 1.

use std::sync::Arc;

use rug::Integer;

use super::ledger::{Chain, Ledger, value_at_one};
use crate::field::{Field, Fp, Vector};
use crate::gpu::{CardPoly, Product, Queue, Rows};
use crate::poly::quotient::engine::{Engine, Factor, Residue, Running, Table};
use crate::poly::{Poly, series};

/// The weights of [`Engine::combine`] are at most this.
const MAX_WEIGHT: usize = 16;

struct OnCard {
    queue: Queue,
    degree: usize,
    modulus: CardPoly,
    /// f(1).
    at_one: Arc<Integer>,
    /// μ.
    reciprocal: CardPoly,
    /// The constants 0 … [`MAX_WEIGHT`].
    weights: CardPoly,
}

struct Checked {
    value: CardPoly,
    ledger: Ledger,
}

/// Nothing if the card is not the quicker, or not at hand.
pub fn engine(f: &Poly) -> Option<Box<dyn Engine>> {
    let (field, len) = (f.field(), f.len());
    let queue = super::queue(field, len, len)?;
    let reciprocal = series::inverse(&f.reverse(len), len).reverse(len);
    let weights = Vector::collect(field, (0..=MAX_WEIGHT as i64).map(|c| field.int(c)));
    let limbs = [f.coefficients(), reciprocal.coefficients(), &weights].map(|vector| &vector.limbs[..]);
    let [modulus, reciprocal, weights] = queue.upload(&limbs).try_into().ok()?;
    let at_one = Arc::new(value_at_one(limbs[0], field.p()));
    Some(Box::new(OnCard { queue, degree: f.degree(), modulus, at_one, reciprocal, weights }))
}

impl OnCard {
    fn running(&self, value: CardPoly) -> Running {
        Running::new(Checked { value, ledger: Ledger::new(Chain::Whole { d: self.at_one.clone() }, None) })
    }

    fn weight(&self, c: usize) -> CardPoly {
        self.weights.slice(c..c + 1)
    }

    /// A sum of products whose degrees are below d.
    fn short_sum(&self, products: &[Product]) -> CardPoly {
        let mut sum = self.queue.multiply(&products[..products.len().min(2)], self.degree, None);
        products.chunks(2).skip(1).for_each(|products| self.queue.multiply_add(&mut sum, products, None));
        self.queue.reduce(&[(&sum, 0..self.degree)]).remove(0)
    }

    /// One or two products mod f. Notes are for one, and take its factors and then q and f.
    fn remainder(&self, products: &[Product], notes: Option<CardPoly>) -> CardPoly {
        let (queue, d) = (&self.queue, self.degree);
        let mut sum = queue.multiply(products, 2 * d, notes.as_ref());
        let high = queue.reduce(&[(&sum, d..2 * d)]).remove(0);
        let scaled = queue.multiply(&[Product::of(&high, &self.reciprocal)], 2 * d, None);
        let quotient = queue.reduce(&[(&scaled, d..2 * d)]).remove(0);
        let multiple = Product::of(&quotient, &self.modulus).negated_if(true);
        queue.multiply_add(&mut sum, &[multiple], notes.map(|notes| notes.slice(2..4)).as_ref());
        queue.reduce(&[(&sum, 0..d)]).remove(0)
    }

    fn advance(&self, a: &mut Running, factor: Option<&CardPoly>, times_x: bool) {
        let Checked { value, ledger } = a.get_mut();
        let product = Product::of(value, factor.unwrap_or(value)).times_x_if(times_x);
        *value = self.remainder(&[product], Some(ledger.next(&self.queue)));
    }

    /// The value so far, once its steps have been checked.
    fn checked(&self, a: &Running) -> CardPoly {
        let Checked { value, ledger } = a.get();
        if !ledger.is_empty() {
            ledger.download(&self.queue, value);
        }
        value.clone()
    }
}

impl Engine for OnCard {
    fn radix<'f>(&self, f: &Poly<'f>) -> Poly<'f> {
        Poly::monomial(f.field(), 0)
    }

    fn hold(&self, a: &Poly) -> Residue {
        Residue::new(self.queue.upload(&[&a.coefficients().limbs])[0].slice(0..self.degree))
    }

    fn held<'f>(&self, field: &'f Field, a: &Residue) -> Poly<'f> {
        Poly::from_limbs(field, self.queue.download(a.get()))
    }

    /// The first coefficient nearly always tells.
    fn is_zero(&self, a: &Residue) -> bool {
        let vanishes =
            |len: usize| self.queue.download(&a.get::<CardPoly>().slice(0..len)).iter().all(|&limb| limb == 0);
        vanishes(1) && vanishes(self.degree)
    }

    fn combine(&self, terms: &[(i8, &Residue)]) -> Residue {
        let weights = Vec::from_iter(terms.iter().map(|(c, _)| self.weight(c.unsigned_abs().into())));
        let products =
            terms.iter().zip(&weights).map(|((c, a), weight)| Product::of(a.get(), weight).negated_if(*c < 0));
        Residue::new(self.short_sum(&Vec::from_iter(products)))
    }

    fn scale(&self, a: &Residue, c: &Fp) -> Residue {
        Residue::new(self.short_sum(&[Product::of(a.get(), &self.queue.upload(&[c.limbs()])[0])]))
    }

    fn factor(&self, a: &Residue) -> Factor {
        Factor::new(a.get::<CardPoly>().clone())
    }

    fn product_sum(&self, terms: &[(i8, &Factor, &Factor)]) -> Residue {
        let products = terms.iter().flat_map(|(c, a, b)| {
            std::iter::repeat_n(Product::of(a.get(), b.get()).negated_if(*c < 0), c.unsigned_abs().into())
        });
        Residue::new(self.remainder(&Vec::from_iter(products), None))
    }

    fn start(&self, a: &Residue) -> Running {
        self.running(a.get::<CardPoly>().clone())
    }

    fn copy(&self, a: &Running) -> Running {
        self.running(self.checked(a))
    }

    fn square(&self, a: &mut Running, times_x: bool) {
        self.advance(a, None, times_x);
    }

    fn multiply(&self, a: &mut Running, b: &Factor) {
        self.advance(a, Some(b.get()), false);
    }

    fn finish(&self, a: Running) -> Residue {
        Residue::new(self.checked(&a))
    }

    fn room(&self, wanted: usize) -> usize {
        wanted.min(Rows::room(&self.queue, self.degree))
    }

    fn table(&self, rows: usize, _: usize) -> Box<dyn Table + '_> {
        Box::new(CardTable { engine: self, rows: Rows::new(&self.queue, self.degree, rows) })
    }
}

struct CardTable<'e> {
    engine: &'e OnCard,
    rows: Rows,
}

impl Table for CardTable<'_> {
    fn push(&mut self, row: &Running) {
        self.rows.push(&row.get::<Checked>().value);
    }

    fn parts<'t>(&'t self, g: &Residue, count: usize) -> Box<dyn Iterator<Item = Running> + 't> {
        let g = g.get::<CardPoly>().clone();
        let sums = (0..count).step_by(Rows::SUMS).rev().flat_map(move |first| {
            let g = g.slice(first * self.rows.count()..g.len());
            self.rows.weighted_sums(&g, Rows::SUMS.min(count - first)).into_iter().rev()
        });
        Box::new(sums.map(|sum| self.engine.running(sum)))
    }

    fn multiply_add(&self, a: Option<Running>, b: &Factor, part: Running) -> Running {
        let Some(a) = a else { return part };
        let (a, one) = (&a.get::<Checked>().value, self.engine.weight(1));
        self.engine.running(
            self.engine.remainder(&[Product::of(a, b.get()), Product::of(&part.get::<Checked>().value, &one)], None),
        )
    }

    fn dots<'f>(&self, field: &'f Field, a: &Residue, b: &Residue) -> Vector<'f> {
        let (OnCard { queue, degree, .. }, a) = (self.engine, a.get::<CardPoly>());
        assert_eq!(a.len(), *degree, "a product has all its coefficients");
        let product = queue.multiply(&[Product::of(&a.reversed(), b.get())], 2 * degree, None);
        Vector::from_limbs(field, self.rows.dots(&queue.reduce(&[(&product, 0..*degree)])[0]))
    }
}
