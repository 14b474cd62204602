//! Many linear forms in the same values, each modulo its own prime, with one product for every two terms.
//!
//! By Winograd's identity, y₀c₀ + y₁c₁ = (y₀ + c₁)(y₁ + c₀) − y₀y₁ − c₀c₁. The second term is the same for all forms,
//! and the third for all values. The integer multiply-add leaves the adders idle, so the two sums cost nothing.
//! A bias B is added to each factor, to make it positive.

use super::lanes::{Ahead, Cursor, IFMA_BITS, Ifma, Lanes, Modulus, vectorized};
use super::residues::balanced;
use super::word::{inverse_mod_word, mul_mod};

/// B exceeds a value (0.86q) plus a constant (0.5q).
const BIAS: i128 = 1 << 50;
/// Pairs of terms between two reductions. Over 2^52 they come to at most 108·0.86·0.5q²/2^52 < 8.3q, and with
/// another 1.86q that is within what `Lanes::reduce` takes. Their values also stay in the first-level cache.
const RUN: usize = 54;

/// A double from this value up to twice it holds its excess in its low bits, where the instructions read it.
const IFMA_BASE: f64 = (1u64 << IFMA_BITS) as f64;

/// The integer high·2^52 + low.
#[derive(Clone, Copy)]
struct Long<W> {
    high: W,
    low: W,
}

type Longs<L> = Long<<<L as Lanes>::Ifma as Ifma>::Word>;

#[inline(always)]
fn add_product<I: Ifma>(ifma: I, sum: Long<I::Word>, a: I::V, b: I::V) -> Long<I::Word> {
    let (a, b) = (ifma.factor(a), ifma.factor(b));
    Long { high: ifma.add_high(sum.high, a, b), low: ifma.add_low(sum.low, a, b) }
}

/// sum/2^52 mod q by Montgomery's reduction: the multiple m·q has the same low half. It is at most sum/2^52 + q.
#[inline(always)]
fn divide<I: Ifma>(ifma: I, sum: Long<I::Word>, prime: &Prime) -> I::V {
    let m = ifma.add_low(ifma.splat(0), sum.low, ifma.splat(prime.inverse as i64));
    let multiple = ifma.add_high(ifma.splat(0), m, ifma.splat(prime.q as i64));
    ifma.to_double(ifma.sub(ifma.add(sum.high, ifma.carry(sum.low)), multiple))
}

struct Prime {
    q: u64,
    /// 1/q mod 2^52.
    inverse: u64,
    modulus: Modulus<f64>,
}

/// What all forms need for one run of terms.
struct Run {
    /// For each form and each pair, the two constants plus B + 2^52. They are times 2^52 mod q.
    constants: Vec<[f64; 2]>,
    /// For each form, Σ B² − (c₀ + B)(c₁ + B).
    corrections: Vec<Long<i64>>,
}

pub struct PairedForms {
    primes: Vec<Prime>,
    /// Terms in each run but the last. It is even.
    run_len: usize,
    runs: Vec<Run>,
}

impl PairedForms {
    /// No forms yet, of so many terms.
    pub fn new(terms: usize) -> Self {
        let count = terms.div_ceil(2 * RUN);
        let runs = (0..count).map(|_| Run { constants: Vec::new(), corrections: Vec::new() }).collect();
        Self { primes: Vec::new(), run_len: terms.div_ceil(count).next_multiple_of(2), runs }
    }

    pub fn push(&mut self, constants: &[u64], q: u64) {
        let modulus = Modulus { value: q as f64, reciprocal: 1.0 / q as f64 };
        self.primes.push(Prime { q, inverse: inverse_mod_word(q) % (1 << 52), modulus });
        for (run, constants) in self.runs.iter_mut().zip(constants.chunks(self.run_len)) {
            let mut correction = 0;
            for pair in constants.chunks(2) {
                let biased = |i: usize| pair.get(i).map_or(0, |&c| balanced(mul_mod(c, 1 << 52, q), q) as i128) + BIAS;
                let pair = [biased(0), biased(1)];
                correction += BIAS * BIAS - pair[0] * pair[1];
                run.constants.push(pair.map(|c| c as i64 as f64 + IFMA_BASE));
            }
            run.corrections.push(Long { high: (correction >> 52) as i64, low: correction.rem_euclid(1 << 52) as i64 });
        }
    }

