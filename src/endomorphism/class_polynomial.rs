//! Hilbert class polynomials, from FLINT or by the CRT ("Isogeny volcanoes", section 3.4).
//!
//! For a prime p = (t² − v²D)/4, random curves are tried until one has trace ±t. Climbing volcanoes makes its
//! ring the right one, and the class group then gives all h(D) roots of H_D mod p.

use std::sync::Mutex;

use rug::Integer;

use crate::arith::crt::{ExplicitCrt, SPARE_BITS};
use crate::arith::lanes::VectorPath;
use crate::arith::small::{factor, is_prime};
use crate::arith::{Field, Fp, Poly, Rng, Stop, memory, parallel};
use crate::cm::{self, estimated_size, leading_coefficients, polycyclic_presentation};
use crate::curve::ShortCurve;
use crate::error::{Error, Result};
use crate::isogeny::{Graph, is_special};
use crate::sea::verify::is_trace;

/// CRT primes start here, above the bound of the test on points.
const LEAST_PRIME: u64 = 1 << 12;
/// FLINT's method holds about this many times the size of its result.
const ANALYTIC_OVERHEAD: f64 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassMethod {
    Analytic,
    Crt,
}

struct Order {
    discriminant: i64,
    conductor: u64,
    /// v, which is 2 when 1 would make every p even.
    index: u64,
    presentation: Vec<(usize, usize)>,
}

impl Order {
    /// A j-invariant whose endomorphism ring is this order.
    fn first_root<'f>(&self, field: &'f Field, trace: &Integer, stop: &Stop) -> Result<Fp<'f>> {
        let mut rng = Rng::new(field.p().to_u64_wrapping());
        let orders = [Integer::from(field.p() + 1) - trace, Integer::from(field.p() + 1) + trace];
        let mut j = loop {
            stop.check()?;
            let curve = ShortCurve { a: field.random(&mut rng), b: field.random(&mut rng) };
            let has_trace = |trace: &Integer| is_trace(&curve, trace);
            let is_likely =
                !curve.discriminant().is_zero() && orders.iter().any(|order| curve.is_killed_by(&field.one(), order));
            if is_likely && !curve.a.is_zero() && !curve.b.is_zero() && (has_trace(trace) || has_trace(&-trace.clone()))
            {
                break curve.j_invariant();
            }
        };
        for (level, _) in factor(self.conductor * self.index) {
            let (graph, wanted) =
                (Graph::new(field, level as usize, stop)?, usize::from(self.index.is_multiple_of(level)));
            let mut path = graph.path_to_floor(&j)?;
            path.reverse();
            if path.len() <= wanted {
                path.extend(graph.parent(&j, 0)?);
            }
            j = path.swap_remove(wanted);
        }
        Ok(j)
    }

    /// H_D modulo a prime of the given trace.
    fn modulo(&self, p: u64, trace: u64, path: VectorPath, stop: &Stop) -> Result<Vec<u64>> {
        let field = Field::new(&p.into(), path);
        let mut roots = vec![self.first_root(&field, &trace.into(), stop)?];
        // Either direction of a generator visits the same cosets of the ones before it.
        for &(norm, relative_order) in self.presentation.iter().rev() {
            let graph = Graph::new(&field, norm, stop)?;
            for start in 0..roots.len() {
                let (mut previous, mut current) = (None, roots[start].clone());
                for _ in 1..relative_order {
                    let next =
                        graph.neighbours(&current, previous.as_ref())?.into_iter().find(|next| !is_special(next));
                    let next = next.ok_or_else(|| Error::Internal("a walk along the surface came to an end".into()))?;
                    previous = Some(std::mem::replace(&mut current, next));
                    roots.push(current.clone());
                }
            }
        }
        let mut factors: Vec<Poly> = roots.iter().map(|root| Poly::new(&field, [-root, field.one()])).collect();
        while factors.len() > 1 {
            factors =
                factors.chunks(2).map(|pair| pair.get(1).map_or(pair[0].clone(), |second| &pair[0] * second)).collect();
        }
        Ok(factors[0].coefficients().iter().map(|c| c.limbs()[0]).collect())
    }
}

