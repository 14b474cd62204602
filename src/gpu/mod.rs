//! The few coarse operations that a card does, behind the feature `gpu`: products of long polynomials over a large F_p,
//! with their reduction mod p, and the floors of volcanoes. `docs/gpu.md` describes the method.
//!
//! The card serves a thread only inside [`CardField::attempt`]. A fault there unwinds to that call, which does the work
//! again without the card. So no operation returns an error, and the mathematics above knows of none.

/// Items that only a build with the feature has.
macro_rules! with_gpu {
    ($($item:item)*) => { $(#[cfg(feature = "gpu")] $item)* };
}

#[cfg(not(feature = "gpu"))]
mod absent;
#[cfg(not(feature = "gpu"))]
pub use absent::{Card, CardField};

with_gpu! {
    #[macro_use]
    mod stream;
    mod basis;
    mod budget;
    mod byte_matrix;
    mod card;
    mod card_field;
    mod floors;
    mod kernels;
    mod polynomials;
    mod reduction;
    mod rows;

    pub use card::Card;
    pub use card_field::{CardField, Queue};
    pub use floors::{Floor, Volcanoes, weber_exponents};
    pub use polynomials::{CardPoly, Product, Unreduced};
    pub use rows::Rows;
    pub use stream::fail;
}

/// Hears that the processor has taken over, and why.
pub type Notice = Box<dyn Fn(String) + Send + Sync>;

/// The least work that goes to the card. Below it, the launches take longer than the processor's share of the work.
#[derive(Clone, Copy, Debug)]
pub struct Least {
    /// The length of a polynomial.
    pub len: usize,
    /// The level of a modular polynomial.
    pub level: usize,
}

impl Least {
    /// Euclid's steps go to the card up to this degree, at which they still take no longer than their launches.
    pub const MAX_EUCLID_DEGREE: usize = 256;

    /// Over a prime field of this size. The processor's time for a coefficient is quadratic in it.
    pub fn of(bits: u32) -> Self {
        Self { len: ((3e9 / f64::from(bits).powi(2)) as usize).max(16), level: 700 }
    }
}
