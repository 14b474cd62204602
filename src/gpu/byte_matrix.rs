//! A fixed matrix that takes the signed bytes of many coefficients to sums, one for each of its rows.
#![allow(unsafe_code)]

use std::sync::Arc;

use super::kernels::bytes::{COLUMNS, DEPTH, InputsLaunch, OutputsLaunch, ROWS, plain_product};
use super::kernels::tensor::{self, tensor_product};
use super::stream::{Buffer, Client, Stream};

/// Half of the range of each byte. Adding it and flipping those bits makes the bytes signed digits.
const HALVES: u64 = 0x8080_8080_8080_8080;

/// The signed bytes of the residue of x mod q that is nearest to zero.
pub fn signed_bytes(x: u64, q: u64) -> u32 {
    (x.wrapping_sub(if x > q / 2 { q } else { 0 }).wrapping_add(HALVES) ^ HALVES) as u32
}

/// The signed bytes of a natural number, in words of four. There is one word more than the limbs have.
pub fn signed_words(limbs: &[u64], words: &mut [u32]) {
    let mut carry = false;
    for (&limb, pair) in limbs.iter().zip(words.chunks_exact_mut(2)) {
        let sum;
        (sum, carry) = limb.overflowing_add(HALVES + u64::from(carry));
        pair.copy_from_slice(&[(sum ^ HALVES) as u32, ((sum ^ HALVES) >> 32) as u32]);
    }
    words[2 * limbs.len()] = carry.into();
}

pub struct ByteMatrix {
    bytes: Buffer,
    constants: Buffer,
    rows: usize,
    /// The words of a coefficient, with their padding.
    pub depth: usize,
    ending: u32,
}

/// The buffers of one product, as `kernels::bytes` names them.
pub struct Operands<'a> {
    pub columns: usize,
    pub bytes: &'a Buffer,
    pub extra: &'a Buffer,
    pub values: &'a Buffer,
    pub first_row: usize,
    pub next_bytes: &'a Buffer,
    pub fractions: &'a Buffer,
}

impl ByteMatrix {
    /// For coefficients of so many words. `row` gives the signed bytes of the entry for each of their bytes.
    pub fn new(
        stream: &Arc<Stream>,
        ending: u32,
        words: usize,
        constants: &[[u32; 4]],
        row: impl Fn(usize) -> Vec<u32>,
    ) -> Self {
        let (rows, depth) = (constants.len(), words.next_multiple_of(DEPTH));
        let mut matrix = vec![0u32; 4 * rows.next_multiple_of(ROWS) * depth];
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut matrix);
        for index in 0..rows {
            for (column, entry) in row(index).into_iter().enumerate() {
                for (plane, byte) in entry.to_le_bytes().into_iter().enumerate() {
                    bytes[(index / 16 * 64 + plane * 16 + index % 16) * 4 * depth + column] = byte;
                }
            }
        }
        let mut constants = constants.concat();
        constants.resize(4 * rows.next_multiple_of(ROWS), 0);
        Self { bytes: stream.write(matrix), constants: stream.write(constants), rows, depth, ending }
    }

    pub fn apply(&self, stream: &Stream, operands: Operands) {
        let Operands { columns, bytes, extra, values, first_row, next_bytes, fractions } = operands;
        let (&Self { rows, depth, ending, .. }, width) = (self, self.rows.next_multiple_of(ROWS));
        assert!(columns.is_multiple_of(COLUMNS));
        macro_rules! product {
            ($kernel:ident, $cubes:expr, $units:expr, $element:expr) => {
                launch!(
                    stream,
                    $kernel,
                    $cubes,
                    $units,
                    self.bytes.array($element),
                    bytes.array($element),
                    InputsLaunch::new(
                        self.constants.words(),
                        extra.words(),
                        ending,
                        rows,
                        columns,
                        depth,
                        width,
                        first_row
                    ),
                    OutputsLaunch::new(values.words(), next_bytes.words(), fractions.words()),
                )
            };
        }
        // SAFETY: the matrix is padded to whole tiles, and the caller has padded the buffers that this ending uses.
        unsafe {
            if matches!(stream.client(), Client::Cuda(_)) {
                product!(tensor_product, [width / ROWS, columns / COLUMNS, 1], [tensor::UNITS, 1], 16);
            } else {
                product!(plain_product, [columns / 16, width / 16, 1], [16, 16], 4);
            }
        }
    }
}
