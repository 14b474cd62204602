//! The published ways of choosing a curve. Each fixes the candidates, the orders wanted and the base point.

use std::sync::{Arc, Mutex};

use rug::Integer;

use super::{Goal, constants};
use crate::curve::{BasePoint, Chart, Curve, Form, Model, Seed, Steps};
use crate::error::{Result, refuse};
use crate::field::{Field, FiniteField};
use crate::integer::factor::TRIAL_BOUND;
use crate::integer::is_probable_prime;
use crate::integer::small::primes_from;
use crate::runtime::parallel::lock;

/// The sizes of RFC 5639's curves, in the order in which they take their seeds from π and e.
const BRAINPOOL_BITS: [u32; 7] = [160, 192, 224, 256, 320, 384, 512];
/// Brainpool's candidates are found one after the other, so their number has a limit. No search comes near it.
const BRAINPOOL_CANDIDATES: u64 = 1 << 20;
/// RFC 5639 wants the embedding degree to exceed (q − 1)/100.
const MAX_EMBEDDING_INDEX: u64 = 100;
/// Over smaller fields a seed gives too few elements, and over larger ones no search would end.
const BITS: std::ops::RangeInclusive<u32> = 8..=4096;

/// A published way of choosing a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Procedure {
    /// ANSI X9.62, which gave the NIST curves: c·b² = a³, where c is the hash of a seed.
    X962,
    /// RFC 5639, appendix A.
    Brainpool,
    /// RFC 7748, appendix A, which gave Curve25519 and Curve448.
    Rfc7748,
    /// The Weierstrass curves of NUMS: a = −3 and the least b that makes both orders prime.
    Nums,
}

impl Procedure {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::X962 => "x962",
            Self::Brainpool => "brainpool",
            Self::Rfc7748 => "rfc7748",
            Self::Nums => "nums",
        }
    }

    fn brainpool_place(bits: u32) -> Option<usize> {
        BRAINPOOL_BITS.iter().position(|&size| size == bits)
    }

    /// The procedure's own prime of a size.
    pub(crate) fn prime(self, bits: u32) -> Result<Integer> {
        check_size(bits)?;
        let is_fit = |p: &Integer| p.mod_u(4) == 3 && is_probable_prime(p);
        match (self, Self::brainpool_place(bits)) {
            (Self::Brainpool, Some(place)) => {
                let mut seed = constants::seed_from_pi(place);
                loop {
                    let mut p = seed.expand(bits, bits);
                    while !is_fit(&p) {
                        p += 1;
                    }
                    if p.significant_bits() == bits {
                        return Ok(p);
                    }
                    seed = seed.plus(1);
                }
            }
            (Self::Brainpool, None) => {
                refuse!("Brainpool has primes of {BRAINPOOL_BITS:?} bits; for another size, give -p and --seed")
            }
            (Self::Nums, _) => {
                let mut p = Integer::from(1) << bits;
                while !is_fit(&p) {
                    p -= 1;
                }
                Ok(p)
            }
            _ => refuse!("{} does not choose its prime; give one with -p", self.name()),
        }
    }

    /// Whether the procedure has a seed of its own for this field, or needs none.
    pub(crate) fn goes_without_seed(self, p: &Integer) -> bool {
        self != Self::X962 && (self != Self::Brainpool || Self::brainpool_place(p.significant_bits()).is_some())
    }

    /// The form and the cofactors. X9.62 leaves the cofactors to the user.
    pub(crate) fn goal(self, p: &Integer) -> Goal {
        let (form, cofactor, twist_cofactor) = match self {
            Self::X962 | Self::Brainpool => (Form::Weierstrass, 1, None),
            Self::Rfc7748 => (Form::Montgomery, if p.mod_u(4) == 1 { 8 } else { 4 }, Some(4)),
            Self::Nums => (Form::Weierstrass, 1, Some(1)),
        };
        Goal { form, cofactor: cofactor.into(), twist_cofactor: twist_cofactor.map(Integer::from) }
    }
}

