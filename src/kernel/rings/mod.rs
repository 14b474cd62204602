//! Long runs of products that stay in residues: modulo a polynomial, in Graeffe's steps, and of matrices.

pub mod graeffe;
pub mod matrix;
pub mod montgomery;
pub mod schoolbook;
pub mod separate_products;
