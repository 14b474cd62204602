//! The few coarse operations that a card does, behind the feature `gpu`: products of long polynomials over a large F_p,
//! with their reduction mod p, and the floors of volcanoes. `docs/gpu.md` describes the method.
//!
//! The card serves a thread only inside [`CardField::attempt`]. A fault there unwinds to that call, which does the work
//! again without the card. So no operation returns an error, and the mathematics above knows of none.

#[macro_use]
mod stream;
mod basis;
mod budget;
mod byte_matrix;
mod card;
mod card_field;
mod floors;
mod kernels;
mod least;
mod polynomials;
mod reduction;
mod rows;

pub use card::Card;
pub use card_field::{CardField, Queue};
pub use floors::{Floor, Volcanoes, weber_exponents};
pub use least::Least;
pub use polynomials::{CardPoly, Product, Unreduced};
pub use rows::Rows;
pub use stream::fail;
