//! An owned vector of FLINT integers.

use flint3_sys as sys;
use rug::Integer;

/// `len` non-negative `fmpz` values, freed on drop.
pub(super) struct Integers(Vec<sys::fmpz>);

impl Integers {
    pub(super) fn zeros(len: usize) -> Self {
        Self(vec![0; len])
    }

    /// Reads one integer from each run of `width` limbs.
    pub(super) fn from_limbs(limbs: &[u64], width: usize) -> Self {
        let mut integers = Self::zeros(limbs.len() / width);
        for (value, source) in integers.0.iter_mut().zip(limbs.chunks_exact(width)) {
            // SAFETY: `value` is a valid fmpz, and `source` holds `width` > 0 limbs.
            unsafe { sys::fmpz_set_ui_array(value, source.as_ptr(), width as i64) };
        }
        integers
    }

    /// One positive integer.
    pub(super) fn of(n: &Integer) -> Self {
        assert!(n.is_positive());
        Self::from_limbs(n.as_limbs(), n.as_limbs().len())
    }

    /// Writes each integer, which must be a reduced residue, as `width` limbs.
    pub(super) fn write_limbs(&self, limbs: &mut [u64], width: usize) {
        for (value, target) in self.0.iter().zip(limbs.chunks_exact_mut(width)) {
            // SAFETY: FLINT writes exactly `width` limbs, which `target` holds.
            unsafe { sys::fmpz_get_ui_array(target.as_mut_ptr(), width as i64, value) };
        }
    }

    pub(super) fn as_ptr(&self) -> *const sys::fmpz {
        self.0.as_ptr()
    }

    pub(super) fn as_mut_ptr(&mut self) -> *mut sys::fmpz {
        self.0.as_mut_ptr()
    }
}

impl Drop for Integers {
    fn drop(&mut self) {
        for value in &mut self.0 {
            // SAFETY: each entry is a valid fmpz that nothing uses again.
            unsafe { sys::fmpz_clear(value) };
        }
    }
}
