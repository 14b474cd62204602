//! From the blocks of a product to its coefficients, in the form that the reduction mod p starts from.
//!
//! The coefficients at i, N + i, 2N + i and so on are a matrix times the coefficients at i of the blocks. The matrix of a
//! prime also holds every constant factor that is due.

use cubecl::prelude::*;

use super::narrow::{Narrow, signed_bytes};

/// A cube takes this many primes at this many places, with a unit for every fourth prime.
pub const TILE: usize = 32;

#[derive(CubeLaunch, CubeType)]
pub struct Extent {
    pub blocks: usize,
    pub block_len: usize,
    /// The coefficients that are wanted, and the column that the first of them goes to.
    pub start: usize,
    pub end: usize,
    pub column: usize,
    /// The primes in each of the two bases, the words in a row of `bytes`, and those in a row of `residues`.
    pub primes: usize,
    pub width: usize,
    pub columns: usize,
}

/// Row `row` of a matrix times the column at `place` of the blocks of one prime.
#[cube]
pub fn coefficient(
    source: &Array<u32>,
    place: usize,
    block_len: usize,
    matrices: &Array<u32>,
    row: usize,
    blocks: usize,
    f: Narrow,
) -> u32 {
    let mut sum = 0u64;
    for block in 0..blocks {
        sum = f.add_product(sum, source[place + block * block_len], matrices[row * blocks + block]);
    }
    f.finish(sum)
}

/// The first base goes to `bytes`, with a row for each coefficient, and the second to `residues`, with one for each prime.
/// The `fractions` of those coefficients are cleared.
#[cube(launch_unchecked)]
pub fn interpolate(
    source: &Array<u32>,
    matrices: &Array<u32>,
    primes: &Array<u32>,
    bytes: &mut Array<u32>,
    residues: &mut Array<u32>,
    fractions: &mut Array<u32>,
    extent: &Extent,
) {
    let mut tile = SharedMemory::<u32>::new(comptime!(TILE * (TILE + 1)));
    let x = UNIT_POS_X as usize;
    let first_place = CUBE_POS_X as usize * TILE;
    let first_prime = CUBE_POS_Y as usize * TILE;
    let base = CUBE_POS_Z as usize;
    for k in extent.start / extent.block_len..(extent.end - 1) / extent.block_len + 1 {
        let first = k * extent.block_len + first_place;
        if first < extent.end && first + TILE > extent.start {
            let mut values = Array::<u32>::new(4usize);
            let mut sums = Array::<u64>::new(4usize);
            #[unroll]
            for r in 0..4usize {
                sums[r] = 0u64;
            }
            // Primes beyond the last repeat it. Nothing reads what they give.
            for block in 0..extent.blocks {
                #[unroll]
                for r in 0..4usize {
                    let prime =
                        base * extent.primes + min(first_prime + UNIT_POS_Y as usize + 8 * r, extent.primes - 1);
                    let value = source[(prime * extent.blocks + block) * extent.block_len + first_place + x];
                    let weight = matrices[(prime * extent.blocks + k) * extent.blocks + block];
                    sums[r] = Narrow::at(primes, 2 * prime).add_product(sums[r], value, weight);
                }
            }
            #[unroll]
            for r in 0..4usize {
                let prime = base * extent.primes + min(first_prime + UNIT_POS_Y as usize + 8 * r, extent.primes - 1);
                let f = Narrow::at(primes, 2 * prime);
                let value = f.finish(sums[r]);
                values[r] = select(base == 0, signed_bytes(f.balanced(value)), value);
            }
            if base == 0 {
                sync_cube();
                #[unroll]
                for r in 0..4usize {
                    tile[(UNIT_POS_Y as usize + 8 * r) * (TILE + 1) + x] = values[r];
                }
                sync_cube();
                #[unroll]
                for r in 0..4usize {
                    let y = UNIT_POS_Y as usize + 8 * r;
                    if first + y >= extent.start && first + y < extent.end {
                        let column = extent.column + first + y - extent.start;
                        bytes[column * extent.width + first_prime + x] = tile[x * (TILE + 1) + y];
                    }
                }
            } else if first + x >= extent.start && first + x < extent.end {
                let column = extent.column + first + x - extent.start;
                #[unroll]
                for r in 0..4usize {
                    residues[(first_prime + UNIT_POS_Y as usize + 8 * r) * extent.columns + column] = values[r];
                }
                if first_prime + UNIT_POS_Y as usize == 0 {
                    fractions[column] = 0u32;
                }
            }
        }
    }
}
