//! Fits the rates of the planner's cost model, and prints them as `src/sea/rates.rs` holds them.
//!
//! `cargo bench --features internals --bench costs`, with nothing else on the machine.

use std::time::Instant;

use seacount::Integer;
use seacount::internals::*;

const RATES: usize = 7;

fn rates([call, vector, level, term, limb_product, scalar, floor_bit]: [f64; RATES]) -> Rates {
    Rates { call, vector, level, term, limb_product, scalar, floor_bit }
}

struct Sample {
    name: String,
    /// The modelled cost under each unit rate, divided by the measured one. The model is linear in its rates.
    shares: [f64; RATES],
}

/// The least of some timings, in nanoseconds.
fn time<R>(mut work: impl FnMut() -> R) -> f64 {
    let (begun, mut least) = (Instant::now(), f64::INFINITY);
    while least.is_infinite() || begun.elapsed().as_secs_f64() < 0.04 {
        let start = Instant::now();
        std::hint::black_box(work());
        least = least.min(start.elapsed().as_secs_f64() * 1e9);
    }
    least
}

fn sample_field(field: &Field, samples: &mut Vec<Sample>) {
    let (stop, mut rng, bits) = (Stop::default(), Rng::new(2), field.bits());
    let mut add = |name: String, measured: f64, model: &dyn Fn(Costs) -> f64| {
        let unit = |i: usize| rates(std::array::from_fn(|k| f64::from(u8::from(i == k))));
        let shares = std::array::from_fn(|i| model(Costs::with_rates(field, unit(i))) / measured);
        samples.push(Sample { name: format!("{name} at {bits} bits"), shares });
    };
    for degree in [6, 18, 32, 72, 128, 288].into_iter().filter(|&degree| degree <= bits as usize / 2) {
        let f = Poly::new(field, (0..degree).map(|_| field.random(&mut rng)).chain([field.one()]));
        let (ring, exponent) = (QuotientRing::new(&f), (Integer::from(1) << 66u32) + 12345);
        let a = ring.pow_x(&exponent, &stop).unwrap();
        let (factor, l) = (ring.factor(&a), degree as u32 - 1);
        add(format!("square {degree}"), time(|| ring.pow_x(&exponent, &stop)) / 64.0, &|costs| costs.square(degree));
        add(format!("product {degree}"), time(|| ring.mul(&a, &factor)), &|costs| costs.product(degree));
        add(format!("Graeffe {degree}"), time(|| f.graeffe(256, &stop)) / 256.0, &|costs| {
            costs.graeffe_step(degree, false)
        });
        add(format!("gcd {degree}"), time(|| ring.gcd_with_modulus(&a)), &|costs| costs.roots(l));
    }
    let evaluator = Evaluator::default();
    let [point, odd] = [true, false].map(|is_even| {
        let points = (3..).map(|b| ModularPoint::new(&ShortCurve { a: field.random(&mut rng), b: field.int(b) }));
        points.into_iter().find(|point| point.two_torsion(&stop).unwrap().exists() == is_even).unwrap()
    });
    let curve = point.curve();
    for l in [23, 47, 97, 131, 251, 503, 701].into_iter().filter(|&l| l <= bits * 3 / 4) {
        let [even, odd] = [&point, &odd].map(|point| time(|| evaluator.instantiate(point, l as usize, &stop).unwrap()));
        add(format!("evaluation {l}"), (2.0 * even + odd) / 3.0, &|costs| costs.evaluation(l));
    }
    // The work of an isogeny does not depend on whether the values are those of one.
    for l in [23, 97, 251].into_iter().filter(|&l| l <= bits * 3 / 4) {
        let instance = evaluator.instantiate(&point, l as usize, &stop).unwrap();
        let image = NormalizedImage {
            level: l as usize,
            domain: curve.clone(),
            codomain: curve.twist(&curve.b),
            abscissa_sum: curve.b.clone(),
        };
        let isogeny = || (instance.neighbour(&curve.b).is_some(), image.kernel_by_elkies(), curve.b.pow(field.p()));
        add(format!("isogeny {l}"), time(isogeny), &|costs| costs.isogeny(l));
    }
}

/// The rates, none negative, with the least squared relative error: each in turn moves to its best value.
fn fit(samples: &[Sample]) -> [f64; RATES] {
    let mut rates = [0.0; RATES];
    for i in (0..RATES).cycle().take(5000 * RATES) {
        let (mut slope, mut curvature) = (0.0, 0.0);
        for sample in samples {
            slope += sample.shares[i] * (ratio(sample, &rates) - 1.0);
            curvature += sample.shares[i].powi(2);
        }
        rates[i] = (rates[i] - slope / curvature).max(0.0);
    }
    rates
}

fn ratio(sample: &Sample, rates: &[f64; RATES]) -> f64 {
    sample.shares.iter().zip(rates).map(|(share, rate)| share * rate).sum()
}

fn main() {
    let is_verbose = std::env::args().any(|argument| argument == "samples");
    for path in VectorPath::available() {
        let mut samples = Vec::new();
        for bits in [128, 192, 256, 384, 512, 1024] {
            sample_field(&Field::new(&Rng::new(1).prime(bits), path), &mut samples);
        }
        let fitted = fit(&samples);
        let error =
            samples.iter().map(|sample| (ratio(sample, &fitted) - 1.0).abs()).sum::<f64>() / samples.len() as f64;
        println!("{}: {:.2?}, with a mean error of {:.0}%", path.name(), rates(fitted), 100.0 * error);
        for sample in samples.iter().filter(|_| is_verbose) {
            println!("  {}: the model gives {:.2} of the time", sample.name, ratio(sample, &fitted));
        }
    }
}
