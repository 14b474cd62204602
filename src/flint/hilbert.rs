//! Class polynomials from their complex roots, in FLINT's ball arithmetic.
//!
//! A coefficient is taken only if its ball holds one integer, so the result is proved.

use std::mem::MaybeUninit;

use flint3_sys as sys;
use rug::Integer;
use rug::integer::Order;

use super::modular::{Ball, ModularValue};

/// A polynomial whose coefficients are real balls.
pub struct BallPoly(sys::arb_poly_struct);

// SAFETY: the polynomial owns its limbs, and FLINT lets any thread free what another has allocated.
unsafe impl Send for BallPoly {}

impl BallPoly {
    fn zero() -> Self {
        let mut raw = MaybeUninit::uninit();
        // SAFETY: the call fills the struct.
        unsafe {
            sys::arb_poly_init(raw.as_mut_ptr());
            Self(raw.assume_init())
        }
    }

    /// X − root, times the conjugate factor if `is_paired`. Otherwise the root must be real.
    pub fn with_root(root: ModularValue, is_paired: bool, bits: u32) -> Self {
        assert!(bits > 1);
        let (mut poly, bits) = (Self::zero(), i64::from(bits));
        let (root, mut scratch) = (root.ball(bits), Ball::zero());
        let (re, im, coefficient) = (&root.0.real, &root.0.imag, &raw mut scratch.0.real);
        // SAFETY: the polynomial and both balls are initialised.
        unsafe {
            // The coefficients are −root, or −2·Re root and |root|².
            let degree = 1 + i64::from(is_paired);
            sys::arb_poly_set_coeff_si(&mut poly.0, degree, 1);
            sys::arb_mul_si(coefficient, re, -degree, bits);
            sys::arb_poly_set_coeff_arb(&mut poly.0, degree - 1, coefficient);
            if is_paired {
                sys::arb_mul(coefficient, re, re, bits);
                sys::arb_addmul(coefficient, im, im, bits);
                sys::arb_poly_set_coeff_arb(&mut poly.0, 0, coefficient);
            }
        }
        poly
    }

    /// log₂ of the largest radius. It is huge if a ball is unbounded.
    pub fn error_bits(&self) -> f64 {
        // SAFETY: the polynomial has `length` coefficients.
        let radius = |i: i64| unsafe { sys::mag_get_d_log2_approx(&raw const (*self.0.coeffs.add(i as usize)).rad) };
        (0..self.0.length).map(radius).fold(f64::MIN, f64::max)
    }

    pub fn times(&self, other: &Self, bits: u32) -> Self {
        let mut product = Self::zero();
        // SAFETY: all three polynomials are initialised.
        unsafe { sys::arb_poly_mul(&mut product.0, &self.0, &other.0, bits.into()) };
        product
    }

    /// The coefficients, constant first, if each ball holds just one integer.
    pub fn integers(&self) -> Option<Vec<Integer>> {
        let mut raw = MaybeUninit::uninit();
        // SAFETY: the polynomial is initialised before use and cleared after it. Only its `length`
        // coefficients are touched, and each is copied to as many limbs as FLINT says that it has.
        unsafe {
            sys::fmpz_poly_init(raw.as_mut_ptr());
            let mut poly = raw.assume_init();
            let is_unique = sys::arb_poly_get_unique_fmpz_poly(&mut poly, &self.0) != 0;
            let mut coefficients = Vec::new();
            for i in 0..if is_unique { poly.length as usize } else { 0 } {
                let c = poly.coeffs.add(i);
                let sign = sys::fmpz_sgn(c);
                sys::fmpz_abs(c, c);
                let mut limbs = vec![0u64; sys::fmpz_size(c) as usize + 1];
                sys::fmpz_get_ui_array(limbs.as_mut_ptr(), limbs.len() as i64, c);
                coefficients.push(Integer::from_digits(&limbs, Order::Lsf) * sign);
            }
            sys::fmpz_poly_clear(&mut poly);
            is_unique.then_some(coefficients)
        }
    }
}

impl Drop for BallPoly {
    fn drop(&mut self) {
        // SAFETY: the polynomial was initialised in `zero`, and nothing uses it again.
        unsafe { sys::arb_poly_clear(&mut self.0) };
    }
}
