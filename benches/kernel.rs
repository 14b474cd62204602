//! The kernel beside FLINT: `cargo bench --features internals --bench kernel`.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use seacount::Integer;
use seacount::internals::{Field, Poly, QuotientRing, Rng, Stop, VectorPath, kernel};

fn random_monic(field: &Field, degree: usize) -> Poly<'_> {
    let mut rng = Rng::new(degree as u64);
    Poly::new(field, (0..degree).map(|_| field.random(&mut rng)).chain([field.one()]))
}

/// X^p mod f. The degrees 128, 132 and 144 show the step above a power of two.
fn frobenius(c: &mut Criterion) {
    let mut group = c.benchmark_group("frobenius");
    for (bits, degree) in [(256, 32), (256, 128), (256, 132), (256, 144), (384, 128), (521, 256), (1024, 512)] {
        let (p, size) = (Rng::new(1).prime(bits), format!("{bits}x{degree}"));
        for path in VectorPath::available() {
            let field = Field::new(&p, path);
            let ring = QuotientRing::new(&random_monic(&field, degree));
            group.bench_function(BenchmarkId::new(path.name(), &size), |b| b.iter(|| ring.pow_x(&p, &Stop::default())));
        }
        let field = Field::new(&p, VectorPath::available()[0]);
        let f = random_monic(&field, degree);
        group.bench_function(BenchmarkId::new("flint", &size), |b| b.iter(|| f.pow_x_by_flint(&p)));
    }
}

/// The thresholds between the methods, by one square on the fastest path and by X^p on the portable one.
fn small_degrees(c: &mut Criterion) {
    for (bits, degree) in
        [128, 256, 384, 1658].into_iter().flat_map(|bits| [9, 12, 16, 20, 24, 56].map(|degree| (bits, degree)))
    {
        let (field, size) =
            (Field::new(&Rng::new(1).prime(bits), VectorPath::available()[0]), format!("{bits}x{degree}"));
        let f = random_monic(&field, degree);
        let schoolbook = kernel::Schoolbook::new(field.kernel(), &f.to_batch());
        let montgomery = kernel::Montgomery::new(field.kernel(), &f.to_batch()).unwrap();
        let mut a = f.truncate(degree).to_batch();
        let mut residues = montgomery.residues(&a);
        c.bench_function(&format!("small_degrees/schoolbook/{size}"), |b| b.iter(|| schoolbook.square(&mut a, false)));
        c.bench_function(&format!("small_degrees/transforms/{size}"), |b| {
            b.iter(|| montgomery.square(&mut residues, false))
        });
        if let Some(ring) = kernel::LimbRing::new(field.kernel(), &f.to_batch()) {
            let mut rows = ring.rows(&a);
            c.bench_function(&format!("small_degrees/limbs/{size}"), |b| b.iter(|| ring.square(&mut rows, false)));
        }
    }
    for (bits, degree) in [(64, 512), (128, 96), (128, 128), (256, 64), (256, 96), (521, 32), (521, 48), (1024, 33)] {
        let p = Rng::new(1).prime(bits);
        let field = Field::new(&p, *VectorPath::available().last().unwrap());
        let f = random_monic(&field, degree);
        for (name, ring) in [("chosen", QuotientRing::new(&f)), ("lanes", QuotientRing::on_lanes(&f))] {
            c.bench_function(&format!("small_degrees/portable/{name}/{bits}x{degree}"), |b| {
                b.iter(|| ring.pow_x(&p, &Stop::default()))
            });
        }
    }
}

