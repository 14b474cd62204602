//! Polynomial arithmetic over F_p through FLINT's generic rings.
//!
//! A residue is `width` limbs below p, and a polynomial is its residues end to end, constant first. That is
//! FLINT's own layout for `nmod` (one limb) and `mpn_mod` (up to 16); larger moduli are copied to `fmpz_mod`.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;

use flint3_sys as sys;

use super::integers::Integers;
use super::limbs;
use super::shaped::Shaped;

const MPN_MOD_WIDTHS: std::ops::RangeInclusive<usize> = 2..=16;

// SAFETY: this is the declaration in FLINT's mpn_mod.h, which the bindings leave out.
unsafe extern "C" {
    fn _gr_ctx_init_mpn_mod(context: *mut sys::gr_ctx_struct, modulus: *const u64, limbs: i64) -> c_int;
}

/// FLINT's description of one prime field, or of the residues modulo another number.
pub struct Context {
    raw: Box<sys::gr_ctx_struct>,
    modulus: Vec<u64>,
    /// FLINT's reciprocal of the top limb.
    reciprocal: u64,
    shaped: Option<Shaped>,
}

// SAFETY: the context is written only by its constructors and `drop`; the operations used here only read it.
unsafe impl Send for Context {}
// SAFETY: as for `Send`.
unsafe impl Sync for Context {}

impl Context {
    /// The field of the prime whose limbs are given, with no leading zero limb.
    pub fn new(modulus: &[u64]) -> Self {
        let mut context = Self::of_ring(modulus);
        // SAFETY: the context is initialised, and nothing else has it yet.
        unsafe { sys::gr_ctx_set_is_field(&raw mut *context.raw, sys::truth_t_T_TRUE) };
        context
    }

    /// The same for a number that need not be prime.
    pub fn of_ring(modulus: &[u64]) -> Self {
        assert!(modulus.last().is_some_and(|&top| top != 0));
        let mut raw = Box::new(MaybeUninit::<sys::gr_ctx_struct>::zeroed());
        let context = raw.as_mut_ptr();
        // SAFETY: each initialiser gets a modulus of the size that it accepts, and fills the struct.
        let raw = unsafe {
            if let [word] = modulus {
                sys::gr_ctx_init_nmod(context, *word);
            } else if MPN_MOD_WIDTHS.contains(&modulus.len()) {
                _gr_ctx_init_mpn_mod(context, modulus.as_ptr(), modulus.len() as i64);
            } else {
                sys::gr_ctx_init_fmpz_mod(context, Integers::from_limbs(modulus, modulus.len()).as_ptr());
            }
            raw.assume_init()
        };
        // SAFETY: a pure function of a limb that is not zero.
        let reciprocal = unsafe { sys::n_preinvert_limb(modulus[modulus.len() - 1]) };
        Self { raw, modulus: modulus.to_vec(), reciprocal, shaped: Shaped::of(modulus) }
    }

    fn width(&self) -> usize {
        self.modulus.len()
    }

    fn as_ptr(&self) -> *mut sys::gr_ctx_struct {
        std::ptr::from_ref(&*self.raw).cast_mut()
    }

    /// The number of residues in a vector, which FLINT requires to be positive.
    fn len(&self, vector: &[u64]) -> i64 {
        assert!(!vector.is_empty() && vector.len().is_multiple_of(self.width()));
        (vector.len() / self.width()) as i64
    }

    /// Runs a FLINT function on the vectors in its own layout. It must succeed.
    fn call<const OUT: usize, const IN: usize>(
        &self,
        outputs: [&mut [u64]; OUT],
        inputs: [&[u64]; IN],
        function: impl FnOnce([*mut c_void; OUT], [*const c_void; IN]) -> c_int,
    ) {
        let width = self.width();
        let status = if width <= *MPN_MOD_WIDTHS.end() {
            function(outputs.map(|v| v.as_mut_ptr().cast()), inputs.map(|v| v.as_ptr().cast()))
        } else {
            let sources = inputs.map(|v| Integers::from_limbs(v, width));
            let mut targets = outputs.each_ref().map(|v| Integers::zeros(v.len() / width));
            let status = function(
                targets.each_mut().map(|v| v.as_mut_ptr().cast()),
                sources.each_ref().map(|v| v.as_ptr().cast()),
            );
            for (target, output) in targets.iter().zip(outputs) {
                target.write_limbs(output, width);
            }
            status
        };
        assert_eq!(status, 0, "FLINT met a coefficient with no inverse");
    }

