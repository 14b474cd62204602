//! Number theory on single words.

use std::mem::MaybeUninit;

use flint3_sys as sys;

/// Whether `n` is prime. The answer is proved.
pub fn is_prime(n: u64) -> bool {
    // SAFETY: a pure function of its argument.
    unsafe { sys::n_is_prime(n) != 0 }
}

/// A square root of `a` modulo the prime `p`, if there is one.
pub fn sqrt_mod(a: u64, p: u64) -> Option<u64> {
    // SAFETY: a pure function, given a reduced argument.
    let root = unsafe { sys::n_sqrtmod(a % p, p) };
    (root != 0 || a.is_multiple_of(p)).then_some(root)
}

/// An owned `nmod_poly`.
struct WordPoly(sys::nmod_poly_struct);

impl WordPoly {
    fn new(coefficients: &[u64], p: u64) -> Self {
        assert!(p > 1);
        let mut raw = MaybeUninit::uninit();
        // SAFETY: `nmod_poly_init` fills the struct, and setting a coefficient grows it as needed.
        unsafe {
            sys::nmod_poly_init(raw.as_mut_ptr(), p);
            for (i, &c) in coefficients.iter().enumerate().rev() {
                sys::nmod_poly_set_coeff_ui(raw.as_mut_ptr(), i as i64, c);
            }
            Self(raw.assume_init())
        }
    }
}

impl Drop for WordPoly {
    fn drop(&mut self) {
        // SAFETY: the polynomial was initialised in `new`, and nothing uses it again.
        unsafe { sys::nmod_poly_clear(&mut self.0) };
    }
}

/// The Conway polynomial of this degree over F_p, constant coefficient first, if it is in Lübeck's table.
pub fn conway_polynomial(p: u64, degree: usize) -> Option<Vec<u64>> {
    let mut coefficients = vec![0; degree + 1];
    // SAFETY: for a prime, FLINT writes at most the degree + 1 coefficients that there is room for.
    (is_prime(p) && unsafe { sys::_nmod_poly_conway(coefficients.as_mut_ptr(), p, degree as i64) } == 1)
        .then_some(coefficients)
}

/// The product of two polynomials over F_p, constant coefficient first and with no leading zero.
pub fn product(a: &[u64], b: &[u64], p: u64) -> Vec<u64> {
    let mut out = WordPoly::new(&[], p);
    // SAFETY: all three polynomials are valid, and only as many coefficients are read as the product has.
    unsafe {
        sys::nmod_poly_mul(&mut out.0, &WordPoly::new(a, p).0, &WordPoly::new(b, p).0);
        (0..out.0.length as usize).map(|i| *out.0.coeffs.add(i)).collect()
    }
}

/// The distinct roots in F_p of a polynomial that is not zero, constant coefficient first.
pub fn roots(coefficients: &[u64], p: u64) -> Vec<u64> {
    let f = WordPoly::new(coefficients, p);
    assert!(f.0.length > 0);
    let mut factors = MaybeUninit::uninit();
    // SAFETY: the list is initialised before use and cleared after it. Each entry is a monic X − root.
    unsafe {
        sys::nmod_poly_factor_init(factors.as_mut_ptr());
        let mut factors = factors.assume_init();
        sys::nmod_poly_roots(&mut factors, &f.0, 0);
        let roots = (0..factors.num as usize).map(|i| (p - *(*factors.p.add(i)).coeffs) % p).collect();
        sys::nmod_poly_factor_clear(&mut factors);
        roots
    }
}

/// One root of a monic polynomial of positive degree, if it splits into distinct linear factors over F_p.
pub fn one_root(coefficients: &[u64], p: u64) -> Option<u64> {
    /// Each attempt splits such a polynomial at least half of the time.
    const ATTEMPTS: usize = 128;
    let mut f = WordPoly::new(coefficients, p);
    let mut state = MaybeUninit::zeroed();
    // SAFETY: the generator is initialised before use and owns no memory. A polynomial is split only while its
    // degree is at least 2, and a coefficient is read only when its degree is 1.
    unsafe {
        sys::flint_rand_init(state.as_mut_ptr());
        for _ in 0..ATTEMPTS {
            if f.0.length <= 2 {
                break;
            }
            let mut part = WordPoly::new(&[], p);
            if sys::nmod_poly_factor_equal_deg_prob(&mut part.0, state.as_mut_ptr(), &f.0, 1) != 0 {
                f = part;
            }
        }
        (f.0.length == 2).then(|| (p - *f.0.coeffs) % p)
    }
}
