//! What a request over an extension field adds: elements for its range, and goals that its curves cannot meet.
//!
//! For p ≤ 5 the coefficient a alone decides t mod p, and t mod 4 if p = 2. That rules some goals out.

use rug::Integer;

use super::filter::Filter;
use super::{Candidates, Request};
use crate::count::first_digit;
use crate::curve::{Form, LongCurve};
use crate::error::{Result, refuse};
use crate::field::{Field, Fp};
use crate::kernel::lanes::VectorPath;
use crate::sea::{Congruence, Policy};

/// With p of more bits than this, a scan does not get past the multiples of its step by F_p.
const ENDLESS_BITS: u32 = 20;

/// What a says of the trace of the Weierstrass candidates that have it.
fn digit_of(a: &Fp) -> Option<Congruence> {
    let (zero, one) = (|| a.field().zero(), || a.field().one());
    first_digit(&LongCurve::new(match a.field().p().to_u32()? {
        2 => [one(), a.clone(), zero(), zero(), one()],
        3 => [zero(), a.clone(), zero(), zero(), one()],
        _ => [zero(), zero(), zero(), a.clone(), one()],
    }))
}

impl Request {
    pub(super) fn over_extension(mut self) -> Result<Self> {
        let field = &Field::of(&self.field, VectorPath::PORTABLE);
        let (p, is_weierstrass) = (field.p(), self.goal.form == Form::Weierstrass);
        if let Candidates::Ordered { from, to, step } = &mut self.candidates {
            for number in [from, step].into_iter().chain(to) {
                *number = self.field.signed_number(number.clone())?;
            }
        }
        if *p <= 3 || *p == 5 && self.a.is_some() {
            // One a for each trace mod p, or mod 4.
            let choices = match &self.a {
                Some(a) if is_weierstrass => vec![field.numbered(a)],
                _ if *p == 2 => vec![field.zero(), field.odd_trace()],
                _ => vec![field.one(), field.non_square()],
            };
            let fits = |a: &Fp| digit_of(a).is_none_or(|digit| Filter::new(&self, false).admits(&digit));
            let Some(a) = choices.into_iter().find(|a| *p == 5 && !is_weierstrass || fits(a)) else {
                refuse!(
                    "no curve can meet the request: in characteristic {p}, the coefficient a decides which powers of {p} \
                     divide the two orders, and {} gives those of the cofactors",
                    if self.a.is_some() && is_weierstrass { "this a never" } else { "no a" }
                );
            };
            if is_weierstrass && matches!(self.candidates, Candidates::Ordered { .. }) {
                self.a = Some(a.to_integer());
            }
        }
        if let Candidates::Ordered { from, step, .. } = &self.candidates
            && [from, step].into_iter().chain(&self.a).all(|number| number < p)
            && p.significant_bits() > ENDLESS_BITS
            && self.goal.cofactor.significant_bits() < p.significant_bits() - 1
        {
            refuse!(
                "no curve can meet the request: every candidate is defined over F_p, so its order there divides the \
                 whole; start from an element such as {}",
                self.field.letter()
            );
        }
        Ok(self)
    }

    /// The candidates of a range: up to its last one, or through the whole field.
    pub(super) fn range_len(&self, from: &Integer, to: Option<&Integer>, step: &Integer) -> Integer {
        let field = Field::of(&self.field, VectorPath::PORTABLE);
        let last = |to| (field.numbered(to) - field.numbered(from)) / field.numbered(step);
        to.map_or_else(|| field.order().clone(), |to| last(to).to_integer() + 1)
    }
}