/// One step of the exponentiation at the sizes of the records, as the difference that more steps make.
fn large_step(_: &mut Criterion) {
    if !std::env::args().any(|argument| argument == "large_step") {
        return;
    }
    let ten = |n: u32| Integer::from(Integer::u_pow_u(10, n));
    for (p, degree, steps) in [
        (ten(499) + 153, 1100, 100u32),
        (ten(1499) + 2001, 3500, 20),
        ((Integer::from(16219299585u64) << 16612) - 1, 11682, 6),
    ] {
        let field = Field::new(&p, VectorPath::available()[0]);
        let f = random_monic(&field, degree);
        let ring = QuotientRing::new(&f);
        let step = |power: &dyn Fn(&Integer)| {
            // The first run pays for tables.
            let [_, short, long] = [5, 16, 16 + steps].map(|bits| {
                let exponent =
                    Rng::new(2).integer_below(&(Integer::from(1) << (bits - 1))) | (Integer::from(1) << (bits - 1));
                let start = std::time::Instant::now();
                power(&exponent);
                start.elapsed().as_secs_f64()
            });
            (long - short) / f64::from(steps)
        };
        let (ours, flint) = (step(&|e| drop(ring.pow_x(e, &Stop::default()))), step(&|e| drop(f.pow_x_by_flint(e))));
        println!(
            "{} bits, degree {degree}: kernel {ours:.4} s, FLINT {flint:.4} s, {:.1}x",
            field.bits(),
            flint / ours
        );
    }
}

/// The threshold between Graeffe's steps on limbs and by transforms.
fn graeffe(c: &mut Criterion) {
    for (bits, degree) in [255, 384, 521].into_iter().flat_map(|bits| [32, 44, 96, 128].map(|degree| (bits, degree))) {
        let (field, size) =
            (Field::new(&Rng::new(1).prime(bits), VectorPath::available()[0]), format!("{bits}x{degree}"));
        let lower_terms = random_monic(&field, degree).truncate(degree).to_batch();
        let plan = kernel::Graeffe::new(field.kernel(), degree).unwrap();
        let mut residues = plan.residues(&lower_terms);
        c.bench_function(&format!("graeffe/transforms/{size}"), |b| b.iter(|| plan.step(&mut residues, None)));
        if let Some(mut steps) = kernel::LimbGraeffe::new(field.kernel(), &lower_terms) {
            c.bench_function(&format!("graeffe/limbs/{size}"), |b| b.iter(|| steps.step()));
        }
    }
}

/// The thresholds in `Poly::mul_low`, `Poly::gcd` and `Poly::inverse_modulo`, which halves where the degrees have a gap.
fn product_and_gcd(c: &mut Criterion) {
    for (bits, len) in
        [64, 128, 256, 521, 1658].into_iter().flat_map(|bits| [8, 16, 32, 400, 2000].map(|len| (bits, len)))
    {
        let (field, size) = (Field::new(&Rng::new(1).prime(bits), VectorPath::available()[0]), format!("{bits}x{len}"));
        let (f, g) = (random_monic(&field, len), random_monic(&field, len - 1));
        let product =
            || Poly::from_batch(&field, &kernel::product(field.kernel(), &f.to_batch(), &g.to_batch(), 2 * len));
        c.bench_function(&format!("product/kernel/{size}"), |b| b.iter(product));
        c.bench_function(&format!("product/flint/{size}"), |b| b.iter(|| f.mul_low_by_flint(&g, 2 * len)));
        let gcd = || kernel::euclid(field.kernel(), f.to_batch(), g.to_batch(), 0);
        c.bench_function(&format!("gcd/steps/{size}"), |b| b.iter(gcd));
        c.bench_function(&format!("gcd/chosen/{size}"), |b| b.iter(|| f.gcd(&g)));
        c.bench_function(&format!("gcd/flint/{size}"), |b| b.iter(|| f.gcd_by_flint(&g)));
        c.bench_function(&format!("inverse/chosen/{size}"), |b| b.iter(|| g.inverse_modulo(&f)));
        c.bench_function(&format!("inverse/halving/{size}"), |b| b.iter(|| g.shift_down(1).inverse_modulo(&f)));
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    targets = frobenius, small_degrees, graeffe, large_step, product_and_gcd
}
criterion_main!(benches);