    fn zeros(&self, len: i64) -> Vec<u64> {
        vec![0; len as usize * self.width()]
    }

    /// One product of residues.
    #[inline]
    pub fn mul_residues(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        let width = self.width();
        assert!(out.len() == width && a.len() == width && b.len() == width);
        if MPN_MOD_WIDTHS.contains(&width) {
            // SAFETY: this is an mpn_mod context, and all three slices have its width.
            unsafe { sys::mpn_mod_mul(out.as_mut_ptr(), a.as_ptr(), b.as_ptr(), self.as_ptr()) };
        } else if let [p] = self.modulus[..] {
            // SAFETY: a pure function, given the modulus with its own reciprocal.
            out[0] = unsafe { sys::n_mulmod2_preinv(a[0], b[0], p, self.reciprocal) };
        } else {
            // The second factor is often a small integer.
            let b = &b[..b.iter().rposition(|&limb| limb != 0).map_or(1, |top| top + 1)];
            let mut product = vec![0; width + b.len()];
            limbs::mul(&mut product, a, b);
            match &self.shaped {
                Some(shaped) => shaped.rem(out, &product, &self.modulus),
                None => limbs::rem(out, &product, &self.modulus),
            }
        }
    }

    /// Σ a_i·b_i over two vectors of one length.
    pub fn dot(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        assert!(out.len() == self.width() && a.len() == b.len());
        let len = self.len(a);
        // SAFETY: both inputs hold `len` residues and the output one; a null initial value means zero.
        self.call([out], [a, b], |[out], [a, b]| unsafe {
            sys::_gr_vec_dot(out, std::ptr::null(), 0, a, b, len, self.as_ptr())
        });
    }

    /// The first `len` coefficients of a·b, where `len` is at most the product's length.
    pub fn mul_low(&self, a: &[u64], b: &[u64], len: usize) -> Vec<u64> {
        let mut product = self.zeros(len as i64);
        self.mul_into(&mut product, a, b);
        product
    }

    /// Fills `out` with the first coefficients of a·b, which has no fewer.
    pub fn mul_into(&self, out: &mut [u64], a: &[u64], b: &[u64]) {
        let (len_a, len_b, len) = (self.len(a), self.len(b), self.len(out));
        assert!(len < len_a + len_b);
        // FLINT knows a square by its pointers.
        let is_square = std::ptr::eq(a, b);
        // SAFETY: the lengths are those of the slices, and the output is separate from the inputs.
        self.call([out], [a, if is_square { &[] } else { b }], |[out], [a, b]| unsafe {
            sys::_gr_poly_mullow(out, a, len_a, if is_square { a } else { b }, len_b, len, self.as_ptr())
        });
    }

    /// Divides `a` by f, given the `inverse` of its reversal to the length of the quotient. The remainder goes to
    /// `out`, and the quotient is no longer than that.
    pub fn rem_with_inverse(&self, out: &mut [u64], quotient: &mut [u64], a: &[u64], f: &[u64], inverse: &[u64]) {
        let (len_a, len_f, len_inverse) = (self.len(a), self.len(f), self.len(inverse));
        assert!(self.len(out) == len_f - 1 && self.len(quotient) == len_a - len_f + 1 && quotient.len() <= out.len());
        // SAFETY: the lengths are those of the slices, and the outputs have the lengths that FLINT writes.
        self.call([quotient, out], [a, f, inverse], |[q, r], [a, f, inverse]| unsafe {
            sys::_gr_poly_divrem_newton_n_preinv(q, r, a, len_a, f, len_f, inverse, len_inverse, self.as_ptr())
        });
    }

