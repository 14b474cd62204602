//! The check of a long run on the card, at the point X = 1.
//!
//! Every step makes a polynomial ±(a·b − c·d), and the card notes the four factors' values at 1. The next step's factors
//! show what value the result really has. A wrong coefficient anywhere changes that, so two products in F_p check a step.

use std::sync::Arc;

use rug::Integer;
use rug::integer::Order;

use crate::flint::limbs::add_product;
use crate::gpu::{CardPoly, Queue, fail};

/// The steps that are launched before they are checked.
const STEPS: usize = 32;

/// The sum of the coefficients, not reduced.
pub fn value_at_one(limbs: &[u64], p: &Integer) -> Integer {
    let width = p.as_limbs().len();
    let mut sum = vec![0; width + 2];
    limbs.chunks_exact(width).for_each(|coefficient| add_product(&mut sum, coefficient, &[1]));
    Integer::from_digits(&sum, Order::Lsf)
}

/// How a step is made of the result of the one before.
pub enum Chain {
    /// That is a, and the step gives a·b − c·d, for a d whose value is known.
    Whole { d: Arc<Integer> },
    /// a and c are its even and odd parts in some order, and the step gives the negative if so marked.
    Halves { is_negated: bool },
}

pub struct Ledger {
    chain: Chain,
    notes: Option<CardPoly>,
    steps: usize,
    /// The value of the result of the last step that was checked, if there is one.
    expected: Option<Integer>,
}

impl Ledger {
    /// With the value of the first polynomial, if that is known.
    pub fn new(chain: Chain, expected: Option<Integer>) -> Self {
        Self { chain, notes: None, steps: 0, expected }
    }

    /// The four places for the next step's notes.
    pub fn next(&mut self, queue: &Queue) -> CardPoly {
        if self.steps == STEPS {
            (self.expected, self.steps) = (self.audit(queue), 0);
        }
        self.steps += 1;
        self.notes.get_or_insert_with(|| queue.blank(4 * STEPS)).slice(4 * self.steps - 4..4 * self.steps)
    }

    /// Checks the noted steps, and gives the value that the last result must have.
    fn audit(&self, queue: &Queue) -> Option<Integer> {
        let (p, mut expected) = (queue.p(), self.expected.clone());
        let Some(notes) = &self.notes else { return expected };
        let limbs = queue.download(&notes.slice(0..4 * self.steps));
        let values =
            Vec::from_iter(limbs.chunks_exact(p.as_limbs().len()).map(|x| Integer::from_digits(x, Order::Lsf)));
        for [a, b, c, d] in values.as_chunks().0 {
            let (found, sign) = match &self.chain {
                Chain::Whole { d: known } => {
                    compare(Some(known), d, p);
                    (a.clone(), 1)
                }
                Chain::Halves { is_negated } => (Integer::from(a + c), if *is_negated { -1 } else { 1 }),
            };
            compare(expected.as_ref(), &found, p);
            expected = Some((Integer::from(a * b) - c * d) * sign);
        }
        expected
    }

    /// The limbs of the last result, once it and all steps have been checked.
    pub fn download(&self, queue: &Queue, result: &CardPoly) -> Vec<u64> {
        let limbs = queue.download(result);
        compare(self.audit(queue).as_ref(), &value_at_one(&limbs, queue.p()), queue.p());
        limbs
    }

    pub fn is_empty(&self) -> bool {
        self.steps == 0
    }
}

fn compare(expected: Option<&Integer>, found: &Integer, p: &Integer) {
    if expected.is_some_and(|expected| !expected.is_congruent(found, p)) {
        fail("a step of a long computation failed its check");
    }
}
