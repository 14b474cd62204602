//! Π (Y − child) for every parent modulo one CRT prime, by a tree of products, and the weighted sums of those rows.
//!
//! The products are taken over Z, by `convolve` modulo [`PRIMES`] transform primes. Node n of a level has its coefficients
//! modulo prime j from (n·PRIMES + j)·len on. They are times R, as in `wide`, and over 2^32.

use cubecl::prelude::*;

use super::interpolate::coefficient;
use super::narrow::Narrow;
use super::wide::{Sum, WORDS, Wide};

/// Their product exceeds 2^119, and a coefficient is a sum of fewer than 2^16 products below 2^98.
pub const PRIMES: usize = 4;
/// The most coefficients of a leaf, each of which has a unit.
pub const LEAF: usize = 64;
pub const UNITS: usize = 128;
/// After its own words, a CRT prime has M/q_j for each transform prime, and then −M.
pub const CONSTANTS: usize = WORDS + PRIMES + 1;

#[derive(CubeLaunch, CubeType)]
pub struct Level {
    /// The words of the CRT prime begin here in their table.
    pub own: usize,
    pub nodes: usize,
    /// The coefficients of a node.
    pub len: usize,
}

#[cube]
fn spread(value: u64, primes: &Array<u32>, out: &mut Array<u32>, node: usize, index: usize, len: usize) {
    #[unroll]
    for j in 0..PRIMES {
        let f = Narrow::at(primes, 2 * j);
        out[(node * PRIMES + j) * len + index] = f.exact(f.reduce(value));
    }
}

/// A cube for each leaf of each parent. The last leaves of a parent may have fewer roots.
#[cube(launch_unchecked)]
pub fn leaves(
    children: &Array<u64>,
    constants: &Array<u64>,
    primes: &Array<u32>,
    out: &mut Array<u32>,
    level: &Level,
    first_child: usize,
    per_parent: usize,
) {
    let mut polys = SharedMemory::<u64>::new(comptime!(2 * LEAF));
    let mut roots = SharedMemory::<u64>::new(LEAF);
    let f = Wide::at(constants, level.own);
    let index = UNIT_POS as usize;
    let first = min(CUBE_POS_X as usize * (level.len - 1), per_parent);
    let count = min(level.len - 1, per_parent - first);
    if index < count {
        roots[index] = f.neg(children[first_child + CUBE_POS_Y as usize * per_parent + first + index]);
    }
    let mut value = select(index == 0, f.enter(1u64), 0u64);
    for degree in 0..count {
        let side = degree % 2 * LEAF;
        polys[side + index] = value;
        sync_cube();
        if index <= degree + 1 {
            let below = select(index > 0, polys[side + max(index, 1usize) - 1], 0u64);
            value = f.add(f.mul(value, roots[degree]), below);
        }
    }
    if index < level.len {
        spread(value, primes, out, (CUBE_POS_Y * CUBE_COUNT_X + CUBE_POS_X) as usize, index, level.len);
    }
}

/// From the blocks of the products to the nodes of a level, by the explicit CRT. The top level has the two words of each
/// coefficient instead. A unit for each coefficient.
#[cube(launch_unchecked)]
pub fn lift(
    source: &Array<u32>,
    matrices: &Array<u32>,
    constants: &Array<u64>,
    primes: &Array<u32>,
    out: &mut Array<u32>,
    level: &Level,
    blocks: usize,
    log: usize,
    is_top: u32,
) {
    let node = ABSOLUTE_POS_X as usize / level.len;
    let index = ABSOLUTE_POS_X as usize % level.len;
    if node < level.nodes {
        let f = Wide::at(constants, level.own);
        let mut digits = Array::<u64>::new(PRIMES);
        let mut turns = 0.5f32;
        #[unroll]
        for j in 0..PRIMES {
            let narrow = Narrow::at(primes, 2 * j);
            let place = (((node * PRIMES + j) * blocks) << log) + index - (index >> log << log);
            let digit =
                coefficient(source, place, 1usize << log, matrices, j * blocks + (index >> log), blocks, narrow);
            turns += digit as f32 / narrow.q as f32;
            digits[j] = digit as u64;
        }
        let own = level.own + WORDS;
        let sum = Sum::of((turns as u32) as u64, constants[own + PRIMES]).plus(digits[0], constants[own]);
        let sum = sum.plus(digits[1], constants[own + 1]).plus(digits[2], constants[own + 2]);
        let value = f.reduce(sum.plus(digits[3], constants[own + 3]));
        if is_top != 0 {
            out[2 * ABSOLUTE_POS_X as usize] = value as u32;
            out[2 * ABSOLUTE_POS_X as usize + 1] = (value >> 32) as u32;
        } else {
            spread(value, primes, out, node, index, level.len);
        }
    }
}

/// Σ weight·scale·row_b over the parents, as a residue. A unit for each b of each sum. After the prime's constants, each
/// parent has its 24 scales and its weights.
#[cube(launch_unchecked)]
pub fn weighted_rows(
    rows: &Array<u64>,
    constants: &Array<u64>,
    out: &mut Array<u64>,
    top: &Level,
    level: usize,
    first_out: usize,
) {
    let b = ABSOLUTE_POS_X as usize;
    if b < level + 2 {
        let f = Wide::at(constants, top.own);
        let exponent = level % 24 * ((level + 1 - b) % 24) % 24;
        let mut sum = 0u64;
        for parent in 0..top.nodes {
            let own = top.own + CONSTANTS + parent * (24 + CUBE_COUNT_Y as usize);
            let value = f.mul(rows[parent * top.len + b], constants[own + exponent]);
            sum = f.add(sum, f.mul(value, constants[own + 24 + CUBE_POS_Y as usize]));
        }
        out[first_out + CUBE_POS_Y as usize * (level + 2) + b] = f.exact(f.enter(sum));
    }
}
