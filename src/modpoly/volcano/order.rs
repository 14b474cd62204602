//! The choice of a quadratic order and of CRT primes for one level ℓ (sections 2.5 and 2.6 of the paper).
//!
//! The discriminant D is 1 mod 8 and prime to 3, and the primes are 11 mod 12, so that each curve has exactly
//! two values ±f of Weber's function. ℓ is inert, so all ℓ + 1 neighbours of a surface curve are on the floor.

use crate::cm::{Presentation, QuadraticForm, class_number, fundamental_part};
use crate::integer::small::{gcd, is_prime, kronecker, primes_from};

/// The walks take steps of prime degrees below this, by Weber polynomials that are compiled in.
const STEP_LEVELS: usize = 200;

/// The bound on the smaller of the two norms. The tests try each of them.
pub const SMALL_NORMS: usize = 20;
/// The fields that are tried for an order with a smooth conductor, and the bound on its primes.
const SMOOTH_FIELDS: i64 = 100_000;
const MAX_CONDUCTOR_PRIME: usize = 48;

/// The two least norms among those given that can generate the floor. Weber's function has no modular
/// polynomials of level 2 or 3. The character (norm/ℓ) is not trivial on the children of one parent, so one
/// of the norms must be a non-residue.
fn generators(level: usize, norms: &[usize], is_split: impl Fn(usize) -> bool) -> Option<[usize; 2]> {
    let is_residue = |q: usize| kronecker(q as i64, level as u64) == 1;
    let mut norms = norms.iter().copied().filter(|&q| q >= 5 && q != level && is_split(q));
    let small = norms.next().filter(|&q| q < SMALL_NORMS)?;
    Some([small, norms.find(|&q| !is_residue(small) || !is_residue(q))?])
}

/// An order O with two prime ideals α and β. The powers of α make a cycle of curves on the surface, and α and
/// β together reach all of their children, in the order of index ℓ.
pub struct SuitableOrder {
    pub level: usize,
    pub discriminant: i64,
    /// The primes of the conductor of O, with repeats. Each is inert, so every step at it from the maximal order
    /// descends.
    pub conductor: Vec<usize>,
    /// The norms of α and β.
    pub norms: [usize; 2],
    /// The order of α in Cl(O).
    pub surface_len: usize,
    /// The exponent with α^k = β in Cl(O).
    pub beta_log: usize,
    /// The children, as [`Presentation::staircase`] lists them.
    pub floor: Vec<usize>,
}

/// A prime p = (trace/2)² − v²ℓ²D with trace ≡ 2 mod ℓ.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SuitablePrime {
    pub p: u64,
    pub trace: i64,
}

/// An endomorphism of norm (small·large)² on the floor would make two neighbours meet twice.
fn is_roomy(discriminant: i64, level: usize, [small, large]: [usize; 2]) -> bool {
    -(discriminant as f64) * (level as f64).powi(2) > 4.0 * ((small * large) as f64).powi(2)
}

/// The norms that have compiled polynomials, and the cost of a step with the best two that a level can use.
fn small_primes(level: usize) -> (Vec<usize>, f64) {
    let primes: Vec<usize> = primes_from(2).map(|q| q as usize).take_while(|&q| q < STEP_LEVELS).collect();
    let cheapest = generators(level, &primes, |_| true).expect("a level within the limit has a small non-residue");
    (primes, step_cost(cheapest))
}

/// The products in one step on the floor, roughly.
fn step_cost([small, large]: [usize; 2]) -> f64 {
    (3 * small * small / 2 + (large - small + 1) * (small / 2 + 2) + 2 * (small + large)) as f64
}

/// The conductors made of inert primes, with repeats, that bring a class number into a range. Each prime q
/// multiplies it by q + 1, and its repeats by q.
fn conductors(class_number: usize, inert: &[usize], wanted: std::ops::RangeInclusive<usize>) -> Vec<Vec<usize>> {
    let mut orders = vec![(Vec::new(), class_number)];
    for &q in inert {
        for (mut conductor, class_number) in orders.clone() {
            let mut class_number = class_number * (q + 1);
            while class_number <= *wanted.end() {
                conductor.push(q);
                orders.push((conductor.clone(), class_number));
                class_number *= q;
            }
        }
    }
    orders
        .into_iter()
        .filter(|(_, class_number)| wanted.contains(class_number))
        .map(|(conductor, _)| conductor)
        .collect()
}

impl SuitableOrder {
    /// An order with at least `parents` curves in its cycle and not many more, for a prime level from 5 on.
    pub fn find(level: usize, parents: usize) -> Self {
        Self::maximal(level, parents, i64::MAX).next().expect("the search has no end")
    }

