pub mod flint;
#[macro_use]
pub mod arith;
pub mod cli;
pub mod cm;
pub mod curve;
pub mod error;
pub mod format;
pub mod isogeny;
pub mod modpoly;
pub mod sea;
