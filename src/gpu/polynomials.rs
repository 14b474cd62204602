//! Polynomials over F_p on the card: their way there and back, their products, and the reduction of those.
#![allow(unsafe_code)]

use std::ops::Range;
use std::sync::Arc;

use super::Queue;
use super::basis::{Convolution, Plan, View};
use super::byte_matrix::{Operands, signed_words};
use super::kernels::bytes::COLUMNS;
use super::kernels::convolve::{ADDS, FLAGS, IS_NEGATED, IS_SQUARE, TIMES_X};
use super::kernels::interpolate::{ExtentLaunch, TILE, interpolate};
use super::stream::Buffer;

/// Some columns of a buffer that has a row for each transform prime. Clones and parts share the buffer.
#[derive(Clone)]
pub struct CardPoly {
    buffer: Arc<Buffer>,
    columns: usize,
    start: usize,
    step: isize,
    len: usize,
}

impl CardPoly {
    /// Polynomials of these lengths, one after another.
    fn in_turn(buffer: Buffer, columns: usize, lens: impl Iterator<Item = usize>) -> Vec<Self> {
        let (buffer, mut end) = (Arc::new(buffer), 0);
        let next = |len| {
            end += len;
            Self { buffer: buffer.clone(), columns, start: end - len, step: 1, len }
        };
        lens.map(next).collect()
    }

    /// The number of coefficients, of which the leading ones may be zero.
    pub fn len(&self) -> usize {
        self.len
    }

    /// So many coefficients, at `first`, `first + step`, and so on.
    fn every(&self, step: isize, first: usize, len: usize) -> Self {
        let start = if len == 0 { 0 } else { self.start.wrapping_add_signed(first as isize * self.step) };
        Self { start, step: step * self.step, len, ..self.clone() }
    }

    pub fn slice(&self, range: Range<usize>) -> Self {
        self.every(1, range.start, range.end.min(self.len).saturating_sub(range.start))
    }

    /// The e and o of e(X²) + X·o(X²).
    pub fn even_and_odd(&self) -> [Self; 2] {
        [0, 1].map(|parity| self.every(2, parity, (self.len + 1 - parity) / 2))
    }

    pub fn reversed(&self) -> Self {
        self.every(-1, self.len.saturating_sub(1), self.len)
    }

    pub(super) fn view(&self) -> View<'_> {
        View { buffer: &self.buffer, start: self.start, step: self.step, row: self.columns, item: 0, len: self.len }
    }

    fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.buffer, &other.buffer)
            && (self.start, self.step, self.len) == (other.start, other.step, other.len)
    }
}

/// ±a·b, perhaps times X.
#[derive(Clone, Copy)]
pub struct Product<'a> {
    pub factors: [&'a CardPoly; 2],
    pub is_negated: bool,
    pub times_x: bool,
}

impl<'a> Product<'a> {
    pub fn of(a: &'a CardPoly, b: &'a CardPoly) -> Self {
        Self { factors: [a, b], is_negated: false, times_x: false }
    }

    pub fn negated_if(self, condition: bool) -> Self {
        Self { is_negated: self.is_negated != condition, ..self }
    }

    pub fn times_x_if(self, times_x: bool) -> Self {
        Self { times_x, ..self }
    }

    /// The length of the result.
    pub fn len(self) -> usize {
        (self.factors[0].len + self.factors[1].len + usize::from(self.times_x)).saturating_sub(1)
    }
}

/// Sums of products of elements, as blocks for each transform prime.
pub struct Unreduced {
    pub(super) buffer: Arc<Buffer>,
    pub(super) blocks: usize,
    pub(super) block_len: usize,
    pub(super) matrices: Arc<Buffer>,
}

/// Coefficients after the first half of their reduction.
struct InSecondBase {
    columns: usize,
    values: Buffer,
    bytes: Buffer,
    fractions: Buffer,
}

impl Queue {
    fn primes(&self) -> usize {
        self.reduction().basis.primes.len()
    }

    /// Room for so many coefficients, which hold anything.
    pub fn blank(&self, len: usize) -> CardPoly {
        let columns = len.next_multiple_of(COLUMNS);
        CardPoly::in_turn(self.stream.empty(self.primes() * columns), columns, [len].into_iter()).remove(0)
    }

    /// Polynomials whose coefficients have these limbs.
    pub fn upload(&self, polys: &[&[u64]]) -> Vec<CardPoly> {
        let (reduction, stream) = (self.reduction(), &self.stream);
        let (width, depth) = (reduction.width(), reduction.from_limbs.depth);
        let lens = polys.iter().map(|limbs| limbs.len() / width);
        let columns = lens.clone().sum::<usize>().max(1).next_multiple_of(COLUMNS);
        let mut words = vec![0; columns * depth];
        let coefficients = polys.iter().flat_map(|limbs| limbs.chunks_exact(width));
        coefficients.zip(words.chunks_exact_mut(depth)).for_each(|(limbs, words)| signed_words(limbs, words));
        let (bytes, values) = (&stream.write(words), stream.empty(self.primes() * columns));
        // The matrix has no constants, so any words may stand for the fractions.
        let (extra, nowhere) = (bytes, &reduction.basis.nowhere);
        let operands =
            Operands { columns, bytes, extra, values: &values, first_row: 0, next_bytes: nowhere, fractions: nowhere };
        reduction.from_limbs.apply(stream, operands);
        CardPoly::in_turn(values, columns, lens)
    }

