//! Elliptic curves: the models that users give, and arithmetic on the short Weierstrass form.

mod division;
mod model;
mod point;
mod point_batch;
mod short;
mod two_torsion;

pub use division::DivisionValues;
pub use model::{Curve, MAX_FIELD_BITS, Model, check_modulus};
pub use point::Point;
pub use point_batch::{BatchAdder, PointBatch};
pub use short::ShortCurve;
pub use two_torsion::TwoTorsion;
