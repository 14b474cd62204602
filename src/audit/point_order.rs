//! The order of a point, from the order of its group.

use std::time::Instant;

use rug::Integer;
use rug::ops::Pow;

use crate::curve::Curve;
use crate::field::Field;
use crate::integer::factor::Factorization;

/// The order is a multiple of `certain` and divides `multiple`. What lies between them was not factored in time.
pub struct OrderBounds {
    pub certain: Integer,
    pub multiple: Integer,
}

/// Takes out of a multiple of the order every factor that the point does not need. Only what is left is factored further.
pub fn order_of_point(
    curve: &Curve,
    field: &Field,
    point: &[Integer; 2],
    group: &Integer,
    deadline: Instant,
) -> OrderBounds {
    let mut bounds = OrderBounds { certain: 1.into(), multiple: group.clone() };
    for deadline in [Instant::now(), deadline] {
        let factors = Factorization::new(&bounds.multiple, deadline);
        for factor in factors.primes.keys().chain(factors.composites.iter().map(|(composite, _)| composite)) {
            while bounds.multiple.is_divisible(factor) && curve.kills(field, point, &(bounds.multiple.clone() / factor))
            {
                bounds.multiple /= factor;
            }
        }
        let part = |q: &Integer| q.clone().pow(bounds.multiple.clone().remove_factor(q).1);
        bounds.certain = factors.primes.keys().map(part).product();
        if bounds.certain == bounds.multiple {
            break;
        }
    }
    bounds
}
