//! The choice of a field, a discriminant and an order for the CM method, when not all three are given.

use std::time::Instant;

use rug::Integer;

use crate::cm::{MAX_DISCRIMINANT, PrimePower, fundamental_part, traces, traces_of_norm};
use crate::error::{Error, Result, out_of_reach};
use crate::field::Field;
use crate::integer::factor::Factorization;
use crate::integer::is_probable_prime;
use crate::integer::small::{factor, primes_from};
use crate::kernel::lanes::VectorPath;
use crate::runtime::Stop;

/// A search goes through the discriminants this far. Beyond, the class polynomial would take hours.
const MAX_SEARCHED: i64 = 1 << 26;
/// The discriminant that a search needs grows with the square of the size, and here it nears that limit.
const MAX_SEARCH_BITS: u32 = 2048;

/// 4p − t² is −D times a square, where t = p + 1 − order.
pub struct Choice {
    pub p: Integer,
    pub discriminant: i64,
    pub order: Integer,
}

pub fn check_size(bits: u32) -> Result<()> {
    if bits > MAX_SEARCH_BITS {
        out_of_reach!("the search for a field or a discriminant has a limit of {MAX_SEARCH_BITS} bits");
    }
    Ok(())
}

/// Whether n can be a norm for a fundamental D, by genus theory: it is a square modulo each odd prime of D.
fn is_in_principal_genus(n: &Integer, discriminant: i64) -> bool {
    let primes = factor(discriminant.unsigned_abs());
    primes.iter().all(|&(q, _)| q == 2 || n.jacobi(&q.into()) >= 0)
}

/// The first result of `attempt` on the fundamental discriminants −3, −4, −7, … for which the factors may be a norm.
fn first_discriminant(
    factors: &[PrimePower],
    stop: &Stop,
    attempt: impl Fn(i64) -> Option<Choice>,
) -> Result<Option<Choice>> {
    let norm: Integer = factors.iter().filter(|power| power.exponent % 2 == 1).map(|power| power.field.p()).product();
    for discriminant in (3..=MAX_SEARCHED).filter(|d| d % 4 == 0 || d % 4 == 3).map(|d| -d) {
        stop.check()?;
        let d = Integer::from(discriminant);
        if factors.iter().all(|power| power.exponent % 2 == 0 || d.kronecker(power.field.p()) >= 0)
            && fundamental_part(discriminant) == discriminant
            && is_in_principal_genus(&norm, discriminant)
            && let Some(choice) = attempt(discriminant)
        {
            return Ok(Some(choice));
        }
    }
    Ok(None)
}

/// The orders of the curves over the field with CM by D, ascending.
pub fn orders(field: &Field, discriminant: i64) -> Vec<Integer> {
    traces(field, discriminant).into_iter().rev().map(|t| field.order() - t + 1).collect()
}

/// The least prime order other than p, if D has one.
pub fn prime_order(field: &Field, discriminant: i64) -> Option<Choice> {
    let order = orders(field, discriminant).into_iter().find(|order| order != field.p() && is_probable_prime(order))?;
    Some(Choice { p: field.p().clone(), discriminant, order })
}

/// The same for the first fundamental discriminant that has one.
pub fn first_prime_order(p: &Integer, path: VectorPath, stop: &Stop) -> Result<Choice> {
    check_size(p.significant_bits())?;
    let factors = [PrimePower { field: Field::new(p, path), exponent: 1 }];
    // Unless one of the two primes is 2, the trace is odd, and then D ≡ 5 mod 8.
    let attempt = |d: i64| (*p < 8 || d.rem_euclid(8) == 5).then(|| prime_order(&factors[0].field, d))?;
    first_discriminant(&factors, stop, attempt)?.ok_or_else(too_far)
}

fn too_far() -> Error {
    Error::OutOfReach(format!("D is too large: none down to -{MAX_SEARCHED} serves"))
}

/// A field that `accepts` takes for a given order N, by Bröker and Stevenhagen: if 4N = x² − D·y² and p = N + 1 − x is prime, then
/// 4p = (2 − x)² − D·y². Without a discriminant, the first fundamental one that serves is taken.
pub fn field_for_order(
    order: &Integer,
    discriminant: Option<i64>,
    accepts: impl Fn(&Integer) -> bool,
    deadline: Instant,
    path: VectorPath,
    stop: &Stop,
) -> Result<Choice> {
    check_size(order.significant_bits())?;
    let factorization = Factorization::new(order, deadline);
    if !factorization.is_complete() {
        out_of_reach!(
            "finding a field needs the factors of the order, and {} was not factored within --budget",
            factorization.rest()
        );
    }
    let power = |(q, &exponent)| PrimePower { field: Field::new(q, path), exponent };
    let factors: Vec<PrimePower> = factorization.primes.iter().map(power).collect();
    let attempt = |discriminant: i64| {
        let fields =
            traces_of_norm(&factors, fundamental_part(discriminant)).into_iter().rev().map(|x| order - x + 1u32);
        let fits = |p: &Integer| {
            accepts(p) && is_probable_prime(p) && orders(&Field::new(p, path), discriminant).contains(order)
        };
        fields.into_iter().find(fits).map(|p| Choice { p, discriminant, order: order.clone() })
    };
    match discriminant {
        Some(discriminant) => attempt(discriminant).ok_or_else(|| {
            Error::NoAnswer(format!("no curve with CM by {discriminant} over a prime field has that order"))
        }),
        None => {
            let is_odd = order.is_odd() && *order > 5;
            first_discriminant(&factors, stop, |d| (!is_odd || d.rem_euclid(8) == 5).then(|| attempt(d))?)?
                .ok_or_else(too_far)
        }
    }
}

