//! What stands for the card in a build without the feature `gpu`. There is never one.

mod least;

pub use least::Least;
use rug::Integer;

use crate::error::Result;
use crate::runtime::Stop;

pub enum Card {}

impl Card {
    pub fn open() -> Result<&'static Self, String> {
        Err("this seacount was built without its feature `gpu`; build it with `cargo build --release --features gpu`"
            .into())
    }

    pub fn name(&self) -> &str {
        match *self {}
    }

    pub fn budget(&self) -> usize {
        match *self {}
    }
}

pub enum CardField {}

impl CardField {
    pub fn new(
        card: &'static Card,
        _: &Integer,
        _: Least,
        _: Box<dyn Fn(String) + Send + Sync>,
    ) -> Result<Self, String> {
        match *card {}
    }

    pub fn card(&self) -> &'static Card {
        match *self {}
    }

    pub fn is_given_up(&self) -> bool {
        match *self {}
    }

    pub fn least(&self) -> Least {
        match *self {}
    }

    pub fn bytes_for_level(&self, _: usize) -> usize {
        match *self {}
    }

    pub fn bytes_for_prime(&self, _: usize) -> usize {
        match *self {}
    }

    pub fn attempt<R>(&self, _: &Stop, _: impl FnMut() -> Result<R>) -> Result<R> {
        match *self {}
    }
}
