//! What a search keeps of a prime, so that it can come back for more once the curve is likely to pass.

use std::collections::HashMap;
use std::sync::Mutex;

use super::splitting::Splitting;
use crate::runtime::parallel::lock;

/// Whether a later task may come back if ℓ is an Atkin prime, and if it is an Elkies prime.
#[derive(Clone, Copy)]
pub struct Shelving {
    pub atkin: bool,
    pub elkies: bool,
}

impl Shelving {
    pub const NONE: Self = Self { atkin: false, elkies: false };
}

/// The splittings that a later task may come back to.
#[derive(Default)]
pub struct Shelf<'f>(Mutex<HashMap<u32, Splitting<'f>>>);

impl<'f> Shelf<'f> {
    pub(super) fn put(&self, l: u32, splitting: Splitting<'f>) {
        lock(&self.0).insert(l, splitting);
    }

    pub(super) fn take(&self, l: u32) -> Option<Splitting<'f>> {
        lock(&self.0).remove(&l)
    }
}
