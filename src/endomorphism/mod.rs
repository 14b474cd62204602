//! Endomorphism rings: finding them, joining the curves that share one, and building curves and class polynomials.

mod action;
pub mod choice;
mod class_polynomial;
mod component;
mod construct;
mod large_degree;
mod meeting;
mod path;
mod ring;
mod trial;

pub use action::IsogenyClass;
pub use class_polynomial::{ClassMethod, class_polynomial};
pub use component::{Component, Position};
pub use construct::cm_curve;
pub use large_degree::large_isogenies;
pub use path::PathFinder;
pub use ring::{FrobeniusOrder, Ring, RingFinder};

use rug::Integer;

/// The exponent of ℓ in the conductor of Z[π], which is the depth of the ℓ-volcanoes of this trace.
fn depth(p: &Integer, trace: &Integer, level: usize) -> usize {
    let (rest, valuation) = (Integer::from(p << 2) - trace.clone().square()).remove_factor(&level.into());
    // At 2, the field's own discriminant takes two or three of the factors unless it is odd.
    let own = if level > 2 || valuation % 2 == 0 && rest.mod_u(4) == 3 { 0 } else { 2 };
    (valuation.saturating_sub(own) / 2) as usize
}
