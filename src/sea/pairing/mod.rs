//! The eigenvalue mod ℓ² at an Elkies prime, from the pairing of its two kernels.
//!
//! Let P and Q generate the kernels, with the eigenvalues λ and μ in Z_ℓ, and let ζ be their Weil pairing. Their Tate
//! pairing holds the second digits of λ and μ, and is a power residue symbol. Here the tangent at P stands in for Miller's
//! function.
//!
//! 1. `tangent` gives its value F at Q, in A[ζ], where A is the ring of P's kernel. This has dimension ℓ²/2, but nothing
//!    is raised to a long power there.
//! 2. `norm` takes F to F_p[ζ]. That multiplies its values at the (cP, Q/c), for c up to sign.
//! 3. `symbol` gives the residue symbol w of the norm, by one exponentiation modulo Z^ℓ − 1.
//!
//! Then w ≡ −p·q(2)·q(μ) mod ℓ, where q(a) = (a^(ℓ−1) − 1)/ℓ is the Fermat quotient.
//!
//! For a proof, let K(c, d) be the Klein form at cP + dQ. It has K(c + ℓic, d + ℓjd) = ζ^(cd(j−i)/2)·K(c, d), and
//! Frobenius takes it to K(λc, μd). By the zeros of the tangent, F(cP, dQ) is K(−c, d)²·K(2c, d) times factors in c or d
//! alone. Choose ℓ-th roots r of the values of F, and let Frobenius take r(c, d) to ζ^t(c,d)·r(λc, μd). Then 2w is the sum
//! of the t(c, d)/cd, to which the choice and those factors add nothing. With K taken at the Teichmüller lifts of c and d,
//! t(c, d) is p·q(2)·(q(λ) − q(μ) − q(p))·cd, and some terms that cancel in the sum. Finally q(p) = q(λ) + q(μ).

mod algebra;
mod norm;
mod symbol;
mod tangent;
#[cfg(test)]
mod tests;

use super::Driver;
use super::units::units;
use crate::integer::small::{inverse_mod, pow_mod};
use crate::isogeny::Isogeny;
use crate::poly::Matrices;
use crate::runtime::Stopped;
use algebra::CyclicAlgebra;
use tangent::Tangent;

fn fermat_quotient(a: u64, l: u64) -> u64 {
    pow_mod(a, l - 1, l * l) / l
}

/// Whether the method serves a prime. It needs q(2) ≠ 0, which fails first at 1093.
pub fn serves(l: u32) -> bool {
    l > 3 && fermat_quotient(2, l.into()) != 0
}

/// λ mod ℓ², from λ mod ℓ on the kernel of `own`, for the only two isogenies of a degree ℓ that the method serves, over a
/// prime field. Nothing if it fails by chance, as it may in small fields.
pub fn eigenvalue<'f>(
    own: &Isogeny<'f>,
    other: &Isogeny<'f>,
    lambda: u64,
    driver: Driver,
) -> Result<Option<u64>, Stopped> {
    let (field, l) = (own.kernel.field(), own.image.level as u64);
    let units = units(l, l);
    let Some(matrices) = Matrices::new(field, l as usize) else { return Ok(None) };
    let Some(tangent) = Tangent::new(own, other, units[1]) else { return Ok(None) };
    let algebra = CyclicAlgebra::new(&matrices, &own.kernel, &tangent.conjugate);
    driver.stop.check()?;
    let value = tangent.value(&matrices, &algebra, &units);
    let Some(norm) = norm::norm(algebra, value, driver.stop)? else { return Ok(None) };
    let Some(symbol) = symbol::residue_symbol(&matrices, &norm, driver)? else { return Ok(None) };
    let p = u64::from(field.p().mod_u((l * l) as u32));
    let quotient = (fermat_quotient(p, l) + symbol * inverse_mod(p * fermat_quotient(2, l) % l, l)) % l;
    Ok((lambda..l * l).step_by(l as usize).find(|&lifted| fermat_quotient(lifted, l) == quotient))
}