fn check_size(bits: u32) -> Result<()> {
    if !BITS.contains(&bits) {
        refuse!("a published procedure takes a prime of {} to {} bits", BITS.start(), BITS.end());
    }
    Ok(())
}

/// Brainpool's candidates so far. Where each begins depends on all those before it.
#[derive(Clone, Debug, Default)]
pub struct Chain(Arc<Mutex<Vec<Steps>>>);

/// It follows from the seed.
impl PartialEq for Chain {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Chain {}

impl Chain {
    fn steps(&self, seed: &Seed, p: &Integer, index: u64) -> Steps {
        let mut chain = lock(&self.0);
        while chain.len() as u64 <= index {
            let start = chain.last().map_or(0, |last| last.b + 1);
            chain.push(seed.brainpool_steps(p, start));
        }
        chain[index as usize]
    }
}

/// The candidates of a procedure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Published {
    /// Candidate i comes from the seed plus i.
    X962(Seed),
    Brainpool(Seed, Chain),
    /// A = 6, 10, 14, …
    Rfc7748,
    /// b = 1, 2, 3, …, or its negative.
    Nums,
}

impl Published {
    pub fn new(procedure: Procedure, field: &FiniteField, seed: Option<&str>) -> Result<Self> {
        let (p, name) = (field.p(), procedure.name());
        if field.degree() > 1 {
            refuse!("the published procedures work over prime fields only");
        }
        check_size(p.significant_bits())?;
        if matches!(procedure, Procedure::Brainpool | Procedure::Nums) && p.mod_u(4) != 3 {
            refuse!("{name} needs a prime that is 3 mod 4");
        }
        let parsed = || match seed.map(Seed::parse) {
            Some(Some(seed)) => Ok(seed),
            _ => refuse!("{name} needs a seed of 40 hex digits, or of a greater even number of them"),
        };
        Ok(match (procedure, seed, Procedure::brainpool_place(p.significant_bits())) {
            (Procedure::X962, ..) => Self::X962(parsed()?),
            (Procedure::Brainpool, None, Some(place)) => {
                Self::Brainpool(constants::seed_from_e(place), Chain::default())
            }
            (Procedure::Brainpool, ..) => Self::Brainpool(parsed()?, Chain::default()),
            (_, Some(_), _) => refuse!("{name} takes no seed"),
            (Procedure::Rfc7748, ..) => Self::Rfc7748,
            (Procedure::Nums, ..) => Self::Nums,
        })
    }

    pub fn procedure(&self) -> Procedure {
        match self {
            Self::X962(_) => Procedure::X962,
            Self::Brainpool(..) => Procedure::Brainpool,
            Self::Rfc7748 => Procedure::Rfc7748,
            Self::Nums => Procedure::Nums,
        }
    }

    /// The seed that the search begins with.
    pub fn seed(&self) -> Option<&Seed> {
        match self {
            Self::X962(seed) | Self::Brainpool(seed, _) => Some(seed),
            Self::Rfc7748 | Self::Nums => None,
        }
    }

    /// The seed whose first candidate this is.
    pub fn seed_of(&self, p: &Integer, index: u64) -> Option<Seed> {
        match self {
            Self::X962(seed) => Some(seed.plus(index)),
            Self::Brainpool(seed, chain) => Some(seed.plus(chain.steps(seed, p, index).a)),
            Self::Rfc7748 | Self::Nums => None,
        }
    }

    /// How many candidates there are. `draws` of a seed bring up every element.
    pub fn len(&self, p: &Integer, draws: Integer) -> Integer {
        match self {
            Self::X962(_) => draws,
            Self::Brainpool(..) => BRAINPOOL_CANDIDATES.into(),
            Self::Rfc7748 => Integer::from(p - 3) / 4,
            Self::Nums => Integer::from(p >> 1),
        }
    }

