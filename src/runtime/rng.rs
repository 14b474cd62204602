//! The seeded generator behind every random choice, so that a run can be repeated.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use rug::Integer;
use rug::integer::Order;

use crate::error::{Error, Result};

pub struct Rng(ChaCha8Rng);

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// A generator seeded by all of some words.
    pub fn from_words(words: impl IntoIterator<Item = u64>) -> Self {
        Self::new(
            words
                .into_iter()
                .fold(0, |seed: u64, word| (seed.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)),
        )
    }

    /// A generator that nobody can predict, where the system has a source of randomness.
    pub fn unpredictable() -> Result<Self> {
        let mut key = [0; 32];
        getrandom::fill(&mut key)
            .map_err(|cause| Error::System(format!("the system gives no random bytes: {cause}")))?;
        Ok(Self(ChaCha8Rng::from_seed(key)))
    }

    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A value in [0, bound), with a bias below bound/2^64.
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.word()) * u128::from(bound)) >> 64) as u64
    }

    /// A value in [0, bound), with a bias below 2^−64.
    pub fn integer_below(&mut self, bound: &Integer) -> Integer {
        let words: Vec<u64> = (0..=bound.as_limbs().len()).map(|_| self.word()).collect();
        Integer::from_digits(&words, Order::Lsf) % bound
    }
}
