//! The ways between digits and residues, and the reduction mod p from residues to residues.

pub mod explicit_crt;
pub mod paired_forms;
pub mod rebase;
pub mod transpose;
pub mod two_digit_forms;
