//! The elements of any given norm in a maximal order: 4n = t² − D·v².

use rug::Integer;
use rug::ops::Pow;

use super::cornacchia::{descend, with_units};
use crate::field::Field;

/// No more ideals than this are tried. A norm has so many only if it has a dozen primes or more.
const MAX_IDEALS: usize = 1 << 12;

/// A prime of the norm, as its field.
pub struct PrimePower {
    pub field: Field,
    pub exponent: u32,
}

/// `content` times the ideal of the form (norm, root, ·).
#[derive(Clone)]
struct Ideal {
    content: Integer,
    norm: Integer,
    /// A square root of D modulo 4·norm, which matters modulo 2·norm.
    root: Integer,
}

/// The square roots of a fundamental D that go with the norm qᵉ: modulo qᵉ, or for q = 2 modulo 2ᵉ⁺¹.
fn local_roots(field: &Field, exponent: u32, discriminant: i64) -> Vec<Integer> {
    let q = field.p();
    if *q == 2 {
        let mut roots = vec![Integer::from(discriminant & 1)];
        for bit in 1..=exponent {
            roots = roots.into_iter().flat_map(|root| [root.clone(), root + (Integer::from(1) << bit)]).collect();
            roots.retain(|root| (root.clone().square() - discriminant).is_divisible_2pow(bit + 2));
        }
        return roots;
    }
    if exponent == 0 || Integer::from(discriminant).is_divisible(q) {
        return Vec::from_iter((exponent <= 1).then_some(Integer::ZERO));
    }
    let modulus = q.clone().pow(exponent);
    let root = super::cornacchia::square_root(field, &modulus, exponent as usize, discriminant);
    root.map_or_else(Vec::new, |root| vec![modulus - &root, root])
}

/// The traces of the elements whose norm is the product of these powers, for a fundamental discriminant.
pub fn traces_of_norm(factors: &[PrimePower], discriminant: i64) -> Vec<Integer> {
    let mut ideals = vec![Ideal { content: 1.into(), norm: 1.into(), root: (discriminant & 1).into() }];
    // The factors ascend, so 2 meets the unit ideal alone.
    for PrimePower { field, exponent } in factors {
        let (q, mut products) = (field.p(), Vec::new());
        for squares in 0..=exponent / 2 {
            let (content, norm) = (q.clone().pow(squares), q.clone().pow(exponent - 2 * squares));
            for local in local_roots(field, exponent - 2 * squares, discriminant) {
                for ideal in ideals.iter().take(MAX_IDEALS - products.len()) {
                    let modulus = Integer::from(&ideal.norm << 1);
                    let root = match modulus.clone().invert(&norm) {
                        _ if *q == 2 => local.clone(),
                        inverse => {
                            (inverse.unwrap_or_default() * (local.clone() - &ideal.root)).modulo(&norm) * modulus
                                + &ideal.root
                        }
                    };
                    products.push(Ideal {
                        content: content.clone() * &ideal.content,
                        norm: norm.clone() * &ideal.norm,
                        root,
                    });
                }
            }
        }
        ideals = products;
    }
    let mut traces = Vec::new();
    for Ideal { content, norm, root } in ideals {
        let solution = descend(&norm, root, &discriminant.into()).map(|(t, v)| with_units(t, v, discriminant));
        traces.extend(solution.into_iter().flatten().map(|t| t * &content));
    }
    traces.sort();
    traces.dedup();
    traces
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cm::fundamental_part;
    use crate::integer::small::factor;
    use crate::poly::testing::field;

    #[test]
    fn traces_match_a_direct_search() {
        for n in 1..400i64 {
            let power = |(q, exponent): (u64, u32)| PrimePower { field: field(&q.to_string()), exponent };
            let factors: Vec<PrimePower> = factor(n as u64).into_iter().map(power).collect();
            for d in (-120..0).filter(|&d| fundamental_part(d) == d) {
                let is_trace = |t: &i64| (0..40).any(|v| t * t - d * v * v == 4 * n);
                assert_eq!(
                    traces_of_norm(&factors, d),
                    (-40..=40).filter(is_trace).collect::<Vec<_>>(),
                    "n = {n}, D = {d}"
                );
            }
        }
    }
}
