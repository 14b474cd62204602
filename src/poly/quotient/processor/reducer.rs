//! The choice of a method for products modulo one f.

use smallvec::SmallVec;

use crate::field::Field;
use crate::kernel::{
    Batch, LimbRing, LimbRows, Montgomery, Residues, Schoolbook, Spread, SteppedFactor, SteppedMontgomery, Transformed,
};
use crate::poly::Poly;
use crate::poly::quotient::barrett::{Barrett, Coefficients};

/// Up to this degree, transforms do not pay (benchmark `small_degrees`). Where the integer multiply-add speeds up their
/// conversions, they pay for a large p as soon as they are possible.
pub fn schoolbook_degree(field: &Field) -> usize {
    match field.short_limbs() {
        Some(limbs) => LimbRing::max_degree(limbs),
        None if field.path().has_ifma() => 8,
        None => 20,
    }
}

/// Up to this degree the lanes are too few, or too empty, to beat FLINT (benchmark `small_degrees`).
fn barrett_degree(field: &Field) -> usize {
    match (field.path().width(), field.width()) {
        _ if field.degree() > 1 => 3,
        _ if field.short_limbs().is_some() => 0,
        (2.., 2..=64) => 2,
        (2.., _) => 3,
        (_, 1 | 17..) => usize::MAX,
        (_, 2) => 112,
        (_, limbs) => (340 / limbs).max(32),
    }
}

