//! Products modulo a fixed monic f away from the lanes. FLINT divides with a stored inverse of f (Barrett).
//! Elements are the limbs of exactly deg f coefficients.

use crate::kernel::Batch;
use crate::poly::{Poly, series};

pub struct Barrett<'f> {
    modulus: Poly<'f>,
    /// The inverse of the reversal of f, to deg f terms.
    inverse: Poly<'f>,
}

/// An element, and after it the room in which it is squared.
#[derive(Clone)]
pub struct Coefficients(Vec<u64>);

impl<'f> Barrett<'f> {
    pub fn new(f: &Poly<'f>) -> Self {
        Self { modulus: f.clone(), inverse: series::inverse(&f.reverse(f.len()), f.degree()) }
    }

    /// Limbs in an element.
    fn size(&self) -> usize {
        self.modulus.degree() * self.modulus.field().width()
    }

    pub fn coefficients(&self, a: &Batch) -> Coefficients {
        Coefficients(self.modulus.field().kernel().unpack(a))
    }

    pub fn digits(&self, a: Coefficients) -> Batch {
        self.modulus.field().kernel().pack(&a.0[..self.size()])
    }

    fn reduce(&self, out: &mut [u64], quotient: &mut [u64], product: &[u64]) {
        let (f, inverse) = (&self.modulus.coefficients().limbs, &self.inverse.coefficients().limbs);
        with_context!(self.modulus.field(), |context| context.rem_with_inverse(out, quotient, product, f, inverse));
    }

    /// Σ c·a·b mod f.
    pub fn product_sum<'a>(
        &self,
        terms: impl Iterator<Item = (i8, &'a Coefficients, &'a Coefficients)>,
    ) -> Coefficients {
        let (field, size) = (self.modulus.field(), self.size());
        let [mut sum, mut product] = [2 * size, 2 * size - field.width()].map(|len| vec![0; len]);
        for (c, a, b) in terms {
            with_context!(field, |context| context.mul_into(&mut product, &a.0[..size], &b.0[..size]));
            for (sum, term) in sum.chunks_exact_mut(field.width()).zip(product.chunks_exact(field.width())) {
                (0..c).for_each(|_| field.add_limbs(sum, term));
                (c..0).for_each(|_| field.sub_limbs(sum, term));
            }
        }
        let mut out = vec![0; size];
        self.reduce(&mut out, &mut product[..size], &sum);
        Coefficients(out)
    }

    /// Replaces `a` by a² mod f, times X if asked.
    pub fn square(&self, a: &mut Coefficients, times_x: bool) {
        let (field, size) = (self.modulus.field(), self.size());
        a.0.resize(4 * size, 0);
        let (a, room) = a.0.split_at_mut(size);
        let (quotient, product) = room.split_at_mut(size);
        let (start, len) = (if times_x { field.width() } else { 0 }, 2 * size - field.width());
        product[..start].fill(0);
        with_context!(field, |context| context.mul_into(&mut product[start..start + len], a, a));
        match start + len {
            end if end > size => self.reduce(a, &mut quotient[..end - size], &product[..end]),
            _ => a.copy_from_slice(&product[..size]),
        }
    }
}
