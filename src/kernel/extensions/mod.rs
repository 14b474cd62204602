//! What products over an extension of F_p need beyond those over F_p.

pub mod interpolation;
pub mod narrow_products;
pub mod point_crt;
