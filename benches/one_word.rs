//! Counts over one word: `cargo bench --features internals --bench one_word`.

use criterion::{Criterion, criterion_group, criterion_main};
use seacount::internals::{Rng, one_word};

/// Random curves on either side of the sizes at which the primes 3 and 5 come in. A bit costs a fifth more steps,
/// so a threshold is in its place if the time does not jump there.
fn count(c: &mut Criterion) {
    for bits in [33, 47, 48, 59, 60, 64] {
        let mut rng = Rng::new(1);
        let p = (1..8).map(|_| rng.prime(bits).to_u64_wrapping()).max().unwrap();
        c.bench_function(&format!("one_word/{bits}"), |b| b.iter(|| one_word::trace(p, rng.word(), rng.word())));
    }
}

criterion_group!(benches, count);
criterion_main!(benches);
