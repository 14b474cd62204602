//! Graeffe's steps on the card.

use super::ledger::{Chain, Ledger, value_at_one};
use crate::field::Field;
use crate::gpu::{CardPoly, Product, Queue};
use crate::poly::graeffe::Squarer;
use crate::poly::{Poly, Squared};

struct OnCard {
    queue: Queue,
    /// The denominator, and any numerator.
    polys: Vec<CardPoly>,
    ledgers: Vec<Ledger>,
    degree: usize,
}

/// Nothing if the card is not the quicker, or not at hand.
pub fn squarer(Squared { denominator, numerator }: &Squared) -> Option<Box<dyn Squarer>> {
    let (queue, degree) =
        (super::queue(denominator.field(), denominator.len(), denominator.len())?, denominator.degree());
    let limbs = [Some(denominator), numerator.as_ref()].into_iter().flatten().map(|f| &f.coefficients().limbs[..]);
    let polys = queue.upload(&Vec::from_iter(limbs.clone()));
    let ledger =
        |limbs| Ledger::new(Chain::Halves { is_negated: degree % 2 == 1 }, Some(value_at_one(limbs, queue.p())));
    let ledgers = limbs.map(ledger).collect();
    Some(Box::new(OnCard { queue, polys, ledgers, degree }))
}

impl Squarer for OnCard {
    fn step(&mut self, keeps_even: bool) {
        let Self { queue, polys, ledgers, degree } = self;
        let ([e, o], is_odd) = (polys[0].even_and_odd(), *degree % 2 == 1);
        let mut sums = Vec::new();
        for (index, (poly, ledger)) in polys.iter().zip(ledgers).enumerate() {
            // The denominator is its own numerator, of which the even part is kept.
            let ([u, v], keeps_even) = (poly.even_and_odd(), keeps_even || index == 0);
            let [with_e, with_o] = if keeps_even { [&u, &v] } else { [&v, &u] };
            let products = [
                Product::of(with_e, &e).negated_if(is_odd),
                Product::of(with_o, &o).times_x_if(keeps_even).negated_if(!is_odd),
            ];
            sums.push(queue.multiply(&products, *degree + 1, Some(&ledger.next(queue))));
        }
        *polys = queue.reduce(&Vec::from_iter(sums.iter().zip([0..*degree + 1, 0..*degree])));
    }

    fn squared<'f>(&self, field: &'f Field) -> Squared<'f> {
        let poly =
            |index: usize| Poly::from_limbs(field, self.ledgers[index].download(&self.queue, &self.polys[index]));
        Squared { denominator: poly(0), numerator: (self.polys.len() > 1).then(|| poly(1)) }
    }
}
