use std::panic::catch_unwind;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use super::*;

/// Just below 2^49.5.
const Q: i64 = 796_131_459_065_693;

fn modulus<L: Lanes>(l: L) -> Modulus<L::V> {
    Modulus { value: l.splat(Q as f64), reciprocal: l.splat(1.0 / Q as f64) }
}

/// An integer within the bound, and at its edge in every fourth trial.
fn draw(rng: &mut ChaCha8Rng, trial: usize, bound: i64) -> i64 {
    match trial % 4 {
        0 => bound - (rng.next_u64() % 9) as i64,
        _ => (rng.next_u64() % (2 * bound as u64)) as i64 - bound,
    }
}

/// Checks the exact operations of one path against 128-bit integers, at the edges of their stated ranges.
fn check_exactness<L: Lanes>(l: L) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let (q, m) = (Q, modulus(l));
    let read = |v: L::V| {
        let mut out = [0.0; MAX_WIDTH];
        l.store(&mut out, v);
        out[L::WIDTH - 1] as i128
    };
    for trial in 0..2000 {
        let mut draw = |bound: i64| draw(&mut rng, trial, bound);
        let (a, b) = (draw(q * 28 / 5), draw(q / 2));
        let (got, product) = (read(l.mul_mod(l.splat(a as f64), l.splat(b as f64), m)), a as i128 * b as i128);
        assert_eq!((got - product) % q as i128, 0);
        assert!(got.abs() <= q as i128 / 2 + (product.abs() >> 52) + 2);

        let (mut sum, mut exact) = (l.empty_sum(), 0);
        for _ in 0..SPLIT_TERMS {
            let (a, b) = (draw(q / 2), draw(q / 2));
            sum = l.add_product(sum, l.splat(a as f64), l.splat(b as f64));
            exact += a as i128 * b as i128;
        }
        assert_eq!((read(l.sum_mod(sum, m)) - exact) % q as i128, 0);
        let (high, low) = l.split(sum);
        let (first, carry) = l.carry(low);
        let (second, carry) = l.carry(high + carry);
        let third = l.carry(carry).0;
        assert_eq!(read(first) + (read(second) << DIGIT_BITS) + (read(third) << (2 * DIGIT_BITS)), exact);
    }
}

fn check_halves<L: Lanes>(l: L) {
    let (w, half) = (L::WIDTH, L::WIDTH / 2);
    let numbers: Vec<f64> = (0..4 * w).map(|i| i as f64).collect();
    let read = |v: L::V| {
        let mut out = vec![0.0; w];
        l.store(&mut out, v);
        out
    };
    let mut rows = [0, 1, 2, 3].map(|i| l.load(&numbers[i * w..]));
    assert_eq!(read(l.low_halves(rows[0], rows[1])), [&numbers[..half], &numbers[w..w + half]].concat());
    assert_eq!(read(l.high_halves(rows[0], rows[1])), [&numbers[half..w], &numbers[w + half..2 * w]].concat());
    l.transpose_halves(&mut rows);
    for i in 0..half {
        assert_eq!(read(rows[i]), (0..w).map(|j| numbers[j % half * w + j / half * half + i]).collect::<Vec<_>>());
    }
}

#[test]
fn every_path_is_exact() {
    for path in VectorPath::available() {
        with_lanes!(path, |l| check_exactness(l));
        if path.width() > 1 {
            with_lanes!(path, |l| check_halves(l));
        }
    }
}

/// The bits of the results of every operation on the same seeded arguments.
fn results<L: Lanes>(l: L) -> Vec<u64> {
    let (mut rng, m) = (ChaCha8Rng::seed_from_u64(2), modulus(l));
    let mut bits = Vec::new();
    for trial in 0..500 {
        let mut draw = |bound: i64| l.splat(draw(&mut rng, trial, bound) as f64);
        let mut values = vec![
            l.mul_mod(draw(Q * 28 / 5), draw(Q / 2), m),
            l.reduce(draw((1 << 53) - Q), m),
            l.mul_add(draw(Q), draw(Q), draw(Q)),
            l.round_product(draw(1 << 53), m.reciprocal),
            l.carry(l.to_int(draw(1 << 53) * l.splat(0.25))).0,
        ];
        let (mut long, mut short) = (l.sum_from(draw(1 << 50)), l.empty_sum());
        for _ in 0..SUM_TERMS {
            long = l.add_product(long, draw(Q / 2), draw(Q / 7));
        }
        for _ in 0..SPLIT_TERMS {
            short = l.add_product(short, draw(Q / 2), draw(Q / 2));
        }
        let (high, low) = l.split(short);
        values.extend([l.sum_mod(long, m), l.carry(high).0, l.carry(low).0, l.carry(l.carry(high + low).1).0]);
        for value in values {
            let mut out = [0.0; MAX_WIDTH];
            l.store(&mut out, value);
            bits.push(out[trial % L::WIDTH].to_bits());
        }
    }
    bits
}

#[test]
fn the_checked_lanes_match_the_vector_paths_bit_for_bit() {
    let expected = results(Checked::ALL[0]);
    for path in VectorPath::available().into_iter().filter(|path| path.width() > 1) {
        assert!(with_lanes!(path, |l| results(l)) == expected, "{}", path.name());
    }
}

#[test]
fn the_checked_lanes_refuse_what_is_out_of_bounds() {
    let l = Checked::ALL[0];
    let (m, q, one) = (modulus(l), l.splat(Q as f64), l.splat(1.0));
    let power = |exponent: i32| l.splat(2f64.powi(exponent));
    let sum = |start, terms: usize, x| (0..terms).fold(l.sum_from(start), |sum, _| l.add_product(sum, x, x));
    let faults: [&(dyn Fn() + std::panic::RefUnwindSafe); 12] = [
        &|| _ = l.mul_mod(q + q + q, q, m),
        &|| _ = l.mul_mod(l.splat(0.5), q, m),
        &|| _ = l.reduce(power(53), m),
        &|| _ = l.round_product(power(50), l.splat(3.0)),
        &|| _ = l.to_int(power(52)),
        &|| _ = l.sum_from(power(52)),
        &|| _ = sum(one, SUM_TERMS + 1, one),
        &|| _ = sum(power(51), SUM_TERMS - 3, one),
        &|| _ = sum(one, 3, q),
        &|| _ = l.split(sum(l.zero(), SPLIT_TERMS + 1, one)),
        &|| _ = l.split(sum(one, 1, one)),
        &|| _ = l.carry((0..11).fold(l.to_int(power(51)), |x, _| x + x)),
    ];
    for (index, fault) in faults.into_iter().enumerate() {
        assert!(catch_unwind(fault).is_err(), "fault {index}");
    }
}