fn by_crt(
    discriminant: i64,
    modulus: Option<&Integer>,
    path: VectorPath,
    stop: &Stop,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Vec<Integer>> {
    let leading = leading_coefficients(discriminant);
    // |j| is at most e^(π√|D|/a) + 2115 at the root that belongs to a form with first coefficient a.
    let root_bits = |&a: &i64| {
        let bits = std::f64::consts::PI * (-discriminant as f64).sqrt() / a as f64 / std::f64::consts::LN_2;
        bits + (1.0 + 2116.0 * (-bits).exp2()).log2()
    };
    let mut missing = leading.iter().map(root_bits).sum::<f64>() + f64::from(SPARE_BITS + 1);
    let (conductor, index) = (
        (discriminant / cm::fundamental_part(discriminant)).isqrt() as u64,
        if discriminant.rem_euclid(8) == 1 { 2 } else { 1 },
    );
    let presentation = polycyclic_presentation(discriminant, leading.len(), conductor * index);
    let least = presentation.iter().map(|&(norm, _)| norm as u64).fold(LEAST_PRIME, u64::max);
    let norms =
        (1..).map(|t: u64| (t * t + index * index * discriminant.unsigned_abs(), t)).filter(|(norm, _)| norm % 4 == 0);
    let primes = norms.map(|(norm, t)| (norm / 4, t)).filter(|&(p, _)| p > least && is_prime(p));
    let primes: Vec<_> = primes
        .take_while(|&(p, _)| {
            let more = missing > 0.0;
            missing -= (p as f64).log2();
            more
        })
        .enumerate()
        .collect();

    let order = Order { discriminant, conductor, index, presentation };
    let moduli: Vec<u64> = primes.iter().map(|(_, (p, _))| *p).collect();
    let shared = Mutex::new((ExplicitCrt::new(&moduli, modulus, leading.len() + 1), 0));
    parallel::try_map(&primes, |&(place, (p, trace))| {
        let residues = order.modulo(p, trace, path, stop)?;
        let (crt, done) = &mut *shared.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        crt.add(place, residues.into_iter());
        *done += 1;
        progress(*done, primes.len());
        Ok::<_, Error>(())
    })?;
    let (crt, _) = shared.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
    crt.finish()
        .map(Iterator::collect)
        .ok_or_else(|| Error::Internal(format!("the class polynomial of {} fails its check", order.discriminant)))
}

/// The coefficients of H_D, constant first, over Z or in [0, p). FLINT's method is the faster at every size
/// measured, so by default the CRT runs only where that would not fit in memory.
pub fn class_polynomial(
    discriminant: i64,
    modulus: Option<&Integer>,
    method: Option<ClassMethod>,
    path: VectorPath,
    stop: &Stop,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<Vec<Integer>> {
    let (class_number, bits) = estimated_size(discriminant);
    let (analytic_bytes, what) =
        (ANALYTIC_OVERHEAD * class_number * bits / 8.0, format!("the class polynomial of {discriminant}"));
    let is_roomy = || analytic_bytes < 1e8 || analytic_bytes < memory::available() || modulus.is_none();
    // The two orders with extra units have the one root 0 or 1728, at which no walk can start.
    if discriminant < -4 && method.map_or_else(|| !is_roomy(), |method| method == ClassMethod::Crt) {
        memory::require(class_number * (modulus.map_or(bits, |p| p.significant_bits().into()) / 4.0 + 400.0), &what)?;
        return by_crt(discriminant, modulus, path, stop, progress);
    }
    memory::require(analytic_bytes, &what)?;
    Ok(cm::hilbert_class_polynomial(discriminant)
        .into_iter()
        .map(|c| modulus.into_iter().fold(c, Integer::modulo))
        .collect())
}
