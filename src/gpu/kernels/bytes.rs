//! A fixed matrix of words times the signed bytes of each coefficient, and what becomes of the sums.
//!
//! A word of the matrix is four signed bytes too, so this is a product of byte matrices. `tensor` takes it on the tensor
//! cores, and [`plain_product`] on any card. Word row 16g + i has its byte b in byte row 64g + 16b + i.

use cubecl::prelude::*;

use super::narrow::{Narrow, signed_bytes};

/// The word rows and the coefficients that a cube of the tensor cores takes, and the words that it takes at a time. All
/// matrices are padded to these.
pub const ROWS: usize = 32;
pub const COLUMNS: usize = 128;
pub const DEPTH: usize = 32;

/// The sum over 2^32, plus a residue, is stored. Its product with the row's constant goes on as bytes, and adds its share
/// of the prime to the coefficient's fraction.
pub const TO_SECOND_BASE: u32 = 0;
/// The sum, with the row's constant times the rounded fraction, over 2^32, is stored.
pub const TO_RESIDUES: u32 = 1;
/// The same is not reduced, and is stored as two words, with a row for each coefficient.
pub const TO_WORDS: u32 = 2;

/// The bits after the point of a fraction.
pub const FRACTION_BITS: u32 = 16;

#[derive(CubeLaunch, CubeType)]
pub struct Inputs {
    /// For each row: q, −1/q mod 2^32, a constant, and 2^(32 + FRACTION_BITS)/q.
    pub constants: Array<u32>,
    /// The residues or the fractions.
    pub extra: Array<u32>,
    pub ending: u32,
    pub rows: usize,
    pub columns: usize,
    /// The words of a coefficient, as it comes and as it goes on.
    pub depth: usize,
    pub width: usize,
    /// The row of `values` that the first row goes to.
    pub first_row: usize,
}

#[derive(CubeLaunch, CubeType)]
pub struct Outputs {
    pub values: Array<u32>,
    pub bytes: Array<u32>,
    pub fractions: Array<Atomic<i32>>,
}

/// What an ending needs of one row.
#[derive(CubeType, Clone, Copy)]
pub struct Row {
    index: usize,
    f: Narrow,
    constant: u32,
    reciprocal: u32,
}

#[cube]
impl Row {
    pub fn at(inputs: &Inputs, index: usize) -> Row {
        Row {
            index,
            f: Narrow::at(&inputs.constants, 4 * index),
            constant: inputs.constants[4 * index + 2],
            reciprocal: inputs.constants[4 * index + 3],
        }
    }

    /// A signed sum below 2^52, over 2^32, below 2q.
    fn reduce(&self, sum: i64) -> u32 {
        self.f.reduce((sum + ((self.f.q as i64) << 23)) as u64)
    }

    /// Ends one sum, and gives its share of the fraction.
    pub fn end(&self, sum: i64, column: usize, inputs: &Inputs, outputs: &mut Outputs, #[comptime] ending: u32) -> i32 {
        let place = (inputs.first_row + self.index) * inputs.columns + column;
        let mut share = 0i32;
        if comptime!(ending == TO_SECOND_BASE) {
            let value =
                self.f.exact(self.f.fold(self.reduce(sum) + inputs.extra[self.index * inputs.columns + column]));
            let digit = self.f.balanced(self.f.exact(self.f.mul(value, self.constant)));
            if self.index < inputs.rows {
                outputs.values[place] = value;
                share = i32::mul_hi(digit, self.reciprocal as i32);
            }
            outputs.bytes[column * inputs.width + self.index] = signed_bytes(digit);
        } else {
            let turns = (inputs.extra[column] as i32 + comptime!(1i32 << (FRACTION_BITS - 1)))
                >> comptime!(FRACTION_BITS as i32);
            let total = sum + turns as i64 * self.constant as i64;
            if self.index < inputs.rows {
                if comptime!(ending == TO_RESIDUES) {
                    outputs.values[place] = self.f.exact(self.reduce(total));
                } else {
                    outputs.values[2 * (column * inputs.rows + self.index)] = total as u32;
                    outputs.values[2 * (column * inputs.rows + self.index) + 1] = (total >> 32) as u32;
                }
            }
        }
        share
    }
}

/// A unit for each coefficient and each row.
#[cube(launch_unchecked)]
pub fn plain_product(matrix: &Array<i32>, bytes: &Array<i32>, inputs: &Inputs, outputs: &mut Outputs) {
    let column = ABSOLUTE_POS_X as usize;
    let index = ABSOLUTE_POS_Y as usize;
    let mut sum = 0i64;
    for plane in 0..4usize {
        let mut part = 0i32;
        for word in 0..inputs.depth {
            let a = matrix[(index / 16 * 64 + plane * 16 + index % 16) * inputs.depth + word];
            let b = bytes[column * inputs.depth + word];
            #[unroll]
            for byte in 0..4i32 {
                part += ((a << (8 * byte)) >> 24) * ((b << (8 * byte)) >> 24);
            }
        }
        sum += (part as i64) << (8 * plane) as i64;
    }
    let row = Row::at(inputs, index);
    if inputs.ending == TO_SECOND_BASE {
        let share = row.end(sum, column, inputs, outputs, TO_SECOND_BASE);
        outputs.fractions[column].fetch_add(share);
    } else if inputs.ending == TO_RESIDUES {
        row.end(sum, column, inputs, outputs, TO_RESIDUES);
    } else {
        row.end(sum, column, inputs, outputs, TO_WORDS);
    }
}
