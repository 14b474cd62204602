//! Goals that no curve can meet, whatever its coefficients.
//!
//! The orders are h·q and h′·q′ with q and q′ prime. They add up to 2p + 2 and lie in the Hasse interval.

use rug::Integer;

use super::Goal;
use super::filter::is_weak;
use crate::curve::Form;
use crate::integer::is_probable_prime;

/// With no more values of q than this, each is tried.
const FEW: u32 = 2000;

/// Why no curve over F_p can meet the goal, if there is such a reason.
pub fn obstacle(goal: &Goal, p: &Integer) -> Option<String> {
    let (h, total, reach) = (&goal.cofactor, Integer::from(p + 1) * 2u32, Integer::from(p << 2).sqrt());
    let (low, high) = ((Integer::from(p - &reach) + h) / h, (reach + p + 1u32) / h);
    let twist_h = goal.twist_cofactor.clone().unwrap_or_else(|| 1.into());
    let common = h.clone().gcd(&twist_h);
    if !total.is_divisible(&common) {
        return Some(format!("the two orders add up to 2p + 2, which {common} does not divide"));
    }
    // q must be `residue` modulo `step` for h′ to divide the twist's order.
    let step = twist_h.clone() / &common;
    let residue = (h.clone() / &common).invert(&step).unwrap_or_default() * (total.clone() / &common);
    let first = (residue - &low).modulo(&step) + low;
    let quotients = |q: &Integer| {
        [q.clone()]
            .into_iter()
            .chain(goal.twist_cofactor.as_ref().map(|twist_h| (total.clone() - q.clone() * h) / twist_h))
    };
    let has_four = |q: &Integer| goal.form == Form::Weierstrass || Integer::from(q * h).is_divisible_u(4);
    let mut values =
        std::iter::successors(Some(first.clone()), |q| Some(Integer::from(q + &step))).take_while(|q| *q <= high);

    let is_possible = if high.clone() - &first < step.clone() * FEW {
        // Primality takes long for huge quotients, and leaving it out only refuses less.
        values.any(|q| {
            has_four(&q)
                && quotients(&q).all(|q| q.significant_bits() > 512 || is_probable_prime(&q) && !is_weak(p, &q))
        })
    } else {
        // Both quotients run through arithmetic progressions, which must not be stuck on multiples of a prime.
        let strides = [step.clone(), h.clone() / &common];
        let are_free = quotients(&first).zip(strides).all(|(q, stride)| q.gcd(&stride) == 1);
        are_free && values.take(60).any(|q| has_four(&q) && quotients(&q).all(|q| q.gcd_u(6) == 1))
    };
    let wanted = match &goal.twist_cofactor {
        Some(twist_h) => format!("{h} times a usable prime, with {twist_h} times a prime for the twist"),
        None => format!("{h} times a usable prime"),
    };
    let is_even_enough =
        h.is_divisible_u(4) && goal.twist_cofactor.as_ref().is_none_or(|twist_h| twist_h.is_divisible_u(4));
    (!is_possible).then(|| match goal.form {
        Form::Montgomery | Form::Edwards if !is_even_enough => {
            format!(
                "the orders of a curve in {} form and of its twist are multiples of 4, so the cofactors must be too",
                goal.form.name()
            )
        }
        _ => format!(
            "no order within 2√p of p + 1 is {wanted}; the two orders add up to 2p + 2, which is {} mod 48",
            total.mod_u(48)
        ),
    })
}
