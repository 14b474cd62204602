//! The trace of Frobenius over an extension, from that over the curve's own field.

use rug::Integer;

/// The trace over the extension of this degree, by t_(k+1) = t·t_k − q·t_(k−1).
pub fn extended_trace(trace: &Integer, q: &Integer, degree: usize) -> Integer {
    let (mut previous, mut current) = (Integer::from(2), trace.clone());
    for _ in 1..degree {
        let next = Integer::from(trace * &current) - previous * q;
        previous = std::mem::replace(&mut current, next);
    }
    current
}
