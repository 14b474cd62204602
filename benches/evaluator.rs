//! Modular polynomials and kernel polynomials: `cargo bench --features internals --bench evaluator`.

use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use seacount::Invariant;
use seacount::internals::*;

fn field(bits: u32) -> Field {
    Field::new(&Rng::new(1).prime(bits), VectorPath::available()[0])
}

fn points(field: &Field) -> impl Iterator<Item = ModularPoint<'_>> {
    (1..).map(|b| ModularPoint::new(&ShortCurve { a: field.random(&mut Rng::new(b)), b: field.int(b as i64) }))
}

/// Φ_ℓ at a curve of even order, and at one of odd order, which needs the descent from level 101 on.
fn evaluate(c: &mut Criterion) {
    let (field, stop) = (field(256), Stop::default());
    for (parity, is_odd) in [("even", false), ("odd", true)] {
        let point = points(&field).find(|point| point.two_torsion(&stop).unwrap().exists() != is_odd).unwrap();
        for level in [47, 97, 101, 199, 211, 503] {
            c.bench_function(&format!("evaluate/{parity}/{level}"), |b| {
                b.iter(|| Evaluator::default().instantiate(&point, level, &stop))
            });
        }
        for invariant in [Invariant::Weber, Invariant::Gamma2, Invariant::Classical] {
            let evaluator = Evaluator::new(Some(invariant));
            c.bench_function(&format!("evaluate/{parity}/101/{invariant:?}"), |b| {
                b.iter(|| evaluator.instantiate(&point, 101, &stop))
            });
        }
    }
}

/// Weber's Φ_ℓ over Z.
fn volcano(c: &mut Criterion) {
    for level in [211, 503, 1009] {
        let shape = Shape { invariant: Invariant::Weber, level };
        c.bench_function(&format!("volcano/{level}"), |b| {
            b.iter(|| Volcano::new(shape, VectorPath::available()[0]).table(None, &Stop::default(), &|_, _| {}))
        });
    }
}

/// The threshold between the two methods.
fn kernel_polynomial(c: &mut Criterion) {
    let (field, stop, evaluator) = (field(1024), Stop::default(), Evaluator::default().for_many_curves());
    for level in [101, 401, 503, 809, 1201] {
        let image = points(&field).find_map(|point| {
            let instance = evaluator.instantiate(&point, level, &stop).unwrap();
            let ring = QuotientRing::new(instance.polynomial());
            let split = ring.gcd_with_modulus(&ring.sub(&ring.pow_x(field.p(), &stop).unwrap(), &ring.x()));
            NormalizedImage::new(
                point.curve(),
                level,
                &instance.neighbour((split.degree() == 2).then(|| roots_of_quadratic(&split))?.first()?)?,
            )
        });
        let image = image.unwrap();
        c.bench_function(&format!("kernel_polynomial/elkies/{level}"), |b| b.iter(|| image.kernel_by_elkies()));
        c.bench_function(&format!("kernel_polynomial/bmss/{level}"), |b| b.iter(|| image.kernel_by_bmss()));
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    targets = evaluate, volcano, kernel_polynomial
}
criterion_main!(benches);