    /// The equation of a candidate, if there is one. X9.62 leaves the sign of b open, and the NIST curves have the
    /// greater root wherever both would do.
    pub fn model(&self, field: &Field, a: Option<&Integer>, index: u64) -> Option<Model> {
        let p = field.p();
        Some(match self {
            Self::X962(seed) => {
                let c = field.element(&seed.plus(index).element(p));
                let b = (field.element(a?).cube() * c.inverse()?).sqrt()?.to_integer();
                Model::Weierstrass { a: a?.clone(), b: Integer::from(p - &b).max(b) }
            }
            Self::Brainpool(seed, chain) => {
                let steps = chain.steps(seed, p, index);
                Model::Weierstrass { a: seed.plus(steps.a).element(p), b: seed.plus(steps.b).element(p) }
            }
            Self::Rfc7748 => Model::Montgomery { a: Integer::from(index) * 4 + 6, b: 1.into() },
            Self::Nums => Model::Weierstrass { a: (-3).into(), b: Integer::from(index) + 1 },
        })
    }

    /// Whether −b may take the place of b. That gives the twist if p ≡ 3 mod 4.
    pub fn may_negate(&self) -> bool {
        matches!(self, Self::X962(_) | Self::Nums)
    }

    /// The conditions on a prime order q beyond those of every search.
    pub fn admits(&self, p: &Integer, q: &Integer) -> bool {
        match self {
            Self::Brainpool(..) => q < p && embedding_index(p, q) < MAX_EMBEDDING_INDEX,
            Self::Nums => q < p,
            Self::X962(_) | Self::Rfc7748 => true,
        }
    }

    /// The base point of a candidate, whose subgroup has the prime order q.
    pub fn base_point(
        &self,
        field: &Field,
        curve: &Curve,
        index: u64,
        order: &Integer,
        q: &Integer,
    ) -> Option<BasePoint> {
        let chart = Chart::new(curve, field);
        match self {
            Self::Brainpool(seed, chain) => {
                let k = seed.plus(chain.steps(seed, field.p(), index).b + 1).element(field.p());
                chart.multiple_of_first_point(&k).or_else(|| chart.base_point(order, q))
            }
            Self::Rfc7748 => chart.least_point_of_order(q),
            Self::X962(_) | Self::Nums => chart.base_point(order, q),
        }
    }
}

/// (q − 1) over the order of p mod q, as far as the primes of trial division go. A larger prime r divides it with a
/// chance of 1/r², so all of them together with one below 2⁻¹⁹.
fn embedding_index(p: &Integer, q: &Integer) -> u64 {
    let (mut degree, mut index) = (Integer::from(q - 1), 1u64);
    for r in primes_from(2).take_while(|&r| r < u64::from(TRIAL_BOUND)).map(|r| r as u32) {
        while degree.is_divisible_u(r) && p.clone().pow_mod(&(degree.clone() / r), q).is_ok_and(|power| power == 1) {
            degree /= r;
            index = index.saturating_mul(r.into());
        }
    }
    index
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::named_curve;

    #[test]
    fn the_primes_are_the_published_ones() {
        for bits in BRAINPOOL_BITS {
            let published = named_curve(&format!("brainpoolP{bits}r1")).unwrap();
            assert_eq!(Procedure::Brainpool.prime(bits).unwrap(), *published.p());
        }
        for (bits, c) in [(256, 189), (384, 317), (512, 569)] {
            assert_eq!(Procedure::Nums.prime(bits).unwrap(), (Integer::from(1) << bits) - c);
        }
    }

    #[test]
    fn the_index_is_that_of_the_powers() {
        for p in 2..1009u64 {
            let order = std::iter::successors(Some(p), |power| (*power != 1).then(|| power * p % 1009)).count();
            assert_eq!(embedding_index(&p.into(), &1009.into()), 1008 / order as u64);
        }
    }
}
