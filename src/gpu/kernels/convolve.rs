//! Sums of products of polynomials modulo a transform prime and modulo X^N − ζ, for N = 2^log.
//!
//! A longer product is taken modulo several such binomials, its blocks, and `interpolate` joins them. So a transform always
//! fits in shared memory, and the length can be any multiple of N.
//!
//! N/16 units work at one block. Each holds 16 values whose indices differ in four adjacent bits, and does up to four levels
//! of butterflies in its registers before the values are dealt out anew. A level with m nodes has its twiddles from place m
//! on in the block's table, in the order that makes neighbouring units read neighbouring words. Place 0 has ζ.

use cubecl::prelude::*;

use super::narrow::Narrow;

/// The units of a cube. Short blocks share one.
pub const fn cube_units(log: usize) -> usize {
    if log < 11 { 128 } else { 1 << (log - 4) }
}

/// The flags of the first product, which those of the second follow at a shift of [`FLAGS`].
pub const IS_SQUARE: u32 = 1;
pub const IS_NEGATED: u32 = 2;
pub const TIMES_X: u32 = 4;
pub const FLAGS: u32 = 4;
/// The result is added to what the output holds.
pub const ADDS: u32 = 1 << 8;
/// The value of each factor at 1 is noted.
pub const NOTES: u32 = 1 << 9;

/// The coefficients of a factor, which are below q.
#[derive(CubeLaunch, CubeType)]
pub struct Factor {
    pub data: Array<u32>,
    pub start: usize,
    /// The distances between coefficients, between primes, and between the items of a batch. Indices wrap around, so
    /// the first may be negative.
    pub step: i32,
    pub row: usize,
    pub item: usize,
    pub len: usize,
}

#[derive(CubeLaunch, CubeType)]
pub struct Layout {
    pub factors: u32,
    pub flags: u32,
    pub blocks: u32,
    pub primes: u32,
    /// The blocks of all primes of all items, which is also their order in the output.
    pub jobs: u32,
    pub notes_start: usize,
    pub notes_row: usize,
}

/// The place in shared memory of value k of a unit whose four bits begin at `low`. The gaps keep the banks apart.
#[cube]
fn place(#[comptime] k: usize, #[comptime] low: usize, #[comptime] log: usize) -> usize {
    let unit = UNIT_POS_X as usize;
    let first = ((UNIT_POS_Y as usize) << log) + ((unit >> low) << (low + 4)) + (unit & comptime!((1usize << low) - 1));
    if comptime!(low >= 4) {
        first + (first >> 4) + comptime!((k << low) + (k << low >> 4))
    } else {
        let index = first + comptime!(k << low);
        index + (index >> 4)
    }
}

#[cube]
fn deal(
    x: &mut Array<u32>,
    shared: &mut SharedMemory<u32>,
    #[comptime] from: usize,
    #[comptime] to: usize,
    #[comptime] log: usize,
) {
    sync_cube();
    #[unroll]
    for k in 0..16usize {
        shared[place(k, from, log)] = x[k];
    }
    sync_cube();
    #[unroll]
    for k in 0..16usize {
        x[k] = shared[place(k, to, log)];
    }
}

/// The twiddle of the butterfly that value k has at bit `low` + `bit` of the indices.
#[cube]
fn twiddle(
    table: &Array<u32>,
    start: usize,
    #[comptime] k: usize,
    #[comptime] bit: usize,
    #[comptime] low: usize,
    #[comptime] log: usize,
) -> u32 {
    let offset = comptime!((1usize << (log - low - bit - 1)) + (k >> (bit + 1) << (log - low - 4)));
    table[start + (UNIT_POS_X as usize >> low) + offset]
}

/// The lowest of the four bits of each pass, from the top down, with the number of levels that the pass does.
pub fn passes(log: usize) -> Vec<(usize, usize)> {
    (1..=log).rev().step_by(4).map(|left| (left.saturating_sub(4), left.min(4))).collect()
}

/// Values stay below 4q.
#[cube]
fn forward(
    x: &mut Array<u32>,
    shared: &mut SharedMemory<u32>,
    table: &Array<u32>,
    start: usize,
    f: Narrow,
    #[comptime] log: usize,
) {
    #[unroll]
    for pass in 0..comptime!(passes(log).len()) {
        let low = comptime!(passes(log)[pass].0);
        let levels = comptime!(passes(log)[pass].1);
        if comptime!(pass > 0) {
            deal(x, shared, comptime!(passes(log)[pass - 1].0), low, log);
        }
        #[unroll]
        for level in 0..levels {
            let bit = comptime!(levels - 1 - level);
            #[unroll]
            for k in 0..16usize {
                if comptime!(k >> bit & 1 == 0) {
                    let other = comptime!(k + (1usize << bit));
                    let a = f.fold(x[k]);
                    let b = f.mul(x[other], twiddle(table, start, k, bit, low, log));
                    x[k] = a + b;
                    x[other] = a - b + 2 * f.q;
                }
            }
        }
    }
}

/// N times the inverse, by the inverses of the twiddles. Values stay below 2q.
#[cube]
fn backward(
    x: &mut Array<u32>,
    shared: &mut SharedMemory<u32>,
    table: &Array<u32>,
    start: usize,
    f: Narrow,
    #[comptime] log: usize,
) {
    #[unroll]
    for done in 0..comptime!(passes(log).len()) {
        let pass = comptime!(passes(log).len() - 1 - done);
        let low = comptime!(passes(log)[pass].0);
        if comptime!(done > 0) {
            deal(x, shared, comptime!(passes(log)[pass + 1].0), low, log);
        }
        #[unroll]
        for bit in 0..comptime!(passes(log)[pass].1) {
            #[unroll]
            for k in 0..16usize {
                if comptime!(k >> bit & 1 == 0) {
                    let other = comptime!(k + (1usize << bit));
                    let a = x[k];
                    let b = x[other];
                    x[k] = f.fold(a + b);
                    x[other] = f.mul(a - b + 2 * f.q, twiddle(table, start, k, bit, low, log));
                }
            }
        }
    }
}

