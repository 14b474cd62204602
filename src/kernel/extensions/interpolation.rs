//! Products in F_p[z]/(m) by evaluation and interpolation.
//!
//! An element with n coordinates is a form of degree n − 1, whose value at a point (u : v) is Σ a_k·u^k·v^(n−1−k).
//! A product of f elements is a form of degree f·(n − 1), so its values at f·(n − 1) + 1 points determine it.

use rug::Integer;

use crate::kernel::word::balanced_residue;
use rug::ops::Pow;

/// The points that a product of so many factors needs, in a field of this degree. F_p has p + 1.
pub fn points_needed(factors: u32, degree: usize) -> usize {
    factors as usize * (degree - 1) + 1
}

#[derive(Clone, Copy)]
struct Point {
    u: i64,
    v: i64,
}

/// The first points by height that are distinct mod p. Small points keep the values small.
fn least_points(count: usize, p: &Integer) -> Vec<Point> {
    assert!(*p >= count, "the field has too few points");
    let mut points = vec![Point { u: 0, v: 1 }, Point { u: 1, v: 0 }];
    let modulus = p.to_i64().unwrap_or(i64::MAX);
    for height in 1.. {
        for other in 1..=height {
            for (u, v) in [(height, other), (-height, other), (other, height), (-other, height)] {
                if points.len() >= count {
                    return points;
                }
                if points.iter().all(|known| (known.u * v - known.v * u) % modulus != 0) {
                    points.push(Point { u, v });
                }
            }
        }
    }
    unreachable!("the heights have no end")
}

/// The two linear maps, with entries in (−p/2, p/2).
pub struct Points {
    /// For each point, the weight of each coordinate in the value there.
    pub evaluation: Vec<Vec<Integer>>,
    /// For each point, the weight of the product's value there in each coordinate of the product mod m.
    pub interpolation: Vec<Vec<Integer>>,
}

impl Points {
    /// For a monic m, constant first.
    pub fn new(p: &Integer, m: &[Integer], factors: u32) -> Self {
        let n = m.len() - 1;
        let points = least_points(points_needed(factors, n), p);
        let weight = |point: &Point, k: usize| {
            balanced_residue(Integer::from(point.u).pow(k as u32) * Integer::from(point.v).pow((n - 1 - k) as u32), p)
        };
        let evaluation = points.iter().map(|point| (0..n).map(|k| weight(point, k)).collect()).collect();
        Self { evaluation, interpolation: (0..points.len()).map(|own| lagrange(&points, own, p, m)).collect() }
    }
}

/// The form that is 1 at one point and 0 at the others, mod m: the product of the v·z − u, over its own value.
fn lagrange(points: &[Point], own: usize, p: &Integer, m: &[Integer]) -> Vec<Integer> {
    let n = m.len() - 1;
    let (mut form, mut value) = (vec![Integer::ZERO; n + 1], Integer::from(1));
    form[0] = 1.into();
    for (_, &Point { u, v }) in points.iter().enumerate().filter(|&(other, _)| other != own) {
        value *= v * points[own].u - u * points[own].v;
        for k in (0..=n).rev() {
            let (below, rest) = form.split_at_mut(k);
            rest[0] *= -u;
            if let Some(lower) = below.last() {
                rest[0] += lower * v;
            }
        }
        let top = std::mem::take(&mut form[n]).modulo(p);
        for (coefficient, m) in form.iter_mut().zip(&m[..n]) {
            *coefficient -= &top * m;
        }
    }
    let inverse = value.invert(p).expect("the points are distinct");
    form.into_iter().take(n).map(|coefficient| balanced_residue(coefficient * &inverse, p)).collect()
}
