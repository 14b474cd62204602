//! Number-theoretic transforms, and the convolutions that rest on them.

mod butterflies;
pub mod convolution;
mod passes;
pub mod plan;
pub mod residue_system;