    /// Such orders among the maximal ones with |D| below a bound, by size.
    pub fn maximal(level: usize, parents: usize, bound: i64) -> impl Iterator<Item = Self> {
        let (parents, (small_primes, least_cost)) = (parents.max(3), small_primes(level));
        // A class number is rarely above 2√|D|. The cost allowed grows with each order that is looked at.
        let mut allowed = 1.2 * parents as f64 * least_cost;
        let discriminants = ((parents as i64).pow(2) / 32..).map(|k| -7 - 8 * k).take_while(move |d| -d < bound);
        discriminants.filter(move |&d| d % 3 != 0 && kronecker(d, level as u64) == -1).filter_map(move |d| {
            let [small, large] = generators(level, &small_primes, |q| kronecker(d, q as u64) == 1)?;
            let euler: f64 =
                small_primes[..25].iter().map(|&q| q as f64 / (q as f64 - f64::from(kronecker(d, q as u64)))).product();
            let class_number = (-d as f64).sqrt() / std::f64::consts::PI * euler;
            if class_number < 0.9 * parents as f64 || !is_roomy(d, level, [small, large]) || fundamental_part(d) != d {
                return None;
            }
            allowed *= 1.0 + 0.5 / (parents as f64 + 4.0);
            let longest = (allowed / step_cost([small, large])) as usize;
            let mut choices =
                [[small, large], [large, small]].into_iter().filter(|_| class_number < 1.1 * longest as f64);
            choices.find_map(|norms| Self::new(level, d, norms, parents..=longest))
        })
    }

    /// The same, among the orders of small fields with a smooth conductor. The class polynomial of a maximal order
    /// with so many classes would take memory quadratic in their number, and long to solve.
    pub fn find_smooth(level: usize, parents: usize) -> Self {
        Self::smooth(level, parents, i64::MAX).next().unwrap_or_else(|| Self::find(level, parents))
    }

    /// Such orders with |D| below a bound, by the size of their fields.
    pub fn smooth(level: usize, parents: usize, bound: i64) -> impl Iterator<Item = Self> {
        let (small_primes, least_cost) = small_primes(level);
        (0..SMOOTH_FIELDS).flat_map(move |k| {
            // The cost allowed grows with each field that is looked at.
            let (d, allowed) = (-7 - 8 * k, (1.15 + k as f64 / 300.0) * parents as f64 * least_cost);
            let symbol = |q: usize| kronecker(d, q as u64);
            let norms = generators(level, &small_primes, |q| symbol(q) == 1)
                .filter(|_| d % 3 != 0 && symbol(level) == -1 && fundamental_part(d) == d);
            let longest = norms.map_or(0, |norms| (allowed / step_cost(norms)) as usize);
            let is_usable = |&q: &usize| (5..MAX_CONDUCTOR_PRIME).contains(&q) && q != level && symbol(q) == -1;
            let inert: Vec<usize> = small_primes.iter().copied().filter(is_usable).collect();
            let conductors =
                if longest < parents { Vec::new() } else { conductors(class_number(d), &inert, parents..=longest) };
            conductors.into_iter().filter_map(move |conductor| {
                let (discriminant, [small, large]) = (d * (conductor.iter().product::<usize>() as i64).pow(2), norms?);
                (-discriminant < bound && is_roomy(discriminant, level, [small, large])).then_some(())?;
                let order = |norms| Self::new(level, discriminant, norms, parents..=longest);
                Some(Self { conductor, ..order([small, large]).or_else(|| order([large, small]))? })
            })
        })
    }

    /// The discriminant of the maximal order.
    pub fn field_discriminant(&self) -> i64 {
        self.discriminant / (self.conductor.iter().product::<usize>() as i64).pow(2)
    }

    pub fn new(
        level: usize,
        discriminant: i64,
        norms: [usize; 2],
        lengths: std::ops::RangeInclusive<usize>,
    ) -> Option<Self> {
        let classes = |index: usize| norms.map(|norm| QuadraticForm::above(norm as u64, discriminant, index as i64));
        let ([Some(alpha), Some(beta)], true) =
            (classes(1), discriminant.checked_mul(2 * (level as i64).pow(2)).is_some())
        else {
            return None;
        };
        let cycle: Vec<QuadraticForm> =
            alpha.powers().skip(1).take_while(|class| !class.is_identity()).take(*lengths.end()).collect();
        let (surface_len, beta_log) = (cycle.len() + 1, cycle.iter().position(|&class| class == beta)? + 1);
        // β and its inverse must lead to different parents, or a walk could not tell them apart.
        if !lengths.contains(&surface_len) || 2 * beta_log == surface_len {
            return None;
        }
        let [alpha, beta] = classes(level);
        let floor = Presentation::new(alpha?, beta?, (surface_len * (level + 1)) as u64)?.staircase();
        Some(Self { level, discriminant, conductor: Vec::new(), norms, surface_len, beta_log, floor })
    }

    /// The suitable primes below 2^bits, for each v in turn from the largest down.
    pub fn primes(&self, bits: u32) -> impl Iterator<Item = SuitablePrime> {
        let (l, ceiling) = (self.level as u64, 1u64 << bits);
        let base = l * l * self.discriminant.unsigned_abs();
        let avoided = 2 * l * (self.norms[0] * self.norms[1]) as u64;
        let conductors = (1..=((ceiling - 1) / base).isqrt()).filter(move |&v| gcd(v, avoided) == 1);
        conductors.flat_map(move |v| {
            let largest = (ceiling - 1 - v * v * base).isqrt();
            let halves = (1..largest / l).rev().flat_map(move |k| [(k * l + 1) as i64, 1 - (k * l) as i64]);
            let candidates =
                halves.map(move |half| SuitablePrime { p: (half * half) as u64 + v * v * base, trace: 2 * half });
            candidates.filter(|prime| prime.p % 12 == 11 && is_prime(prime.p))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_within_the_limit_has_generators() {
        let norms = small_primes(5).0;
        assert!(
            primes_from(5).take_while(|&l| l <= 200_000).all(|l| generators(l as usize, &norms, |_| true).is_some())
        );
    }
}
