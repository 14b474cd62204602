//! The short problems of a half-gcd on the card, by Euclid's steps without inversions.
//!
//! Each remainder is held with its two cofactors below it, as one polynomial. Two eliminations of a leading term make a step.
//! No step waits for the host, so all are taken on trust that each lowers the degree by one. If one does not, all that follows
//! is zero.

use super::ledger::value_at_one;
use crate::gpu::{CardPoly, Least, Product, Queue, fail};
use crate::poly::Poly;

/// lead(b)·a − lead(a)·b, with b times X if it is the shorter.
fn eliminate(queue: &Queue, a: &CardPoly, b: &CardPoly) -> CardPoly {
    let [a_lead, b_lead] = [a, b].map(|f| f.slice(f.len() - 1..f.len()));
    let products = [Product::of(a, &b_lead), Product::of(b, &a_lead).times_x_if(a.len() > b.len()).negated_if(true)];
    queue.reduce(&[(&queue.multiply(&products, a.len(), None), 0..a.len() - 1)]).remove(0)
}

/// For the two remainders after so many steps, the cofactors of a and of b, and then the remainder itself. Nothing if the
/// card is not the quicker, or the steps are not of that kind.
pub fn steps<'f>([a, b]: &[Poly<'f>; 2], count: usize) -> Option<[[Poly<'f>; 3]; 2]> {
    let (field, gap) = (a.field(), count + 2);
    // A step has eight launches, where a product has four.
    let queue = super::queue(field, a.len() / 4, a.len())
        .filter(|_| a.degree() <= Least::MAX_EUCLID_DEGREE && a.len() == b.len() + 1)?;
    let packed = [(a, 0), (b, gap)].map(|(f, place)| f.shift_up(2 * gap) + Poly::monomial(field, place));
    let mut pair = queue.upload(&packed.each_ref().map(|f| &f.coefficients().limbs[..]));
    for _ in 0..count {
        pair[0] = eliminate(&queue, &eliminate(&queue, &pair[0], &pair[1]), &pair[1]);
        pair.swap(0, 1);
    }
    let rows = [0, 1].map(|row| {
        let f = Poly::from_limbs(field, queue.download(&pair[row]));
        [f.truncate(gap), f.shift_down(gap).truncate(gap), f.shift_down(2 * gap)]
    });
    let at_one = |f: &Poly| value_at_one(&f.coefficients().limbs, field.p());
    if rows.iter().any(|[u, v, r]| !(at_one(u) * at_one(a) + at_one(v) * at_one(b)).is_congruent(&at_one(r), field.p()))
    {
        fail("Euclid's steps failed their check");
    }
    (rows[0][2].len() == a.len() - count).then_some(rows)
}