/// Multiplies modulo f, and divides each product by a radix ρ.
pub enum Reducer<'f> {
    Limbs(LimbRing<'f>),
    Schoolbook(Schoolbook<'f>),
    Montgomery(Montgomery<'f>),
    Stepped(SteppedMontgomery<'f>),
    /// This also serves the rare f, about N in p, that shares a factor with Montgomery's radix, and a p that is one
    /// of the transform primes.
    Barrett(Barrett<'f>),
}

/// A factor, in the form that its reducer multiplies.
pub enum Prepared {
    Limbs(LimbRows),
    Spread(Spread),
    Transformed(Transformed),
    Stepped(SteppedFactor),
    Coefficients(Coefficients),
}

/// A power on its way, in the form that its reducer squares fastest.
#[derive(Clone)]
pub enum Form {
    Digits(Batch),
    Limbs(LimbRows),
    Residues(Residues),
    Coefficients(Coefficients),
}

/// A sum has no more than two products.
type Terms<T> = SmallVec<[T; 2]>;

/// The terms with their factors in the one form that `$variant` names.
macro_rules! in_form {
    ($terms:expr, $variant:ident) => {
        $terms.map(|term| match term {
            (c, Prepared::$variant(a), Prepared::$variant(b)) => (c, a, b),
            _ => unreachable!("factors of different rings"),
        })
    };
}

impl<'f> Reducer<'f> {
    pub fn new(f: &Poly<'f>) -> Self {
        if f.degree() <= barrett_degree(f.field()) { Self::Barrett(Barrett::new(f)) } else { Self::on_lanes(f) }
    }

    /// The kernel's method, even where it is not the fastest.
    pub fn on_lanes(f: &Poly<'f>) -> Self {
        let (field, kernel) = (f.field(), f.field().kernel());
        if field.degree() > 1 {
            let minus_inverse = |x: &Batch| Some((-Poly::from_batch(field, x).coefficient(0).inverse()?).to_batch());
            let plan = SteppedMontgomery::new(kernel, &f.to_batch(), &minus_inverse);
            return plan.map_or_else(|| Self::Barrett(Barrett::new(f)), Self::Stepped);
        }
        if f.degree() <= schoolbook_degree(field) {
            let f = f.to_batch();
            return LimbRing::new(kernel, &f)
                .map_or_else(|| Self::Schoolbook(Schoolbook::new(kernel, &f)), Self::Limbs);
        }
        Montgomery::new(kernel, &f.to_batch()).map_or_else(|| Self::Barrett(Barrett::new(f)), Self::Montgomery)
    }

    /// ρ mod f.
    pub fn radix<'a>(&self, f: &Poly<'a>) -> Poly<'a> {
        let field = f.field();
        let (scalar, len) = match self {
            Self::Montgomery(plan) => (field.element(plan.scalar_radix()), plan.len()),
            Self::Stepped(plan) => (field.one(), plan.len()),
            Self::Limbs(_) => {
                return Poly::scalar(&field.element(field.kernel().limb_radix().expect("the ring has limbs")));
            }
            _ => return Poly::monomial(field, 0),
        };
        let half = Poly::scalar(&(scalar / 2));
        (&half - half.shift_up(len)).rem(f)
    }

    pub fn factor(&self, a: &Batch) -> Prepared {
        match self {
            Self::Limbs(plan) => Prepared::Limbs(plan.rows(a)),
            Self::Schoolbook(plan) => Prepared::Spread(plan.spread(a)),
            Self::Montgomery(plan) => Prepared::Transformed(plan.transform(plan.residues(a))),
            Self::Stepped(plan) => Prepared::Stepped(plan.transform(a)),
            Self::Barrett(plan) => Prepared::Coefficients(plan.coefficients(a)),
        }
    }

    /// Σ c·a·b/ρ, where Σ|c| ≤ 2.
    pub fn product_sum<'a>(&self, terms: impl Iterator<Item = (i8, &'a Prepared, &'a Prepared)>) -> Batch {
        match self {
            Self::Limbs(plan) => plan.digits(&plan.product_sum(&in_form!(terms, Limbs).collect::<Terms<_>>())),
            Self::Schoolbook(plan) => plan.product_sum(&in_form!(terms, Spread).collect::<Terms<_>>()),
            Self::Montgomery(plan) => plan.product_sum(&in_form!(terms, Transformed).collect::<Terms<_>>()),
            Self::Stepped(plan) => plan.product_sum(&in_form!(terms, Stepped).collect::<Terms<_>>()),
            Self::Barrett(plan) => plan.digits(plan.product_sum(in_form!(terms, Coefficients))),
        }
    }

    pub fn start(&self, a: &Batch) -> Form {
        match self {
            Self::Limbs(plan) => Form::Limbs(plan.rows(a)),
            Self::Montgomery(plan) => Form::Residues(plan.residues(a)),
            Self::Schoolbook(_) | Self::Stepped(_) => Form::Digits(a.clone()),
            Self::Barrett(plan) => Form::Coefficients(plan.coefficients(a)),
        }
    }

    pub fn finish(&self, a: Form) -> Batch {
        match (self, a) {
            (Self::Limbs(plan), Form::Limbs(a)) => plan.digits(&a),
            (Self::Montgomery(plan), Form::Residues(a)) => plan.digits(a),
            (Self::Barrett(plan), Form::Coefficients(a)) => plan.digits(a),
            (_, Form::Digits(a)) => a,
            _ => unreachable!("a power of another ring"),
        }
    }

    /// Replaces `a` by a²/ρ, times X if asked.
    pub fn square(&self, a: &mut Form, times_x: bool) {
        match (self, a) {
            (Self::Limbs(plan), Form::Limbs(a)) => plan.square(a, times_x),
            (Self::Schoolbook(plan), Form::Digits(a)) => plan.square(a, times_x),
            (Self::Montgomery(plan), Form::Residues(a)) => plan.square(a, times_x),
            (Self::Stepped(plan), Form::Digits(a)) => *a = plan.square(a, times_x),
            (Self::Barrett(plan), Form::Coefficients(a)) => plan.square(a, times_x),
            _ => unreachable!("a power of another ring"),
        }
    }

    /// Replaces `a` by a·b/ρ.
    pub fn multiply(&self, a: &mut Form, b: &Prepared) {
        match (self, a, b) {
            (Self::Limbs(plan), Form::Limbs(a), Prepared::Limbs(b)) => *a = plan.product_sum(&[(1, a, b)]),
            (Self::Montgomery(plan), Form::Residues(a), Prepared::Transformed(b)) => plan.multiply(a, b),
            (Self::Barrett(plan), Form::Coefficients(a), Prepared::Coefficients(b)) => {
                *a = plan.product_sum([(1, &*a, b)].into_iter())
            }
            (_, Form::Digits(a), _) => *a = self.product_sum([(1, &self.factor(a), b)].into_iter()),
            _ => unreachable!("a power of another ring"),
        }
    }
}
