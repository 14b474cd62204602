//! Factoring polynomials over F_p.

use std::mem::MaybeUninit;

use flint3_sys as sys;

use super::integers::Integers;

/// The distinct monic irreducible factors of a polynomial that is not zero. All are laid out as for `Context`.
pub fn irreducible_factors(poly: &[u64], modulus: &[u64]) -> Vec<Vec<u64>> {
    let width = modulus.len();
    assert!(poly.iter().any(|&limb| limb != 0));
    let (p, coefficients) = (Integers::from_limbs(modulus, width), Integers::from_limbs(poly, width));
    let (mut context, mut f, mut factors) = (MaybeUninit::uninit(), MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each of the three structs is initialised before use and cleared after it. Only the `num` factors
    // and their `length` coefficients are read, and each of those is reduced, so it fits `width` limbs.
    unsafe {
        sys::fmpz_mod_ctx_init(context.as_mut_ptr(), p.as_ptr());
        sys::fmpz_mod_poly_init(f.as_mut_ptr(), context.as_ptr());
        sys::fmpz_mod_poly_factor_init(factors.as_mut_ptr(), context.as_ptr());
        for i in 0..poly.len() / width {
            sys::fmpz_mod_poly_set_coeff_fmpz(f.as_mut_ptr(), i as i64, coefficients.as_ptr().add(i), context.as_ptr());
        }
        sys::fmpz_mod_poly_factor(factors.as_mut_ptr(), f.as_ptr(), context.as_ptr());
        let list = factors.assume_init_ref();
        let read = |factor: &sys::fmpz_mod_poly_struct| {
            let mut limbs = vec![0; factor.length as usize * width];
            for (i, target) in limbs.chunks_exact_mut(width).enumerate() {
                sys::fmpz_get_ui_array(target.as_mut_ptr(), width as i64, factor.coeffs.add(i));
            }
            limbs
        };
        let result = (0..list.num as usize).map(|i| read(&*list.poly.add(i))).collect();
        sys::fmpz_mod_poly_factor_clear(factors.as_mut_ptr(), context.as_ptr());
        sys::fmpz_mod_poly_clear(f.as_mut_ptr(), context.as_ptr());
        sys::fmpz_mod_ctx_clear(context.as_mut_ptr());
        result
    }
}
