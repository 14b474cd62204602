//! What a search is asked for. It determines the result completely.

use rug::Integer;

use super::candidates::draw;
use super::{Procedure, Published, feasible};
use crate::curve::Form;
use crate::error::{Result, out_of_reach, refuse};
use crate::field::{FiniteField, MAX_FIELD_BITS};
use crate::integer::is_probable_prime;

/// Where the coefficient that varies comes from: b for Weierstrass, a for Montgomery and d for Edwards curves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Candidates {
    Seeded(String),
    /// from, from + step, …, as far as `to`, or else once around the field. Over an extension, candidate i is from
    /// plus step times the element with the number i.
    Ordered {
        from: Integer,
        to: Option<Integer>,
        step: Integer,
    },
    Published(Published),
}

/// The form and the orders wanted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Goal {
    pub form: Form,
    pub cofactor: Integer,
    pub twist_cofactor: Option<Integer>,
}

impl Goal {
    fn check(&self) -> Result<()> {
        if self.cofactor < 1 || self.twist_cofactor.as_ref().is_some_and(|cofactor| *cofactor < 1) {
            refuse!("a cofactor must be a positive integer");
        }
        Ok(())
    }

    /// The first prime of this size that the seed gives, over which the goal can be met and which `accepts` takes.
    pub fn prime(&self, bits: u32, seed: &str, accepts: impl Fn(&Integer) -> bool) -> Result<Integer> {
        /// Draws, and among them primes, after which the search for a field is given up.
        const MAX_DRAWS: u64 = 1 << 24;
        const MAX_PRIMES: usize = 1 << 14;
        self.check()?;
        if !(3..=MAX_FIELD_BITS).contains(&bits) {
            refuse!("a prime of {bits} bits is out of range; the limits are 3 and {MAX_FIELD_BITS} bits");
        }
        let least = Integer::from(1) << (bits - 1);
        // The two orders add up to 2p + 2, so what the cofactors share must divide it.
        let common = self.twist_cofactor.as_ref().map_or(1.into(), |twist| self.cofactor.clone().gcd(twist));
        let draws = (0..MAX_DRAWS)
            .take_while(|_| common <= least.clone() * 4u32)
            .map(|index| (draw(seed, "p", index, &least) + &least) | 1u32);
        let odd = draws.filter(|p| (Integer::from(p + 1) * 2u32).is_divisible(&common));
        // A goal that fails for a reason of its own is refused before any test of primality. A cofactor near p
        // fails for most p, but not for all.
        let causes = odd.clone().take(256).map(|p| feasible::obstacle(self, &p)).collect::<Option<Vec<_>>>();
        if let Some([cause, ..]) =
            causes.as_deref().filter(|_| 2 * self.cofactor.significant_bits() < bits || self.cofactor >= least)
        {
            refuse!("no curve can meet the request: {cause}");
        }
        let found = odd
            .filter(is_probable_prime)
            .take(MAX_PRIMES)
            .find(|p| feasible::obstacle(self, p).is_none() && accepts(p));
        let Some(p) = found else {
            out_of_reach!("no prime of {bits} bits was found over which a curve can meet the request; give one with -p")
        };
        Ok(p)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub field: FiniteField,
    pub goal: Goal,
    /// The number of the coefficient a of a Weierstrass or Edwards curve, unless it is drawn too.
    pub a: Option<Integer>,
    pub candidates: Candidates,
    /// The most candidates to try. It changes no candidate, so it is no part of the search's name.
    pub limit: Option<u64>,
}

impl Request {
    /// Fills in the default for a, and refuses what no curve can meet.
    pub fn new(field: FiniteField, goal: Goal, a: Option<Integer>, candidates: Candidates) -> Result<Self> {
        goal.check()?;
        let (p, is_prime) = (field.p(), field.degree() == 1);
        if *p < 5 && is_prime {
            refuse!("a search needs p of at least 5, or an extension field");
        }
        if *p == 2 && goal.form != Form::Weierstrass {
            refuse!("every curve in {} form is singular when p = 2", goal.form.name());
        }
        if let Candidates::Published(published) = &candidates {
            let (procedure, own) = (published.procedure(), published.procedure().goal(p));
            if goal.form != own.form || procedure != Procedure::X962 && (goal != own || a.is_some()) {
                let free = if procedure == Procedure::X962 { "" } else { ", the coefficient a and the cofactors" };
                refuse!("{} fixes the form{free}", procedure.name());
            }
            if a.as_ref().is_some_and(|a| a.is_divisible(p)) {
                refuse!("with a = 0, no b comes from a seed");
            }
        }
        let a = match (goal.form, a, &candidates) {
            (Form::Montgomery, Some(_), _) => {
                refuse!("a cannot be fixed for Montgomery curves: it is the coefficient that varies")
            }
            (Form::Edwards, None, _) => Some(1.into()),
            (Form::Weierstrass, None, Candidates::Ordered { .. } | Candidates::Published(Published::X962(_)))
                if *p > 3 =>
            {
                Some(Integer::from(p - 3))
            }
            (_, a, _) => a.map(|a| field.signed_number(a)).transpose()?,
        };
        if a == Some(Integer::ZERO) && (goal.form == Form::Edwards || *p == 3) {
            refuse!("every {} curve with a = 0 is singular", if *p == 3 { "such" } else { "Edwards" });
        }
        if matches!(&candidates, Candidates::Ordered { step, .. } if step.is_divisible(field.order())) {
            refuse!("the step is 0{}, so the candidates would all be one curve", if is_prime { " mod p" } else { "" });
        }
        if let Some(cause) = feasible::obstacle(&goal, field.order()) {
            refuse!(
                "no curve can meet the request: {}",
                if is_prime { cause } else { cause + " (read p as the order of the field)" }
            );
        }
        let request = Self { field, goal, a, candidates, limit: None };
        if is_prime { Ok(request) } else { request.over_extension() }
    }