/// A factor modulo X^N − ζ, by Horner's rule in X^N. Values are below 3q.
#[cube]
fn load(
    x: &mut Array<u32>,
    a: &Factor,
    item: usize,
    prime: usize,
    unit: usize,
    zeta: u32,
    f: Narrow,
    #[comptime] log: usize,
) {
    let top = ((max(a.len as u32, 1u32) - 1) as usize) >> log;
    let first = (top << log) + unit;
    let left = a.len as i32 - first as i32;
    let stride = (a.step as usize) << (log - 4);
    let mut index = a.start + item * a.item + prime * a.row + first * a.step as usize;
    #[unroll]
    for k in 0..16usize {
        let mut value = 0u32;
        if comptime!((k << (log - 4)) as i32) < left {
            value = a.data[index];
        }
        x[k] = value;
        index += stride;
    }
    for _block in 0..top as u32 {
        index -= 32 * stride;
        #[unroll]
        for k in 0..16usize {
            x[k] = f.mul(x[k], zeta) + a.data[index];
            index += stride;
        }
    }
}

/// (±a·b ± c·d)·N/2^32 in each block, below 2q. The tables have N words for each prime of each block.
///
/// With addresses of 64 bits, the constant part of an index costs no instruction.
#[cube(launch_unchecked, address_type = "dynamic")]
pub fn convolve(
    a: &Factor,
    b: &Factor,
    c: &Factor,
    d: &Factor,
    primes: &Array<u32>,
    twiddles: &Array<u32>,
    inverse_twiddles: &Array<u32>,
    out: &mut Array<u32>,
    notes: &mut Array<u32>,
    layout: &Layout,
    #[comptime] log: usize,
) {
    let mut shared = SharedMemory::<u32>::new(comptime!(17 * cube_units(log)));
    // Spare units repeat the last job, since all must meet at the barriers.
    let own_job = CUBE_POS_X * CUBE_DIM_Y + UNIT_POS_Y;
    let job = min(own_job, layout.jobs - 1);
    let block = (job % layout.blocks) as usize;
    let prime = (job / layout.blocks % layout.primes) as usize;
    let item = (job / layout.blocks / layout.primes) as usize;
    let f = Narrow::at(primes, 2 * prime);
    let start = (block * layout.primes as usize + prime) << log;
    let zeta = twiddles[start];

    let mut x = Array::<u32>::new(16usize);
    let mut held = Array::<u32>::new(16usize);
    let mut sum = Array::<u32>::new(16usize);
    #[unroll]
    for k in 0..16usize {
        x[k] = 0u32;
        held[k] = 0u32;
        sum[k] = 0u32;
    }
    for factor in 0..layout.factors {
        let flags = layout.flags >> (factor / 2 * FLAGS);
        // This is zero, but the compiler does not know. It would otherwise keep every address in a register of its own.
        let zero = (factor / 4) as usize;
        let unit = UNIT_POS_X as usize + zero;
        if factor % 2 == 0 || flags & IS_SQUARE == 0 {
            if factor == 0 {
                load(&mut x, a, item, prime, unit, zeta, f, log);
            } else if factor == 1 {
                load(&mut x, b, item, prime, unit, zeta, f, log);
            } else if factor == 2 {
                load(&mut x, c, item, prime, unit, zeta, f, log);
            } else {
                load(&mut x, d, item, prime, unit, zeta, f, log);
            }
            forward(&mut x, &mut shared, twiddles, start + zero, f, log);
            #[unroll]
            for k in 0..16usize {
                x[k] = f.fold(x[k]);
            }
        }
        // The first block has ζ = 1, and its first point is 1.
        if layout.flags & NOTES != 0 && block == 0 && UNIT_POS_X == 0 {
            notes[layout.notes_start + prime * layout.notes_row + factor as usize] = f.exact(x[0]);
        }
        if factor % 2 == 0 {
            #[unroll]
            for k in 0..16usize {
                held[k] = x[k];
            }
        } else {
            #[unroll]
            for k in 0..16usize {
                x[k] = f.mul(x[k], held[k]);
            }
            if flags & TIMES_X != 0 {
                // The two points of a last butterfly are its twiddle and the negative.
                #[unroll]
                for k in 0..16usize {
                    let w = twiddle(twiddles, start + zero, k, 0usize, 0usize, log);
                    x[k] = f.mul(x[k], if comptime!(k % 2 == 0) { w } else { f.q - w });
                }
            }
            #[unroll]
            for k in 0..16usize {
                sum[k] = f.fold(sum[k] + select(flags & IS_NEGATED != 0, 2 * f.q - x[k], x[k]));
            }
        }
    }
    backward(&mut sum, &mut shared, inverse_twiddles, start, f, log);
    if own_job == job {
        let first = ((job as usize) << log) + UNIT_POS_X as usize;
        if layout.flags & ADDS != 0 {
            #[unroll]
            for k in 0..16usize {
                sum[k] = f.fold(sum[k] + out[first + comptime!(k << (log - 4))]);
            }
        }
        #[unroll]
        for k in 0..16usize {
            out[first + comptime!(k << (log - 4))] = sum[k];
        }
    }
}
