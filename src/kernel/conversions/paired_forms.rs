//! Many linear forms in the same values, each modulo its own prime, with one product for every two terms.
//!
//! By Winograd's identity, y₀c₀ + y₁c₁ = (y₀ + c₁)(y₁ + c₀) − y₀y₁ − c₀c₁. The second term is the same for all forms,
//! and the third for all values. The integer multiply-add leaves the adders idle, so the two sums cost nothing.
//! A bias B is added to each factor, to make it positive.

use crate::kernel::lanes::{Ahead, Cursor, IFMA_BITS, Ifma, Lanes, Modulus, vectorized};
use crate::kernel::word::{balanced, inverse_mod_word, mul_mod};

/// B exceeds a value (0.86q) plus a constant (0.5q).
const BIAS: i128 = 1 << 50;
/// Pairs of terms between two reductions. Over 2^52 they come to at most 108·0.86·0.5q²/2^52 < 8.3q, and with
/// another 1.36q that is within what `Lanes::reduce` takes. Their values also stay in the first-level cache.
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

/// One run of the terms of one form.
struct Form {
    /// For each pair, the two constants plus B + 2^52. They are times 2^52 mod q.
    constants: [[f64; 2]; RUN],
    /// Σ B² − (c₀ + B)(c₁ + B), with the offsets that [`Form::divide`] needs.
    start: Long<i64>,
    q: i64,
    /// −1/q mod 2^52.
    minus_inverse: i64,
    modulus: Modulus<f64>,
}

impl Form {
    fn new(terms: &[u64], q: u64) -> Self {
        let mut constants = [[0.0; 2]; RUN];
        let mut start = (1 << IFMA_BITS) - 1 - (i128::from(q) << (IFMA_BITS - 1));
        for (constants, pair) in constants.iter_mut().zip(terms.chunks(2)) {
            let pair = [0, 1].map(|i| pair.get(i).map_or(0.0, |&c| balanced(mul_mod(c, 1 << IFMA_BITS, q), q)));
            start += BIAS * BIAS - (pair[0] as i128 + BIAS) * (pair[1] as i128 + BIAS);
            *constants = pair.map(|c| c + BIAS as f64 + IFMA_BASE);
        }
        Self {
            constants,
            start: Long { high: (start >> IFMA_BITS) as i64, low: start.rem_euclid(1 << IFMA_BITS) as i64 },
            q: q as i64,
            minus_inverse: (inverse_mod_word(q).wrapping_neg() % (1 << IFMA_BITS)) as i64,
            modulus: Modulus::of(q),
        }
    }

    /// s/2^52 mod q by Montgomery's reduction, which is at most s/2^52 + q/2.
    ///
    /// `sum` is s − 2^51·q + 2^52 − 1. The first offset centres the multiple m·q that clears the low half. With the
    /// second, the carry out of the low half is rounded up, as adding m·q would do.
    #[inline(always)]
    fn divide<I: Ifma>(&self, ifma: I, sum: Long<I::Word>) -> I::V {
        let minus_inverse = ifma.splat(self.minus_inverse);
        let m = ifma.add_low(minus_inverse, sum.low, minus_inverse);
        ifma.to_double(ifma.add_high(ifma.add(sum.high, ifma.carry(sum.low)), m, ifma.splat(self.q)))
    }
}

pub struct PairedForms {
    /// Terms in each run but the last. It is even.
    run_len: usize,
    runs: Vec<Vec<Form>>,
}

impl PairedForms {
    /// No forms yet, of so many terms.
    pub fn new(terms: usize) -> Self {
        let count = terms.div_ceil(2 * RUN);
        Self { run_len: terms.div_ceil(count).next_multiple_of(2), runs: (0..count).map(|_| Vec::new()).collect() }
    }

    pub fn push(&mut self, constants: &[u64], q: u64) {
        for (run, terms) in self.runs.iter_mut().zip(constants.chunks(self.run_len)) {
            run.push(Form::new(terms, q));
        }
    }

    /// The first run, which is the whole of a short form.
    #[inline(always)]
    pub fn first_run<'a, L: Lanes, const U: usize>(
        &'a self,
        l: L,
        ifma: L::Ifma,
        values: &'a [[L::V; U]],
    ) -> RunOfForms<'a, L, U> {
        RunOfForms::new(l, ifma, &self.runs[0], values)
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
            for (forms, values) in self.runs.iter().zip(values.chunks(self.run_len)) {
                let run = RunOfForms::new(l, ifma, forms, values);
                let (two_at_once, last) = sums[..forms.len()].as_chunks_mut::<2>();
                for (index, sums) in two_at_once.iter_mut().enumerate() {
                    run.add_to(2 * index, sums, Cursor::new::<ASKS>(Some(ahead), values.len() / 2));
                }
                if let [sums] = last {
                    run.add_to(forms.len() - 1, std::array::from_mut(sums), Cursor::default());
                }
            }
        })
    }
}

/// One run of all forms, with its values.
pub struct RunOfForms<'a, L: Lanes, const U: usize> {
    l: L,
    ifma: L::Ifma,
    forms: &'a [Form],
    values: &'a [[L::V; U]],
    /// Σ (y₀ + B)(y₁ + B).
    common: [Longs<L>; U],
}

impl<'a, L: Lanes, const U: usize> RunOfForms<'a, L, U> {
    #[inline(always)]
    fn new(l: L, ifma: L::Ifma, forms: &'a [Form], values: &'a [[L::V; U]]) -> Self {
        let zero = Long { high: ifma.splat(0), low: ifma.splat(0) };
        let plain = &[[BIAS as f64 + IFMA_BASE; 2]; RUN];
        let [common] = add_pairs(l, ifma, [[zero; U]], values, [plain], Cursor::default());
        Self { l, ifma, forms, values, common }
    }

    /// The F forms from `first` on, not reduced.
    #[inline(always)]
    pub fn results<const F: usize>(&self, first: usize, cursor: Cursor) -> [[L::V; U]; F] {
        let (l, ifma, forms) = (self.l, self.ifma, &self.forms[first..][..F]);
        let mut totals = [self.common; F];
        let mut constants = [&forms[0].constants; F];
        for f in 0..F {
            constants[f] = &forms[f].constants;
            totals[f] = [Long { high: ifma.splat(forms[f].start.high), low: ifma.splat(forms[f].start.low) }; U];
        }
        let totals = add_pairs(l, ifma, totals, self.values, constants, cursor);
        let mut results = [[l.zero(); U]; F];
        for f in 0..F {
            for u in 0..U {
                let (total, common) = (totals[f][u], self.common[u]);
                let sum = Long { high: ifma.sub(total.high, common.high), low: ifma.sub(total.low, common.low) };
                results[f][u] = forms[f].divide(ifma, sum);
            }
        }
        results
    }

    /// Adds those forms to `sums`, which end reduced.
    #[inline(always)]
    pub fn add_to<const F: usize>(&self, first: usize, sums: &mut [[L::V; U]; F], cursor: Cursor) {
        let (l, results) = (self.l, self.results::<F>(first, cursor));
        for f in 0..F {
            let q = self.forms[first + f].modulus.splat(l);
            for u in 0..U {
                sums[f][u] = l.reduce(sums[f][u] + results[f][u], q);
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
    constants: [&[[f64; 2]; RUN]; F],
    mut cursor: Cursor,
) -> [[Longs<L>; U]; F] {
    let (pairs, last) = values.as_chunks::<2>();
    assert!(values.len() <= 2 * RUN);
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
