//! Reading and writing curves, integers and polynomials.

mod algebra;
mod element;
mod equation;
mod expression;
pub mod input;
pub mod names;
pub mod parameters;
pub mod picture;
pub mod polynomial;
pub mod published;
mod recipe;
pub mod record;
mod syntax;

pub use element::{parse_element, parse_field};
pub use expression::{parse_integer, parse_residue};
pub use names::named_curve;
pub use recipe::Recipe;

/// A piece of input, shortened and escaped for a message.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 48;
    let start: String = text.chars().take(SHOWN).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}