    /// The options of `seacount search` that ask for this. They also name the search in a work directory.
    pub fn arguments(&self) -> String {
        let (field, p) = (&self.field, self.field.p());
        let mut words = vec![format!("-p {p}")];
        words.extend(field.modulus_text().map(|modulus| format!("--modulus '{modulus}'")));
        if let Candidates::Published(published) = &self.candidates {
            words.push(format!("--procedure {}", published.procedure().name()));
            words.extend(published.seed().map(|seed| format!("--seed {seed}")));
            if published.procedure() != Procedure::X962 {
                return words.join(" ");
            }
        }
        words.push(format!("--form {}", self.goal.form.name()));
        let text = |n: &Integer| {
            if field.degree() > 1 && n >= p { format!("'{}'", field.element_text(n)) } else { n.to_string() }
        };
        let balanced = |a: &Integer| if a < p && Integer::from(p - a) < *a { Integer::from(a - p) } else { a.clone() };
        words.extend(self.a.as_ref().map(|a| format!("-a {}", text(&balanced(a)))));
        words.push(format!("--cofactor {}", self.goal.cofactor));
        words.extend(self.goal.twist_cofactor.as_ref().map(|cofactor| format!("--twist-cofactor {cofactor}")));
        match &self.candidates {
            Candidates::Seeded(seed) if !seed.is_empty() && seed.chars().all(|c| c.is_ascii_alphanumeric()) => {
                words.push(format!("--seed {seed}"))
            }
            Candidates::Seeded(seed) => words.push(format!("--seed='{}'", seed.replace('\'', r"'\''"))),
            Candidates::Ordered { from, to, step } => {
                words.push(format!("--from {} --step {}", text(from), text(step)));
                words.extend(to.as_ref().map(|to| format!("--to {}", text(to))));
            }
            Candidates::Published(_) => {}
        }
        words.join(" ")
    }
}
