//! Lenstra's elliptic curve method of factoring, with a curve in each lane.
//!
//! A prime r of n divides the Z of k·P when the order of P mod r divides k. Stage 1 takes k = lcm(1, …, B). Stage 2
//! allows one more factor iD ± j up to 100·B, since then x(iD·Q) ≡ x(j·Q) for Q = k·P. The curves are Montgomery's,
//! from Suyama's family, whose orders are multiples of 12.

use rug::Integer;
use rug::integer::Order;
use rug::ops::Pow;

use super::small::{gcd, primes_from};
use crate::kernel::lanes::VectorPath;
use crate::kernel::{Batch, Kernel};

/// The curves of one round: four vectors of the widest path.
const CURVES: usize = 32;
/// The D of stage 2. Only 240 of the j below D/2 are prime to it.
const GIANT_STEP: u64 = 2310;
/// Stage 2 goes this many times as far as stage 1, and then costs about as much.
const STAGE_TWO_RATIO: u64 = 100;
/// The giant steps that are held at a time.
const GIANTS_HELD: u64 = 512;

/// Tells a long loop that its time is up.
pub type IsOver<'a> = &'a (dyn Fn() -> bool + Sync);

/// The abscissa X/Z of a point on each curve.
#[derive(Clone)]
struct Points {
    x: Batch,
    z: Batch,
}

/// The curves y² = x³ + Ax² + x mod n. Values carry the kernel's radix as a factor.
struct Curves<'a> {
    kernel: &'a Kernel,
    /// (A + 2)/4.
    a24: Batch,
    one: Batch,
    is_over: IsOver<'a>,
}

impl Curves<'_> {
    fn mul(&self, a: &Batch, b: &Batch) -> Batch {
        self.kernel.products(&[(1, a.into(), b.into())], CURVES)
    }

    /// a ± b.
    fn add(&self, a: &Batch, sign: i8, b: &Batch) -> Batch {
        self.kernel.combine(&[(1, a.into()), (sign, b.into())], CURVES)
    }

    fn double(&self, p: &Points) -> Points {
        let (plus, minus) = (self.add(&p.x, 1, &p.z), self.add(&p.x, -1, &p.z));
        let (plus_squared, minus_squared) = (self.mul(&plus, &plus), self.mul(&minus, &minus));
        let four_xz = self.add(&plus_squared, -1, &minus_squared);
        let factor = self.add(&minus_squared, 1, &self.mul(&self.a24, &four_xz));
        Points { x: self.mul(&plus_squared, &minus_squared), z: self.mul(&four_xz, &factor) }
    }

    /// P + Q, given P − Q.
    fn sum(&self, p: &Points, q: &Points, difference: &Points) -> Points {
        let cross = |a: &Batch, b: &Batch, c: &Batch, d: &Batch| {
            self.kernel.products(&[(1, a.into(), b.into()), (-1, c.into(), d.into())], CURVES)
        };
        let (u, v) = (cross(&p.x, &q.x, &p.z, &q.z), cross(&p.x, &q.z, &p.z, &q.x));
        Points { x: self.mul(&difference.z, &self.mul(&u, &u)), z: self.mul(&difference.x, &self.mul(&v, &v)) }
    }

    /// k·P for k > 0, if there is time.
    fn multiple(&self, p: &Points, k: &Integer) -> Option<Points> {
        let (mut low, mut high) = (p.clone(), self.double(p));
        for bit in (0..k.significant_bits() - 1).rev() {
            if (self.is_over)() {
                return None;
            }
            let middle = self.sum(&low, &high, p);
            (low, high) = if k.get_bit(bit) { (middle, self.double(&high)) } else { (self.double(&low), middle) };
        }
        Some(low)
    }

    /// The X of each point when all share one Z: its own X times the Z of all the others.
    fn on_common_denominator(&self, points: &[Points]) -> Vec<Batch> {
        let (mut numerators, mut earlier, mut later) = (Vec::new(), self.one.clone(), self.one.clone());
        for point in points {
            numerators.push(self.mul(&point.x, &earlier));
            earlier = self.mul(&earlier, &point.z);
        }
        for (numerator, point) in numerators.iter_mut().zip(points).rev() {
            *numerator = self.mul(numerator, &later);
            later = self.mul(&later, &point.z);
        }
        numerators
    }

    /// The product of x(iD·Q) − x(j·Q) for iD up to `bound` and j prime to D, if there is time.
    fn stage_two(&self, q: &Points, bound: u64) -> Option<Batch> {
        let (mut points, twice) = (Vec::new(), self.double(q));
        let (mut previous, mut current) = (q.clone(), q.clone());
        for j in (1..GIANT_STEP / 2).step_by(2) {
            if gcd(j, GIANT_STEP) == 1 {
                points.push(current.clone());
            }
            (current, previous) = (self.sum(&current, &twice, &previous), current);
        }
        let (baby_count, step) = (points.len(), self.multiple(q, &GIANT_STEP.into())?);
        let (mut giant, mut next) = (step.clone(), self.double(&step));
        let (mut product, mut giants_left) = (self.one.clone(), bound.div_ceil(GIANT_STEP));
        while giants_left > 0 {
            points.truncate(baby_count);
            for _ in 0..giants_left.min(GIANTS_HELD) {
                let after = self.sum(&next, &step, &giant);
                points.push(std::mem::replace(&mut giant, std::mem::replace(&mut next, after)));
                giants_left -= 1;
            }
            let abscissas = self.on_common_denominator(&points);
            let (babies, giants) = abscissas.split_at(baby_count);
            for giant in giants {
                if (self.is_over)() {
                    return None;
                }
                for baby in babies {
                    product = self.mul(&product, &self.add(giant, -1, baby));
                }
            }
        }
        Some(product)
    }
}

