//! Hilbert class polynomials from FLINT's complex-analytic method, which proves its result.

use std::mem::MaybeUninit;

use flint3_sys as sys;
use rug::Integer;
use rug::integer::Order;

/// The coefficients of H_D, constant first, for a negative discriminant D.
pub fn hilbert_class_polynomial(discriminant: i64) -> Vec<Integer> {
    assert!(discriminant < 0 && discriminant.rem_euclid(4) < 2);
    let mut raw = MaybeUninit::uninit();
    // SAFETY: the polynomial is initialised before use and cleared after it. Only its `length`
    // coefficients are touched, and each is copied to as many limbs as FLINT says that it has.
    unsafe {
        sys::fmpz_poly_init(raw.as_mut_ptr());
        let mut poly = raw.assume_init();
        sys::acb_modular_hilbert_class_poly(&mut poly, discriminant);
        let coefficients = (0..poly.length as usize)
            .map(|i| {
                let c = poly.coeffs.add(i);
                let sign = sys::fmpz_sgn(c);
                sys::fmpz_abs(c, c);
                let mut limbs = vec![0u64; sys::fmpz_size(c) as usize + 1];
                sys::fmpz_get_ui_array(limbs.as_mut_ptr(), limbs.len() as i64, c);
                Integer::from_digits(&limbs, Order::Lsf) * sign
            })
            .collect();
        sys::fmpz_poly_clear(&mut poly);
        coefficients
    }
}
