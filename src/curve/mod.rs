//! Elliptic curves: the models that users give, and arithmetic on the Weierstrass forms.

mod division;
mod group;
mod invariants;
mod ladder;
mod long;
mod model;
mod own_point;
mod rational;
mod seed;
mod short;
mod subgroup;
mod sums;
mod sylow;
mod ternary;
mod three_torsion;
mod two_torsion;
mod velu;
mod zeta;

pub use division::{DivisionValues, division_polynomial};
pub use group::{Affine, Group, Point};
pub use invariants::Invariants;
pub use ladder::{Abscissa, Abscissas, KummerLine};
pub use long::LongCurve;
pub use model::{Curve, Form, Model};
pub use rational::RationalCurve;
pub use seed::{Origin, Seed, Steps};
pub use short::ShortCurve;
pub use subgroup::{BasePoint, Chart};
pub use sums::INFINITY_KEY;
pub use sylow::two_adic_valuation;
pub use three_torsion::shows_subgroup_of_order_three;
pub use two_torsion::TwoTorsion;
pub use velu::velu_codomain;
pub use zeta::extended_trace;
