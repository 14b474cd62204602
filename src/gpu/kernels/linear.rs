//! A table of polynomials as a matrix, modulo each transform prime. Row r of prime j begins at (r·primes + j)·stride.

use cubecl::prelude::*;

use super::convolve::Factor;
use super::narrow::Narrow;

/// The sums that are made in one pass over the rows.
pub const SUMS: usize = 8;
pub const UNITS: usize = 128;

/// A unit for each place of each prime.
#[cube(launch_unchecked)]
pub fn set_row(source: &Factor, table: &mut Array<u32>, row: usize, stride: usize) {
    let i = ABSOLUTE_POS_X as usize;
    let prime = CUBE_POS_Y as usize;
    let mut value = 0u32;
    if i < source.len {
        value = source.data[source.start + prime * source.row + i * source.step as usize];
    }
    table[(row * CUBE_COUNT_Y as usize + prime) * stride + i] = value;
}

/// Σ g_(k·rows + r)·row_r/2^32 for the first [`SUMS`] k, one after another in the output's row for the prime.
#[cube(launch_unchecked)]
pub fn weighted_sums(
    table: &Array<u32>,
    g: &Factor,
    primes: &Array<u32>,
    out: &mut Array<u32>,
    rows: usize,
    stride: usize,
) {
    let i = ABSOLUTE_POS_X as usize;
    let prime = CUBE_POS_Y as usize;
    let f = Narrow::at(primes, 2 * prime);
    let mut sums = Array::<u64>::new(SUMS);
    #[unroll]
    for k in 0..SUMS {
        sums[k] = 0u64;
    }
    for row in 0..rows {
        let value = table[(row * CUBE_COUNT_Y as usize + prime) * stride + i];
        #[unroll]
        for k in 0..SUMS {
            if k * rows + row < g.len {
                sums[k] =
                    f.add_product(sums[k], value, g.data[g.start + prime * g.row + (k * rows + row) * g.step as usize]);
            }
        }
    }
    #[unroll]
    for k in 0..SUMS {
        out[(prime * SUMS + k) * stride + i] = f.finish(sums[k]);
    }
}

/// The dot product of each row with a vector, over 2^32. A cube for each row of each prime.
#[cube(launch_unchecked)]
pub fn dots(
    table: &Array<u32>,
    vector: &Factor,
    primes: &Array<u32>,
    out: &mut Array<u32>,
    stride: usize,
    out_row: usize,
) {
    let mut parts = SharedMemory::<u32>::new(UNITS);
    let row = CUBE_POS_X as usize;
    let prime = CUBE_POS_Y as usize;
    let f = Narrow::at(primes, 2 * prime);
    let mut sum = 0u64;
    for i in range_stepped(UNIT_POS as usize, vector.len, UNITS) {
        let value = table[(row * CUBE_COUNT_Y as usize + prime) * stride + i];
        sum = f.add_product(sum, value, vector.data[vector.start + prime * vector.row + i * vector.step as usize]);
    }
    parts[UNIT_POS as usize] = f.finish(sum);
    sync_cube();
    if UNIT_POS == 0 {
        let mut total = 0u32;
        for unit in 0..UNITS {
            total = f.exact(total + parts[unit]);
        }
        out[prime * out_row + row] = total;
    }
}