    /// Adds one or two products to the blocks, or writes them there.
    fn convolve(&self, out: &Buffer, plan: Plan, mut flags: u32, products: &[Product], notes: Option<&CardPoly>) {
        assert!(matches!(products.len(), 1 | 2) && products.iter().all(|product| product.len() <= plan.len()));
        assert!(notes.is_none_or(|notes| notes.len >= 2 * products.len() && notes.step == 1));
        for (index, &Product { factors: [a, b], is_negated, times_x }) in products.iter().enumerate() {
            let own = [(a.is(b), IS_SQUARE), (is_negated, IS_NEGATED), (times_x, TIMES_X)];
            own.iter().filter(|flag| flag.0).for_each(|flag| flags |= flag.1 << (index as u32 * FLAGS));
        }
        let factors = &Vec::from_iter(products.iter().flat_map(|product| product.factors).map(CardPoly::view));
        let convolution = Convolution { plan, factors, flags, items: 1, notes: notes.map(CardPoly::view) };
        self.reduction().basis.convolve(&self.stream, convolution, out);
    }

    /// The sum of one or two products of at most this length. `notes` takes the value at 1 of each factor.
    pub fn multiply(&self, products: &[Product], len: usize, notes: Option<&CardPoly>) -> Unreduced {
        let (basis, plan) = (&self.reduction().basis, Plan::new(len));
        let buffer = Arc::new(self.stream.empty(basis.size(plan, 1)));
        self.convolve(&buffer, plan, 0, products, notes);
        Unreduced { buffer, blocks: plan.blocks, block_len: 1 << plan.log, matrices: basis.matrices(plan) }
    }

    /// Adds such a sum to what `multiply` has made.
    pub fn multiply_add(&self, sum: &mut Unreduced, products: &[Product], notes: Option<&CardPoly>) {
        let plan = Plan { log: sum.block_len.ilog2() as usize, blocks: sum.blocks };
        self.convolve(&sum.buffer, plan, ADDS, products, notes);
    }

    fn to_second_base(&self, parts: &[(&Unreduced, Range<usize>)]) -> InSecondBase {
        let (reduction, stream, n) = (self.reduction(), &self.stream, self.primes() / 2);
        let columns = parts.iter().map(|(_, range)| range.len()).sum::<usize>().max(1).next_multiple_of(COLUMNS);
        let width = reduction.to_second_base.depth;
        let [digits, residues, bytes] = [0; 3].map(|_| stream.empty(width * columns));
        let (values, fractions, mut column) = (stream.empty(2 * n * columns), stream.empty(columns), 0);
        for (part, range) in parts.iter().filter(|(_, range)| !range.is_empty()) {
            assert!(range.end <= part.blocks * part.block_len);
            // SAFETY: the range lies in the blocks, whose length is a multiple of the tile, and the outputs have a row for
            // each prime of the tiles and a column for each coefficient.
            unsafe {
                launch!(
                    stream,
                    interpolate,
                    [part.block_len.min(range.end).div_ceil(TILE), width / TILE, 2],
                    [TILE, TILE / 4],
                    part.buffer.words(),
                    part.matrices.words(),
                    reduction.basis.words.words(),
                    digits.words(),
                    residues.words(),
                    fractions.words(),
                    ExtentLaunch::new(part.blocks, part.block_len, range.start, range.end, column, n, width, columns),
                );
            }
            column += range.len();
        }
        let operands = Operands {
            columns,
            bytes: &digits,
            extra: &residues,
            values: &values,
            first_row: n,
            next_bytes: &bytes,
            fractions: &fractions,
        };
        reduction.to_second_base.apply(stream, operands);
        InSecondBase { columns, values, bytes, fractions }
    }

    /// The operands of the second half, which writes to `values`.
    fn second_half<'a>(&'a self, half: &'a InSecondBase, values: &'a Buffer) -> Operands<'a> {
        let (InSecondBase { columns, bytes, fractions, .. }, nowhere) = (half, &self.reduction().basis.nowhere);
        Operands {
            columns: *columns,
            bytes,
            extra: fractions,
            values,
            first_row: 0,
            next_bytes: nowhere,
            fractions: nowhere,
        }
    }

    /// Some coefficients of each sum, mod p.
    pub fn reduce(&self, parts: &[(&Unreduced, Range<usize>)]) -> Vec<CardPoly> {
        let half = self.to_second_base(parts);
        self.reduction().to_first_base.apply(&self.stream, self.second_half(&half, &half.values));
        CardPoly::in_turn(half.values, half.columns, parts.iter().map(|(_, range)| range.len()))
    }

    /// The same, as limbs on the host.
    pub fn reduce_to_limbs(&self, parts: &[(&Unreduced, Range<usize>)]) -> Vec<Vec<u64>> {
        let (reduction, half) = (self.reduction(), self.to_second_base(parts));
        let words = 2 * reduction.width() + 1;
        let out = self.stream.empty(2 * words * half.columns);
        reduction.to_words.apply(&self.stream, self.second_half(&half, &out));
        let sums = self.stream.read::<i64>(&out, words * parts.iter().map(|(_, range)| range.len()).sum::<usize>());
        let mut rest = &sums[..];
        let next = |(_, range): &(_, Range<usize>)| rest.split_off(..words * range.len()).expect("all were read");
        parts.iter().map(next).map(|sums| reduction.limbs(sums)).collect()
    }

    /// The limbs of adjacent coefficients.
    pub fn download(&self, poly: &CardPoly) -> Vec<u64> {
        assert_eq!(poly.step, 1);
        let (buffer, matrices) = (poly.buffer.clone(), self.reduction().of_elements.clone());
        let times_one = Unreduced { buffer, blocks: 1, block_len: poly.columns, matrices };
        self.reduce_to_limbs(&[(&times_one, poly.start..poly.start + poly.len)]).remove(0)
    }
}
