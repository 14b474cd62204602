//! The numbered candidates of a search. This is a promise to users: a seed must always give the same curves.

use rug::Integer;
use rug::integer::Order;
use sha3::Shake256;
use sha3::digest::ExtendableOutput;

use super::{Candidates, Request};
use crate::curve::{Curve, Form, Model};
use crate::field::{Field, Fp};

/// With this many draws for each curve that there is, every curve has come up, bar a chance of e^−64 each.
const DRAWS_PER_CURVE: u32 = 64;

/// The generator `shake256-v1`: SHAKE256 of the text `seacount/1/LABEL/INDEX/SEED`, read as a big-endian
/// integer of 16 bytes more than the bound has, and reduced modulo the bound.
pub fn draw(seed: &str, label: &str, index: u64, bound: &Integer) -> Integer {
    let mut bytes = vec![0; bound.significant_bits().div_ceil(8) as usize + 16];
    Shake256::digest_xof(format!("seacount/1/{label}/{index}/{seed}"), &mut bytes);
    Integer::from_digits(&bytes, Order::Msf) % bound
}

impl Request {
    /// How many candidates there are.
    pub fn len(&self) -> u64 {
        let q = self.field.order();
        let count = match &self.candidates {
            Candidates::Ordered { from, to, step } if self.field.degree() > 1 => {
                self.range_len(from, to.as_ref(), step)
            }
            Candidates::Ordered { from, to: Some(to), step } => {
                (Integer::from(to - from).div_rem_floor(step.clone()).0 + 1u32).clamp(&Integer::ZERO, q)
            }
            Candidates::Ordered { .. } => q.clone(),
            Candidates::Seeded(_) if self.goal.form == Form::Weierstrass && self.a.is_none() => {
                q.clone().square() * DRAWS_PER_CURVE
            }
            Candidates::Seeded(_) => q.clone() * DRAWS_PER_CURVE,
            Candidates::Published(published) => published.len(q, q.clone() * DRAWS_PER_CURVE),
        };
        count.to_u64().unwrap_or(u64::MAX)
    }

    /// How many of them are tried.
    pub fn end(&self) -> u64 {
        self.len().min(self.limit.unwrap_or(u64::MAX))
    }

    /// The candidate at an index, unless it is singular. In characteristic 2 and 3, where the short form has no
    /// ordinary curves, a is the coefficient of x².
    pub fn candidate(&self, field: &Field, index: u64) -> Option<Curve> {
        let coefficient: &dyn Fn(&str) -> Integer = match &self.candidates {
            Candidates::Seeded(seed) => &move |label| draw(seed, label, index, field.order()),
            Candidates::Ordered { from, step, .. } => {
                &move |_| (field.numbered(step) * field.numbered(&index.into()) + field.numbered(from)).to_integer()
            }
            Candidates::Published(published) => {
                return Curve::with_model(self.field.clone(), published.model(field, self.a.as_ref(), index)?).ok();
            }
        };
        let a = || self.a.clone().unwrap_or_else(|| coefficient("a"));
        let model = match self.goal.form {
            Form::Weierstrass if *field.p() == 2 => Model::Binary { a: a(), b: coefficient("b") },
            Form::Weierstrass if *field.p() == 3 => Model::Long([0.into(), a(), 0.into(), 0.into(), coefficient("b")]),
            Form::Weierstrass => Model::Weierstrass { a: a(), b: coefficient("b") },
            Form::Montgomery => Model::Montgomery { a: coefficient("a"), b: 1.into() },
            Form::Edwards => Model::Edwards { a: a(), d: coefficient("d") },
        };
        Curve::with_model(self.field.clone(), model).ok()
    }

    /// The twist of a seeded candidate, where it has the form asked for. Ordered candidates must stay in order.
    pub fn twist<'f>(&self, field: &'f Field, candidate: &Curve) -> Option<Curve> {
        let minus_one_twists = field.order().mod_u(4) == 3;
        let times = |number: &Integer, factor: Fp<'f>| (field.numbered(number) * factor).to_integer();
        let model = match (candidate.model().clone(), &self.candidates) {
            (_, Candidates::Ordered { .. }) => return None,
            (_, Candidates::Published(published)) if !(published.may_negate() && minus_one_twists) => return None,
            (Model::Weierstrass { a, b }, _) if minus_one_twists => {
                Model::Weierstrass { a, b: times(&b, field.int(-1)) }
            }
            (Model::Montgomery { a, b }, _) if minus_one_twists => Model::Montgomery { a: times(&a, field.int(-1)), b },
            (Model::Weierstrass { a, b }, _) if self.a.is_none() => {
                let d = field.non_square();
                Model::Weierstrass { a: times(&a, d.square()), b: times(&b, d.cube()) }
            }
            _ => return None,
        };
        Curve::with_model(self.field.clone(), model).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_generator_is_the_documented_one() {
        // Python: int.from_bytes(hashlib.shake_256(b"seacount/1/b/7/example").digest(24), "big") % (2**64 - 59)
        assert_eq!(draw("example", "b", 7, &(u64::MAX - 58).into()), 3228289481441202215_u64);
    }
}
