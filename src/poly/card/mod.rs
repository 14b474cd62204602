//! The card as a back end: for quotient rings, for Graeffe's steps, and for single products of long polynomials.

mod euclid;
mod ledger;
mod ring;
mod squaring;
#[cfg(all(test, feature = "gpu-vulkan"))]
mod tests;

pub(super) use euclid::steps;
pub(super) use ring::engine;
pub(super) use squaring::squarer;

use super::Poly;
use crate::field::Field;
use crate::gpu::{Product, Queue, fail};
use ledger::value_at_one;

/// The card, if it is at this thread's service and is the quicker for factors of these lengths.
fn queue(field: &Field, short: usize, long: usize) -> Option<Queue> {
    field.card()?.queue_for(short, long)
}

/// Sums of one or two products of some polynomials, which are named by their places. Nothing if the card is not the
/// quicker, or not at hand.
pub(super) fn product_sums<'f>(polys: &[&Poly<'f>], sums: &[&[[usize; 2]]]) -> Option<Vec<Poly<'f>>> {
    let field = polys[0].field();
    field.card()?;
    let lens = || sums.iter().copied().flatten().map(|pair| pair.map(|index| polys[index].len()));
    let queue = queue(field, lens().map(|[a, b]| a.min(b)).max()?, lens().map(|[a, b]| a.max(b)).max()?)?;
    let on_card = queue.upload(&Vec::from_iter(polys.iter().map(|poly| &poly.coefficients().limbs[..])));
    let unreduced = sums.iter().map(|pairs| {
        let products = Vec::from_iter(pairs.iter().map(|&[a, b]| Product::of(&on_card[a], &on_card[b])));
        let len = products.iter().map(|product| product.len()).max().unwrap_or(0);
        (queue.multiply(&products, len, None), len)
    });
    let unreduced: Vec<_> = unreduced.collect();
    let results = queue.reduce_to_limbs(&Vec::from_iter(unreduced.iter().map(|(sum, len)| (sum, 0..*len))));
    let at_one = Vec::from_iter(polys.iter().map(|poly| value_at_one(&poly.coefficients().limbs, field.p())));
    for (pairs, limbs) in sums.iter().zip(&results) {
        let expected: rug::Integer = pairs.iter().map(|&[a, b]| &at_one[a] * &at_one[b]).sum();
        if !expected.is_congruent(&value_at_one(limbs, field.p()), field.p()) {
            fail("a product failed its check");
        }
    }
    Some(results.into_iter().map(|limbs| Poly::from_limbs(field, limbs)).collect())
}