/// The B of a round. It follows the usual table of bounds against the curves tried so far: 11,000 after 130 curves,
/// for a factor of 20 digits; 50,000 after 450, for 25; 250,000 after 1200, for 30.
pub fn first_bound(round: u64) -> u64 {
    (1500.0 * ((round + 1) as f64).powf(1.4)) as u64
}

/// lcm(1, …, bound), which has a factor q for each power of the prime q up to the bound.
fn smooth_multiple(bound: u64) -> Integer {
    let mut product = Integer::from(Integer::primorial(bound as u32));
    for q in primes_from(2).take_while(|q| q * q <= bound) {
        product *= q.pow(bound.ilog(q) - 1);
    }
    product
}

/// A divisor of the odd number n other than 1 and n, if the curves of this round find one in time.
pub fn divisor(n: &Integer, round: u64, path: VectorPath, is_over: IsOver) -> Option<Integer> {
    let (kernel, width) = (&Kernel::new(n, None, path), n.as_limbs().len());
    let proper = |x: Integer| Some(x.gcd(n)).filter(|divisor| *divisor != 1 && divisor != n);
    let (radix, mut columns) = (kernel.radix(), [const { Vec::new() }; 4]);
    for lane in 0..CURVES as u64 {
        let sigma = Integer::from(6 + round * CURVES as u64 + lane);
        let (u, v) = (sigma.clone().square() - 5u32, sigma * 4u32);
        let denominator = u.clone().pow(3) * &v * 16u32;
        let Ok(inverse) = denominator.clone().invert(n) else { return proper(denominator) };
        let a24 = (v.clone() - &u).pow(3) * (u.clone() * 3u32 + &v) * inverse * &radix;
        for (limbs, value) in columns.iter_mut().zip([u.pow(3), v.pow(3), a24, radix.clone()]) {
            limbs.extend(value.modulo(n).as_limbs().iter().chain(std::iter::repeat(&0)).take(width));
        }
    }
    let [x, z, a24, one] = columns.map(|limbs| kernel.pack(&limbs));
    let curves = Curves { kernel, a24, one, is_over };
    let shared_factor = |values: &Batch| {
        kernel.unpack(values).chunks_exact(width).find_map(|limbs| proper(Integer::from_digits(limbs, Order::Lsf)))
    };
    let bound = first_bound(round);
    let q = curves.multiple(&Points { x, z }, &smooth_multiple(bound))?;
    shared_factor(&q.z).or_else(|| shared_factor(&curves.stage_two(&q, STAGE_TWO_RATIO * bound)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Rng;

    #[test]
    fn one_round_finds_most_factors_of_forty_bits() {
        // Stage 1 alone would find about a third of them.
        let mut rng = Rng::new(1);
        for path in VectorPath::available() {
            let mut found = 0;
            for _ in 0..10 {
                let (small, large) = (rng.prime(42), rng.prime(100));
                found += usize::from(divisor(&(large * &small), 0, path, &|| false) == Some(small));
            }
            assert!(found >= 8, "{found} of 10 on {}", path.name());
        }
    }
}
