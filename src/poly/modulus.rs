//! The modulus that a field of a given degree gets, and the test of irreducibility.
//!
//! Write ξ_k for z^(p^k) mod f. Then gcd(ξ_k − z, f) has the factors of f whose degrees divide k, and ξ_(a+b) is ξ_a
//! composed with ξ_b. About n candidates come before an irreducible one of degree n, so the tests go by their cost:
//! the discriminant rules out half, small k most of the rest (Ben-Or), and ξ_n what is left (Rabin).

use std::ops::ControlFlow;

use rug::Integer;
use rug::integer::Order;

use super::Poly;
use super::quotient::{Composer, QuotientRing, Residue};
use crate::error::{Result, refuse};
use crate::field::extension::{Extension, limbs_of};
use crate::field::{Field, FiniteField, check_degree};
use crate::integer::small::factor;
use crate::kernel::lanes::VectorPath;
use crate::runtime::{Stop, Stopped, parallel};

/// Factors up to this degree are looked for one by one. The next degree would rule out one candidate in as many, and
/// Rabin's test costs about as many steps.
const SMALL_DEGREE: usize = 32;
/// Up to this degree a given modulus is tested with the matrix of Frobenius, which most counts need anyway. That takes
/// n³ products, and compositions take fewer.
const MAX_MATRIX_DEGREE: usize = 256;
/// The candidates that each thread may be ahead, so that one long test holds up no other.
const LOOKAHEAD: usize = 64;

/// The trinomials and then the pentanomials, in the order in which the standards choose among them.
fn sparse_binary_moduli(n: usize) -> impl Iterator<Item = Vec<Integer>> {
    let trinomials = (1..=n / 2).map(|k| vec![k]);
    let pentanomials = (3..n).flat_map(|a| (2..a).flat_map(move |b| (1..b).map(move |c| vec![a, b, c])));
    let modulus = move |middle: Vec<usize>| (0..=n).map(|i| (i % n == 0 || middle.contains(&i)).into()).collect();
    trinomials.chain(pentanomials).map(modulus)
}

/// z^n plus the polynomials whose coefficients are the digits of 1, 2, 3, … in a small base.
fn small_moduli(p: &Integer, n: usize) -> impl Iterator<Item = Vec<Integer>> {
    let base = p.to_u64().unwrap_or(u64::MAX).min(16);
    (1u64..).map(move |mut number| {
        let mut modulus = Vec::new();
        for _ in 1..n {
            modulus.push((number % base).into());
            number /= base;
        }
        modulus.extend([Integer::from(number).modulo(p), 1.into()]);
        modulus
    })
}

/// In the order that decides the modulus, which no release may change.
fn candidates(p: &Integer, n: usize) -> impl Iterator<Item = Vec<Integer>> {
    (*p == 2).then(|| sparse_binary_moduli(n)).into_iter().flatten().chain(small_moduli(p, n))
}

/// Whether f has an odd number of factors and none twice: then its discriminant is a square just if n is odd (Stickelberger).
fn has_odd_factor_count(f: &Poly) -> bool {
    let (field, n, derivative) = (f.field(), f.degree(), f.derivative());
    if derivative.is_zero() {
        return false;
    }
    let limbs = |f: &Poly| limbs_of(&f.coefficients().iter().map(|c| c.to_integer()).collect::<Vec<_>>(), field.p());
    let resultant = Integer::from_digits(&field.context().resultant(&limbs(f), &limbs(&derivative)), Order::Lsf);
    let discriminant = if n % 4 < 2 { resultant } else { -resultant };
    discriminant.jacobi(field.p()) == if n % 2 == 1 { 1 } else { -1 }
}

fn is_prime_to_modulus(ring: &QuotientRing, a: &Residue) -> bool {
    ring.gcd_with_modulus(a).degree() == 0
}