    /// Adds each form in `values` to its row of `sums`, which ends reduced. Both are at most 0.86q.
    #[inline(always)]
    pub fn add_to<L: Lanes, const U: usize>(
        &self,
        l: L,
        values: &[[L::V; U]],
        sums: &mut [[L::V; U]],
        ahead: &mut Ahead,
    ) {
        match ahead.is_empty() {
            true => self.add_runs::<L, U, false>(l, values, sums, ahead),
            false => self.add_runs::<L, U, true>(l, values, sums, ahead),
        }
    }

    fn add_runs<L: Lanes, const U: usize, const ASKS: bool>(
        &self,
        l: L,
        values: &[[L::V; U]],
        sums: &mut [[L::V; U]],
        ahead: &mut Ahead,
    ) {
        let ifma = l.ifma().expect("the forms are made only for a path with the instructions");
        vectorized!(ifma, {
            for (run, values) in self.runs.iter().zip(values.chunks(self.run_len)) {
                let zero = Long { high: ifma.splat(0), low: ifma.splat(0) };
                let plain = &[[BIAS as f64 + IFMA_BASE; 2]; RUN];
                let [common] = add_pairs(l, ifma, [[zero; U]], values, [plain], Cursor::default());
                let forms = RunOfForms { l, ifma, run, primes: &self.primes, values, common };
                let (two_at_once, last) = sums[..self.primes.len()].as_chunks_mut::<2>();
                for (index, sums) in two_at_once.iter_mut().enumerate() {
                    forms.add_to(2 * index, sums, Cursor::new::<ASKS>(Some(ahead), values.len() / 2));
                }
                if let [sums] = last {
                    forms.add_to(self.primes.len() - 1, std::array::from_mut(sums), Cursor::default());
                }
            }
        })
    }
}

struct RunOfForms<'a, L: Lanes, const U: usize> {
    l: L,
    ifma: L::Ifma,
    run: &'a Run,
    primes: &'a [Prime],
    values: &'a [[L::V; U]],
    /// Σ (y₀ + B)(y₁ + B).
    common: [Longs<L>; U],
}

impl<L: Lanes, const U: usize> RunOfForms<'_, L, U> {
    /// Takes the F forms from `first` on.
    #[inline(always)]
    fn add_to<const F: usize>(&self, first: usize, sums: &mut [[L::V; U]; F], cursor: Cursor) {
        let (l, ifma, pairs) = (self.l, self.ifma, self.values.len().div_ceil(2));
        let mut totals = [self.common; F];
        let mut constants = [&self.run.constants[..]; F];
        for f in 0..F {
            constants[f] = &self.run.constants[(first + f) * pairs..];
            for u in 0..U {
                let (Long { high, low }, common) = (self.run.corrections[first + f], self.common[u]);
                totals[f][u] =
                    Long { high: ifma.sub(ifma.splat(high), common.high), low: ifma.sub(ifma.splat(low), common.low) };
            }
        }
        let totals = add_pairs(l, ifma, totals, self.values, constants, cursor);
        for f in 0..F {
            let prime @ Prime { modulus, .. } = &self.primes[first + f];
            let modulus = Modulus { value: l.splat(modulus.value), reciprocal: l.splat(modulus.reciprocal) };
            for u in 0..U {
                sums[f][u] = l.reduce(sums[f][u] + divide(ifma, totals[f][u], prime), modulus);
            }
        }
    }
}

/// totals + Σ (y₀ + c₁)(y₁ + c₀), for each of F lists of constants. An odd last value is paired with zero.
#[inline(always)]
fn add_pairs<L: Lanes, const U: usize, const F: usize>(
    l: L,
    ifma: L::Ifma,
    mut totals: [[Longs<L>; U]; F],
    values: &[[L::V; U]],
    constants: [&[[f64; 2]]; F],
    mut cursor: Cursor,
) -> [[Longs<L>; U]; F] {
    let (pairs, last) = values.as_chunks::<2>();
    assert!(constants.iter().all(|constants| constants.len() >= pairs.len()));
    for (i, [y0, y1]) in pairs.iter().enumerate() {
        cursor.advance();
        for f in 0..F {
            let (c0, c1) = (l.splat(constants[f][i][0]), l.splat(constants[f][i][1]));
            for u in 0..U {
                totals[f][u] = add_product(ifma, totals[f][u], y0[u] + c1, y1[u] + c0);
            }
        }
    }
    if let [y0] = last {
        for f in 0..F {
            let [c0, c1] = constants[f][pairs.len()];
            for u in 0..U {
                totals[f][u] = add_product(ifma, totals[f][u], y0[u] + l.splat(c1), l.splat(c0));
            }
        }
    }
    totals
}
