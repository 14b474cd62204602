//! Euclid's algorithm on batches, without inversions.
//!
//! When deg a = deg b + 1, with leading coefficients a₀, a₁ and b₀, b₁, the next remainder is a multiple of
//! b₀²·a − (a₀b₀·X + a₁b₀ − a₀b₁)·b.

use super::Operand::{Repeated, Shifted};
use super::{Batch, Kernel, limbs};

/// A pair with the same gcd as (a, b), the longer first. It goes on for as long as the degree falls by one at
/// each step, so for all but a few inputs the second ends as zero or with the degree `floor`.
pub fn euclid(kernel: &Kernel, mut a: Batch, mut b: Batch, floor: usize) -> [Batch; 2] {
    if let Some(field) = kernel.limb_field().filter(|_| a.len() == b.len() + 1) {
        return limbs::euclid(kernel, field, &a, &b, floor);
    }
    let mut next = Batch::zeros(kernel.digits(), a.len());
    let [mut first, mut second, mut scalars] = [3; 3].map(|len| Batch::zeros(kernel.digits(), len));
    while a.len() == b.len() + 1 && b.len() > floor + 1 && !b.is_zero_at(b.len() - 1) {
        let (top_a, top_b) = (a.len() - 1, b.len() - 1);
        first.set(0, &b, top_b);
        first.set(1, &a, top_a);
        first.set(2, &a, top_a - 1);
        second.set(2, &b, top_b - 1);
        kernel.products_into(
            &[(1, Repeated(&b, top_b), Shifted(&first, 0)), (-1, Repeated(&a, top_a), Shifted(&second, 0))],
            &mut scalars,
        );
        next.truncate(top_b);
        let terms = [
            (1, Repeated(&scalars, 0), Shifted(&a, 0)),
            (-1, Repeated(&scalars, 1), Shifted(&b, 1)),
            (-1, Repeated(&scalars, 2), Shifted(&b, 0)),
        ];
        kernel.products_into(&terms, &mut next);
        (a, b, next) = (b, next, a);
    }
    [a, b]
}