/// Whether the modulus has a factor of a degree from 2 to `last`. The gcds are taken at the powers of 2.
fn has_small_factor(ring: &QuotientRing, first: &Residue, last: usize, stop: &Stop) -> Result<bool, Stopped> {
    let (p, n) = (ring.field().p(), ring.degree());
    // A composition then takes about √n/2 products, and a power one for each bit of p.
    let composer =
        (last > 1 && 2 * p.significant_bits() as usize > n.isqrt()).then(|| Composer::new(ring, first, 4 * n));
    let (mut power, mut product) = (first.clone(), ring.one());
    for k in 2..=last {
        stop.check()?;
        power = composer.as_ref().map_or_else(|| ring.pow(&power, p, stop), |composer| Ok(composer.compose(&power)))?;
        product = ring.mul(&product, &ring.factor(&ring.sub(&power, &ring.x())));
        if (k.is_power_of_two() || k == last) && !is_prime_to_modulus(ring, &product) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether ξ_n = z, and ξ_k − z is prime to the modulus for each largest divisor k of n.
fn passes_rabin(ring: &QuotientRing, first: &Residue, stop: &Stop) -> Result<bool, Stopped> {
    let n = ring.degree();
    let step = Composer::new(ring, first, n * n.ilog2() as usize);
    let difference = |k: usize| {
        let mut power = first.clone();
        for bit in (0..k.ilog2()).rev() {
            stop.check()?;
            power = Composer::new(ring, &power, n).compose(&power);
            if k >> bit & 1 == 1 {
                power = step.compose(&power);
            }
        }
        Ok(ring.sub(&power, &ring.x()))
    };
    if !ring.is_zero(&difference(n)?) {
        return Ok(false);
    }
    for (prime, _) in factor(n as u64) {
        if !is_prime_to_modulus(ring, &difference(n / prime as usize)?) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// For a reduced, monic polynomial of degree at least 2 over a prime field.
fn is_irreducible(field: &Field, modulus: &[Integer], stop: &Stop) -> Result<bool, Stopped> {
    stop.check()?;
    if *field.p() == 2 {
        return Ok(Extension::new(field.p(), modulus.to_vec()).is_field());
    }
    let f = Poly::new(field, modulus.iter().map(|c| field.element(c)));
    if modulus[0].is_zero() || !has_odd_factor_count(&f) {
        return Ok(false);
    }
    let (ring, half) = (&QuotientRing::new(&f), f.degree() / 2);
    let first = ring.pow_x(field.p(), stop)?;
    Ok(is_prime_to_modulus(ring, &ring.sub(&first, &ring.x()))
        && !has_small_factor(ring, &first, half.min(SMALL_DEGREE), stop)?
        && (half <= SMALL_DEGREE || passes_rabin(ring, &first, stop)?))
}

/// F_p on the quickest lanes that may be used.
fn prime_field(p: &Integer) -> Field {
    Field::new(p, VectorPath::selected().unwrap_or(VectorPath::PORTABLE))
}

/// The first irreducible candidate of a degree of at least 2, on the threads of the current pool.
fn first_irreducible(p: &Integer, n: usize, stop: &Stop) -> Result<Vec<Integer>, Stopped> {
    let (field, later) = (prime_field(p), stop.child());
    let test = |modulus: Vec<Integer>| Ok(is_irreducible(&field, &modulus, &later)?.then_some(modulus));
    let take = |found: Result<Option<_>, _>| found.transpose().map_or(ControlFlow::Continue(()), ControlFlow::Break);
    let found = parallel::ordered(candidates(p, n), LOOKAHEAD * parallel::threads(), test, take, || later.raise());
    found.break_value().expect("every degree has irreducible polynomials")
}

impl FiniteField {
    /// F_p\[z\] modulo an irreducible polynomial with these coefficients, the constant first. Its degree is at most
    /// 2048, and the field has at most 131,072 bits.
    pub fn with_modulus(p: impl Into<Integer>, coefficients: impl IntoIterator<Item: Into<Integer>>) -> Result<Self> {
        let prime = Self::prime(p)?;
        let p = prime.p();
        let mut modulus: Vec<Integer> = coefficients.into_iter().map(|c| c.into().modulo(p)).collect();
        modulus.truncate(modulus.iter().rposition(|c| !c.is_zero()).map_or(0, |top| top + 1));
        let Some(inverse) = modulus.last().filter(|_| modulus.len() > 1).and_then(|lead| lead.clone().invert(p).ok())
        else {
            refuse!("the modulus is constant mod p, so it defines no field");
        };
        check_degree(p, &(modulus.len() - 1).into())?;
        let modulus: Vec<Integer> = modulus.into_iter().map(|c| (c * &inverse).modulo(p)).collect();
        if let [constant, _] = &modulus[..] {
            return Ok(prime.with_root(-constant.clone()));
        }
        let extension = Extension::new(p, modulus);
        let is_field = match extension.degree() > MAX_MATRIX_DEGREE {
            true => is_irreducible(&prime_field(p), extension.modulus(), &Stop::default())?,
            false => extension.is_field(),
        };
        if !is_field {
            refuse!("the modulus is reducible mod p, so it defines no field");
        }
        Ok(prime.with_extension(extension))
    }

    /// The field of p^degree elements, with a sparse modulus that later releases will choose too.
    ///
    /// That is searched for when it is first needed, which for a degree in the thousands takes many seconds.
    /// [`choose_modulus`](Self::choose_modulus) does it on several threads, and can be cancelled.
    pub fn of_degree(p: impl Into<Integer>, degree: usize) -> Result<Self> {
        let prime = Self::prime(p)?;
        Ok(if check_degree(prime.p(), &degree.into())? == 1 {
            prime
        } else {
            prime.with_search(degree, first_irreducible)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{field, random_monic};
    use crate::runtime::Rng;

    fn integers(f: &Poly) -> Vec<Integer> {
        f.coefficients().iter().map(|c| c.to_integer()).collect()
    }

    #[test]
    fn the_choice_is_the_first_candidate_that_flint_cannot_factor() {
        for p in ["2", "3", "5", "17", "65537", "2305843009213693951", "170141183460469231731687303715884105727"] {
            let field = field(p);
            let is_whole = |modulus: &Vec<Integer>| {
                let f = Poly::new(&field, modulus.iter().map(|c| field.element(c)));
                f.irreducible_factors()[0] == f
            };
            for n in (2..=12).chain([25, 64, 66, 75]) {
                let chosen =
                    parallel::with_threads(1 + n % 3, || Ok(first_irreducible(field.p(), n, &Stop::default())?));
                assert_eq!(chosen.ok(), candidates(field.p(), n).find(is_whole), "{p}^{n}");
            }
        }
    }

    #[test]
    fn three_large_factors_are_told_from_one() {
        let (field, stop, mut rng) = (field("10007"), Stop::default(), Rng::new(3));
        let mut irreducible = |n| {
            let mut draws = std::iter::repeat_with(|| random_monic(&field, n, &mut rng));
            draws.find(|f| f.irreducible_factors()[0] == *f).unwrap()
        };
        // Equal degrees divide the whole, so only the gcd of Rabin's test shows them.
        for degrees in [[35, 35, 35], [33, 34, 38]] {
            let [f, g, h] = degrees.map(&mut irreducible);
            assert_eq!(is_irreducible(&field, &integers(&(f * g * h)), &stop), Ok(false));
        }
        assert_eq!(is_irreducible(&field, &integers(&irreducible(105)), &stop), Ok(true));
    }
}