    /// Quotient and remainder, for `a` no shorter than `b`, whose leading coefficient is not zero.
    pub fn div_rem(&self, a: &[u64], b: &[u64]) -> (Vec<u64>, Vec<u64>) {
        let (len_a, len_b) = (self.len(a), self.len(b));
        assert!(len_a >= len_b);
        let (mut quotient, mut remainder) = (self.zeros(len_a - len_b + 1), self.zeros(len_b));
        // SAFETY: FLINT writes len_a − len_b + 1 and len_b − 1 coefficients, for which there is room.
        self.call([&mut quotient, &mut remainder], [a, b], |[q, r], [a, b]| unsafe {
            sys::_gr_poly_divrem(q, r, a, len_a, b, len_b, self.as_ptr())
        });
        (quotient, remainder)
    }

    /// A greatest common divisor, for `a` no shorter than `b` and leading coefficients that are not zero.
    pub fn gcd(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let (len_a, len_b) = (self.len(a), self.len(b));
        assert!(len_a >= len_b);
        let (mut gcd, mut len) = (self.zeros(len_b), 0);
        // SAFETY: FLINT writes at most len_b coefficients, for which there is room.
        self.call([&mut gcd], [a, b], |[g], [a, b]| unsafe {
            sys::_gr_poly_gcd(g, &mut len, a, len_a, b, len_b, self.as_ptr())
        });
        gcd.truncate(len as usize * self.width());
        gcd
    }

    /// The inverse of `a` modulo a longer, irreducible f. The leading coefficients are not zero.
    pub fn inverse_modulo(&self, a: &[u64], f: &[u64]) -> Vec<u64> {
        let (len_a, len_f) = (self.len(a), self.len(f));
        assert!(1 < len_a && len_a < len_f);
        let (mut gcd, mut of_f, mut of_a) = (self.zeros(len_a), self.zeros(len_a), self.zeros(len_f - 1));
        let mut len = 0;
        // SAFETY: FLINT writes at most len_a, len_a − 1 and len_f − 1 coefficients, for which there is room.
        self.call([&mut gcd, &mut of_f, &mut of_a], [f, a], |[g, s, t], [f, a]| unsafe {
            sys::_gr_poly_xgcd(&mut len, g, s, t, f, len_f, a, len_a, self.as_ptr())
        });
        assert_eq!(len, 1, "the modulus is irreducible");
        self.div_rem(&of_a, &gcd[..self.width()]).0
    }

    /// The resultant of f and a polynomial that is no longer. The leading coefficients are not zero.
    pub fn resultant(&self, f: &[u64], a: &[u64]) -> Vec<u64> {
        let (len_f, len_a, mut resultant) = (self.len(f), self.len(a), self.zeros(1));
        assert!(len_a <= len_f);
        // SAFETY: the lengths are those of the slices, and FLINT writes one residue.
        self.call([&mut resultant], [f, a], |[out], [f, a]| unsafe {
            sys::_gr_poly_resultant(out, f, len_f, a, len_a, self.as_ptr())
        });
        resultant
    }

    /// X^e mod f, for f monic of degree at least 2 and `inverse` the reversal of f inverted to its own length.
    /// This is the reference that the kernel is tested and timed against.
    #[cfg(any(test, feature = "internals"))]
    pub fn pow_x(&self, exponent: &[u64], f: &[u64], inverse: &[u64]) -> Vec<u64> {
        let (len_f, len_inverse) = (self.len(f), self.len(inverse));
        assert!(len_f > 2 && exponent.last().is_some_and(|&top| top != 0));
        let e = Integers::from_limbs(exponent, exponent.len());
        let mut power = self.zeros(len_f - 1);
        // SAFETY: the exponent is positive, and FLINT writes len_f − 1 coefficients.
        self.call([&mut power], [f, inverse], |[out], [f, inverse]| unsafe {
            sys::_gr_poly_powmod_x_fmpz_preinv(out, e.as_ptr(), f, len_f, inverse, len_inverse, self.as_ptr())
        });
        power
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: the context was initialised in `new`, and nothing uses it again.
        unsafe { sys::gr_ctx_clear(&mut *self.raw) };
    }
}
