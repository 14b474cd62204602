//! Hilbert class polynomials, from their complex roots or by the CRT ("Isogeny volcanoes", section 3.4).
//!
//! For a prime p = (t² − v²D)/4, random curves are tried until one has trace ±t. Climbing volcanoes makes its
//! ring the right one, and the class group then gives all h(D) roots of H_D mod p.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rug::Integer;

use super::trial::curve_of_trace;
use crate::cm::{self, ClassInvariant, estimated_size, polycyclic_presentation};
use crate::error::{Error, Result, refuse};
use crate::field::word::{NarrowWord, WordField, from_roots};
use crate::field::{Arithmetic, Field, Fp};
use crate::integer::crt::{ExplicitCrt, SPARE_BITS};
use crate::integer::small::{factor, is_prime};
use crate::isogeny::{Graph, is_special};
use crate::kernel::lanes::VectorPath;
use crate::modpoly::{Evaluation, Fraction, Invariant, Registers, Shape, Stepper, Table};
use crate::runtime::parallel::{self, Progress, lock};
use crate::runtime::{Rng, Stop, memory};

/// CRT primes start here, above the bound of the test on points.
const LEAST_PRIME: u64 = 1 << 12;
/// Up to this level the classical modular polynomial takes a fraction of a second.
const MAX_TABLE_NORM: usize = 60;
/// The analytic method holds about this many times the size of its result.
const ANALYTIC_OVERHEAD: f64 = 12.0;

/// The ways of computing a class polynomial.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClassMethod {
    /// From the complex roots, in ball arithmetic.
    Analytic,
    /// From volcanoes modulo small primes. Modulo p it needs little memory.
    Crt,
}

/// A prime (t² − v²D)/4, with its place in the CRT.
struct SplitPrime {
    place: usize,
    p: u64,
    trace: u64,
}

struct Order {
    discriminant: i64,
    conductor: u64,
    /// v, which is 2 when 1 would make every p even.
    index: u64,
    generators: Vec<Generator>,
}

/// A class of a polycyclic presentation.
struct Generator {
    norm: usize,
    relative_order: usize,
    /// The modular polynomial, if enough steps are taken with it to be worth having.
    table: Option<Table>,
}

impl Order {
    /// A j-invariant whose endomorphism ring is this order.
    fn first_root<'f>(&self, field: &'f Field, trace: u64, stop: &Stop) -> Result<Fp<'f>> {
        let mut j = curve_of_trace(field, trace, stop)?.j_invariant();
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
        let (field, f) = (Field::new(&p.into(), path), NarrowWord::new(p));
        let (lift, lower) = (|j: &Fp| f.word(j.limbs()[0]), |j: u64| field.int(f.residue(j, 0) as i64));
        let (mut roots, frobenius) = (vec![lift(&self.first_root(&field, trace, stop)?)], f.exponent_bits(|p| p));
        // Either direction of a generator visits the same cosets of the ones before it.
        for Generator { norm, relative_order, table } in self.generators.iter().rev() {
            let (graph, mut registers) = (Graph::new(&field, *norm, stop)?, Registers::new(f, *norm));
            let stepper = table.as_ref().map(|table| Stepper::with_table(f, table));
            let mut step = |current: u64, previous: Option<u64>| {
                // The quick step divides by zero if there is a second way ahead, or once in about p/ℓ times.
                if let Some((stepper, previous)) = stepper.as_ref().zip(previous)
                    && let Fraction { numerator, denominator: denominator @ 1.. } =
                        stepper.advance(current, previous, &frobenius, &mut registers)
                {
                    return Ok(f.div(numerator, denominator));
                }
                let ahead = graph.neighbours(&lower(current), previous.map(lower).as_ref())?;
                let next = ahead.iter().find(|next| !is_special(next));
                next.map(lift).ok_or_else(|| Error::Internal("a walk along the surface came to an end".into()))
            };
            for start in 0..roots.len() {
                let (mut previous, mut current) = (None, roots[start]);
                for _ in 1..*relative_order {
                    stop.check()?;
                    (previous, current) = (Some(current), step(current, previous)?);
                    roots.push(current);
                }
            }
        }
        Ok(from_roots(f, &roots).into_iter().map(|c| f.residue(c, 0)).collect())
    }
}