/// A discriminant whose class polynomial has a root in F_p that is supersingular, by Bröker's method. Where p is inert
/// every root is supersingular, and one lies in F_p if the class number is odd, as it is for −4 and for −q with a prime q.
fn supersingular_discriminant(p: &Integer) -> i64 {
    let primes = primes_from(7).filter(|q| q % 4 == 3).map(|q| -(q as i64));
    [-3, -4].into_iter().chain(primes).find(|&d| Integer::from(d).kronecker(p) < 0).expect("half of them are inert")
}

/// The fundamental discriminant of the curves over F_p that have this order. For p + 1 that is −p or −4p, and where
/// those are too large, it is the discriminant of other endomorphisms of such a curve.
pub fn discriminant_for_order(p: &Integer, order: &Integer, deadline: Instant) -> Result<Choice> {
    let gap = Integer::from(p << 2) - (Integer::from(p - order) + 1u32).square();
    if gap <= 0 {
        return Err(Error::NoAnswer("no curve over F_p has that order: it is more than 2√p from p + 1".into()));
    }
    if *p > MAX_SEARCHED / 4 && Integer::from(p + 1) == *order {
        return Ok(Choice { p: p.clone(), discriminant: supersingular_discriminant(p), order: order.clone() });
    }
    let core = |factors: &Factorization| -> Integer {
        factors.primes.iter().filter(|(_, exponent)| *exponent % 2 == 1).map(|(q, _)| q).product()
    };
    let is_open = |factors: &Factorization| factors.composites.iter().any(|(_, exponent)| exponent % 2 == 1);
    let mut factors = Factorization::by_trial(&gap);
    while is_open(&factors) && core(&factors) <= MAX_DISCRIMINANT && Instant::now() < deadline {
        factors.refine(&|| Instant::now() >= deadline, deadline.saturating_duration_since(Instant::now()));
    }
    let core = core(&factors);
    let magnitude = if core.mod_u(4) == 3 || is_open(&factors) { core } else { core * 4 };
    match magnitude.to_i64().filter(|&magnitude| magnitude <= MAX_DISCRIMINANT) {
        Some(_) if is_open(&factors) => out_of_reach!(
            "D is too large, as far as --budget allows to tell: 4p - t^2 has a composite factor of {} bits that is no square",
            factors.rest().significant_bits()
        ),
        Some(magnitude) => Ok(Choice { p: p.clone(), discriminant: -magnitude, order: order.clone() }),
        None => {
            out_of_reach!("D is too large: it has {} bits or more, and the limit is 2^40", magnitude.significant_bits())
        }
    }
}

/// A prime (t² − D·v²)/4 of this size whose order is a prime times 1, or for D ≢ 5 mod 8 times 2 or 4. `draw` gives
/// the numbers below a bound that go with a label and an index.
pub fn field_of_size(
    bits: u32,
    discriminant: i64,
    draw: impl Fn(&str, u64, &Integer) -> Integer,
    stop: &Stop,
) -> Result<Choice> {
    check_size(bits)?;
    let (top, magnitude) = (Integer::from(4) << bits, discriminant.unsigned_abs());
    let (t_bound, v_bound) = (top.clone().sqrt() + 1u32, (top / magnitude).sqrt());
    let most_twos = if discriminant.rem_euclid(8) == 5 { 0 } else { 2 };
    // Both numbers are prime about once in bits² draws.
    let draws = if v_bound.is_zero() { 0 } else { 1024 * u64::from(bits).pow(2) };
    let small_primes = Integer::from(Integer::primorial(if bits > 32 { 1000 } else { 1 }));
    for index in 0..draws {
        stop.check()?;
        let (t, v) = (draw("t", index, &t_bound), draw("v", index, &v_bound) + 1u32);
        let (p, rest) = (v.square() * magnitude + t.clone().square()).div_rem(4.into());
        if !rest.is_zero() || p.significant_bits() != bits || p.clone().gcd(&small_primes) > 1 {
            continue;
        }
        for order in [p.clone() + 1u32 - &t, p.clone() + 1u32 + &t] {
            let (q, twos) = order.clone().remove_factor(&2.into());
            if twos <= most_twos
                && q != p
                && q.clone().gcd(&small_primes) == 1
                && [&q, &p].into_iter().all(is_probable_prime)
            {
                return Ok(Choice { p, discriminant, order });
            }
        }
    }
    Err(Error::NoAnswer(format!(
        "no prime of {bits} bits was found with a curve of nearly prime order and CM by {discriminant}"
    )))
}
