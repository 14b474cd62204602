//! The choice of a method for products modulo one f.

use crate::arith::Poly;
use crate::arith::kernel::{Batch, Montgomery, Schoolbook, Spread, Transformed};

/// Up to this degree, transforms do not pay (benchmark `small_degrees`).
pub const SCHOOLBOOK_DEGREE: usize = 30;

/// Multiplies modulo f, and divides each product by a radix ρ.
pub enum Reducer<'f> {
    Schoolbook(Schoolbook<'f>),
    Montgomery(Montgomery<'f>),
    /// For the rare f, about N in p, that shares a factor with Montgomery's radix.
    Flint(Poly<'f>),
}

/// A residue made ready to be a factor. Making it is up to half the cost of a product.
pub enum Factor {
    Spread(Spread),
    Transformed(Transformed),
    Plain(Batch),
}

/// The terms with their factors in the one form that `$variant` names.
macro_rules! in_form {
    ($terms:expr, $variant:ident) => {
        $terms.iter().map(|term| match *term {
            (c, Factor::$variant(a), Factor::$variant(b)) => (c, a, b),
            _ => unreachable!("factors of different rings"),
        })
    };
}

impl<'f> Reducer<'f> {
    pub fn new(f: &Poly<'f>) -> Self {
        if f.degree() <= SCHOOLBOOK_DEGREE {
            return Self::Schoolbook(Schoolbook::new(f));
        }
        Montgomery::new(f).map_or_else(|| Self::Flint(f.clone()), Self::Montgomery)
    }

    /// ρ mod f.
    pub fn radix(&self, f: &Poly<'f>) -> Poly<'f> {
        match self {
            Self::Montgomery(plan) => {
                (Poly::monomial(f.field(), plan.len()) - 1).rem(f).scale(&(f.field().int(-1) / 2))
            }
            _ => Poly::monomial(f.field(), 0),
        }
    }

    pub fn factor(&self, a: &Batch) -> Factor {
        match self {
            Self::Schoolbook(plan) => Factor::Spread(plan.spread(a)),
            Self::Montgomery(plan) => Factor::Transformed(plan.transform(a)),
            Self::Flint(_) => Factor::Plain(a.clone()),
        }
    }

    /// Σ c·a·b/ρ, where Σ|c| ≤ 2.
    pub fn product_sum(&self, terms: &[(i8, &Factor, &Factor)]) -> Batch {
        match self {
            Self::Schoolbook(plan) => plan.product_sum(&in_form!(terms, Spread).collect::<Vec<_>>()),
            Self::Montgomery(plan) => plan.product_sum(&in_form!(terms, Transformed).collect::<Vec<_>>()),
            Self::Flint(f) => {
                let poly = |a: &Batch| Poly::from_batch(f.field(), a);
                let products = in_form!(terms, Plain).map(|(c, a, b)| poly(a) * poly(b) * i64::from(c));
                products
                    .fold(Poly::zero(f.field()), |sum, product| sum + product)
                    .rem(f)
                    .to_batch()
                    .slice(0..f.degree())
            }
        }
    }

    /// Replaces `a` by a²/ρ, times X if asked. `spare` keeps the room that this works in for the next call.
    pub fn square(&self, a: &mut Batch, times_x: bool, spare: &mut Option<Batch>) {
        match self {
            Self::Schoolbook(plan) => plan.square(a, times_x),
            Self::Montgomery(plan) => plan.square(a, times_x, spare.get_or_insert_with(|| plan.spare())),
            Self::Flint(f) => {
                let square = Poly::from_batch(f.field(), a).square().shift_up(times_x.into());
                *a = square.rem(f).to_batch().slice(0..f.degree());
            }
        }
    }
}
