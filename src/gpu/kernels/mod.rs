//! The code that runs on the card. CubeCL compiles it there, when it is first launched.
// Kernels have few of the integers' methods, and take each buffer as an argument.
#![allow(clippy::manual_div_ceil, clippy::manual_is_multiple_of, clippy::too_many_arguments)]

pub mod bytes;
pub mod convolve;
pub mod floor;
pub mod interpolate;
pub mod linear;
mod narrow;
pub mod tensor;
pub mod tree;
pub mod wide;

/// All of that code, which names the folder that its compiled form is kept in.
pub const SOURCES: [&str; 9] = [
    include_str!("bytes.rs"),
    include_str!("convolve.rs"),
    include_str!("floor.rs"),
    include_str!("interpolate.rs"),
    include_str!("linear.rs"),
    include_str!("narrow.rs"),
    include_str!("tensor.rs"),
    include_str!("tree.rs"),
    include_str!("wide.rs"),
];