fn by_crt(
    discriminant: i64,
    modulus: Option<&Integer>,
    path: VectorPath,
    stop: &Stop,
    progress: Progress,
) -> Result<Vec<Integer>> {
    let class_number = cm::class_number(discriminant);
    let mut missing = cm::coefficient_bits(discriminant, &cm::reduced_forms(discriminant)) + f64::from(SPARE_BITS + 1);
    let (conductor, index) = (
        (discriminant / cm::fundamental_part(discriminant)).isqrt() as u64,
        if discriminant.rem_euclid(8) == 1 { 2 } else { 1 },
    );
    let presentation = polycyclic_presentation(discriminant, class_number, conductor * index);
    let least = presentation.iter().map(|&(norm, _)| norm as u64).fold(LEAST_PRIME, u64::max);
    let norms =
        (1..).map(|t: u64| (t * t + index * index * discriminant.unsigned_abs(), t)).filter(|(norm, _)| norm % 4 == 0);
    let mut primes = Vec::new();
    for (p, trace) in norms.map(|(norm, t)| (norm / 4, t)).filter(|&(p, _)| p > least && is_prime(p)) {
        primes.push(SplitPrime { place: primes.len(), p, trace });
        missing -= (p as f64).log2();
        if missing <= 0.0 {
            break;
        }
    }

    let generator = |(norm, relative_order): (usize, usize)| {
        let table = || Evaluation::new(Shape { invariant: Invariant::Classical, level: norm }, path, stop)?.table(None);
        let table = (relative_order > 2 && norm <= MAX_TABLE_NORM).then(table).transpose()?;
        Ok(Generator { norm, relative_order, table })
    };
    let generators = presentation.into_iter().map(generator).collect::<Result<_>>()?;
    let order = Order { discriminant, conductor, index, generators };
    let moduli: Vec<u64> = primes.iter().map(|prime| prime.p).collect();
    let crt = Mutex::new(ExplicitCrt::new(&moduli, modulus, class_number + 1));
    // The time at a prime grows with it. In a shuffled order, the time so far foretells the rest.
    let mut rng = Rng::new(0);
    primes.sort_by_cached_key(|_| rng.word());
    let done = AtomicUsize::new(0);
    parallel::try_map(&primes, |&SplitPrime { place, p, trace }| {
        let residues = order.modulo(p, trace, path, stop)?;
        lock(&crt).add(place, &[residues]);
        progress(done.fetch_add(1, Ordering::Relaxed) + 1, primes.len());
        Ok::<_, Error>(())
    })?;
    let crt = lock(&crt);
    crt.finish()
        .map(Iterator::collect)
        .ok_or_else(|| Error::Internal(format!("the class polynomial of {} fails its check", order.discriminant)))
}

/// The memory of the analytic method.
pub fn analytic_bytes(discriminant: i64, invariant: ClassInvariant) -> f64 {
    let (class_number, bits) = estimated_size(discriminant);
    ANALYTIC_OVERHEAD * class_number * bits / invariant.gain() / 8.0
}

/// The coefficients of H_D or of another invariant's polynomial, constant first, over Z or in [0, p). The analytic method is the faster at every size
/// measured (docs/performance.md), so by default the CRT runs only where that would not fit in memory.
pub fn class_polynomial(
    discriminant: i64,
    invariant: ClassInvariant,
    modulus: Option<&Integer>,
    method: Option<ClassMethod>,
    path: VectorPath,
    stop: &Stop,
    progress: Progress,
) -> Result<Vec<Integer>> {
    let (class_number, bits) = estimated_size(discriminant);
    let (analytic_bytes, what) =
        (analytic_bytes(discriminant, invariant), format!("the class polynomial of {discriminant}"));
    let is_roomy = || analytic_bytes < 1e8 || analytic_bytes < memory::available() || modulus.is_none();
    if invariant != ClassInvariant::J && method == Some(ClassMethod::Crt) {
        refuse!("the CRT method gives only the polynomial of j");
    }
    // The two orders with extra units have the one root 0 or 1728, at which no walk can start.
    if discriminant < -4
        && invariant == ClassInvariant::J
        && method.map_or_else(|| !is_roomy(), |method| method == ClassMethod::Crt)
    {
        memory::require(class_number * (modulus.map_or(bits, |p| p.significant_bits().into()) / 4.0 + 400.0), &what)?;
        return by_crt(discriminant, modulus, path, stop, progress);
    }
    memory::require(analytic_bytes, &what)?;
    let coefficients = cm::polynomial_from_roots(discriminant, invariant, stop, progress)?;
    Ok(coefficients.into_iter().map(|c| modulus.into_iter().fold(c, Integer::modulo)).collect())
}
