//! The floor of a volcano, from its two axes. Cell (i, k) is α^i·β^k, and is the common neighbour of cell (i − 1, k), by
//! an isogeny of α's degree, and of cell (i, k − 1), by one of β's.
//!
//! A cube takes one CRT prime, a diagonal at a time. Each unit shares one inversion among its cells of a diagonal.

use cubecl::prelude::*;

use super::wide::{Sum, WORDS, Wide};

pub const UNITS: usize = 256;

/// The (a, b) that Weber's polynomial of a level can have in a term X^a·Y^b, but for its leading Y^(ℓ+1).
pub fn exponents(level: usize) -> Vec<(usize, usize)> {
    let pairs = (0..=level).flat_map(|b| (0..=level + 1).map(move |a| (a, b)));
    pairs.filter(|&(a, b)| (a + level * b) % 24 == (level + 1) % 24 && (a <= level || b == 0)).collect()
}

fn occurs(level: usize, b: usize) -> bool {
    exponents(level).iter().any(|term| term.1 == b)
}

/// The data of a prime are its words, its two signs as 0 or 1, the coefficients of both polynomials, and both axes.
#[derive(CubeLaunch, CubeType)]
pub struct Staircase {
    /// The cells in each row.
    pub rows: Array<u32>,
    /// For each row and each parent that is kept, its children in the rows before.
    pub earlier: Array<u32>,
    pub height: usize,
    pub data_len: usize,
    pub surface_len: usize,
    pub beta_log: usize,
    /// The parents whose children are kept, and the children of one.
    pub parents: usize,
    pub children: usize,
    /// The diagonals to take.
    pub start: usize,
    pub end: usize,
}

/// Φ(x, Y) without its leading term.
#[cube]
fn instantiate(
    f: Wide,
    x: u64,
    coefficients: &SharedMemory<u64>,
    #[comptime] first: usize,
    #[comptime] level: usize,
) -> Array<u64> {
    let mut powers = Array::<u64>::new(comptime!(level + 2));
    powers[1] = x;
    #[unroll]
    for a in 2..comptime!(level + 2) {
        powers[a] = f.mul(powers[comptime!(a / 2)], powers[comptime!(a - a / 2)]);
    }
    let mut poly = Array::<u64>::new(comptime!(level + 2));
    poly[0] = powers[comptime!(level + 1)];
    #[unroll]
    for b in 1..comptime!(level + 1) {
        poly[b] = 0u64;
    }
    #[unroll]
    for index in 0..comptime!(exponents(level).len()) {
        let a = comptime!(exponents(level)[index].0);
        let b = comptime!(exponents(level)[index].1);
        if comptime!(a == 0) {
            poly[b] = f.add(poly[b], coefficients[comptime!(first + index)]);
        } else if comptime!(a <= level) {
            poly[b] = f.add(poly[b], f.mul(coefficients[comptime!(first + index)], powers[a]));
        }
    }
    poly
}

/// One step of Euclid's algorithm without an inversion: `a` has degree d + 1 and becomes the remainder by `b`, of degree d.
#[cube]
fn eliminate(f: Wide, a: &mut Array<u64>, b: &Array<u64>, #[comptime] d: usize) {
    let minus_lead = f.neg(b[d]);
    let scale = f.mul(b[d], b[d]);
    let linear = f.mul(a[comptime!(d + 1)], minus_lead);
    let constant = f.reduce(Sum::of(a[comptime!(d + 1)], b[comptime!(d - 1)]).plus(a[d], minus_lead));
    a[0] = f.reduce(Sum::of(scale, a[0]).plus(constant, b[0]));
    #[unroll]
    for i in 1..d {
        a[i] = f.reduce(Sum::of(scale, a[i]).plus(constant, b[i]).plus(linear, b[comptime!(i - 1)]));
    }
}

/// The common root of two monic polynomials, as a numerator and a denominator. Both levels are odd.
#[cube]
fn common_root(
    f: Wide,
    one: u64,
    short: &mut Array<u64>,
    long: &mut Array<u64>,
    #[comptime] small: usize,
    #[comptime] large: usize,
) -> (u64, u64) {
    short[comptime!(small + 1)] = one;
    long[comptime!(large + 1)] = one;
    #[unroll]
    for done in 0..comptime!(large - small + 1) {
        let shift = comptime!(large - small - done);
        let quotient = f.neg(long[comptime!(shift + small + 1)]);
        #[unroll]
        for b in 0..comptime!(small + 1) {
            if comptime!(occurs(small, b)) {
                long[comptime!(shift + b)] = f.add(long[comptime!(shift + b)], f.mul(quotient, short[b]));
            }
        }
    }
    #[unroll]
    for pair in 0..comptime!(small / 2) {
        eliminate(f, short, long, comptime!(small - 2 * pair));
        eliminate(f, long, short, comptime!(small - 2 * pair - 1));
    }
    (f.neg(long[0]), long[1])
}

/// Files each cell, times R, among the `children` of its parent. `work` has two diagonals and the denominators of one.
#[cube(launch_unchecked)]
pub fn walk(
    data: &Array<u64>,
    stairs: &Staircase,
    work: &mut Array<u64>,
    children: &mut Array<u64>,
    #[comptime] alpha: usize,
    #[comptime] beta: usize,
) {
    let alpha_terms = comptime!(exponents(alpha).len());
    let terms = comptime!(alpha_terms + exponents(beta).len());
    let mut coefficients = SharedMemory::<u64>::new(terms);
    let unit = UNIT_POS as usize;
    let prime = CUBE_POS_X as usize;
    let own = prime * stairs.data_len;
    let f = Wide::at(data, own);
    let one = f.enter(1u64);
    let alpha_axis = own + comptime!(WORDS + 2 + terms);
    let beta_axis = alpha_axis + stairs.rows[0] as usize;
    let turn_sign = data[own + WORDS] as usize;
    let beta_sign = data[own + WORDS + 1] as usize;
    for index in range_stepped(unit, terms, UNITS) {
        coefficients[index] = f.enter(data[own + WORDS + 2 + index]);
    }
    sync_cube();
    for diagonal in stairs.start..stairs.end {
        let current = (3 * prime + diagonal % 2) * stairs.height;
        let previous = (3 * prime + 1 - diagonal % 2) * stairs.height;
        let denominators = (3 * prime + 2) * stairs.height;
        let end = min(stairs.height, diagonal + 1);
        // Each numerator takes the denominators before it, so that one inversion undoes them all from the last on.
        let mut product = one;
        let mut rounds = 0usize;
        let mut round = 0usize;
        for k in range_stepped(unit, end, UNITS) {
            let i = diagonal - k;
            round += 1;
            if i < stairs.rows[k] as usize {
                let mut numerator = f.enter(data[select(k == 0, alpha_axis + i, beta_axis + k)]);
                let mut denominator = one;
                if k > 0 && i > 0 {
                    let mut by_alpha = instantiate(f, work[previous + k], &coefficients, 0usize, alpha);
                    let mut by_beta = instantiate(f, work[previous + k - 1], &coefficients, alpha_terms, beta);
                    if comptime!(alpha < beta) {
                        let (top, bottom) = common_root(f, one, &mut by_alpha, &mut by_beta, alpha, beta);
                        numerator = top;
                        denominator = bottom;
                    } else {
                        let (top, bottom) = common_root(f, one, &mut by_beta, &mut by_alpha, beta, alpha);
                        numerator = top;
                        denominator = bottom;
                    }
                }
                work[current + k] = f.mul(numerator, product);
                work[denominators + k] = denominator;
                product = f.mul(product, denominator);
                rounds = round;
            }
        }
        if rounds > 0 {
            let mut inverse = f.inverse(product);
            for done in 0..rounds {
                let k = unit + (rounds - 1 - done) * UNITS;
                let i = diagonal - k;
                if i < stairs.rows[k] as usize {
                    let value = f.mul(work[current + k], inverse);
                    work[current + k] = value;
                    inverse = f.mul(inverse, work[denominators + k]);
                    // The parent is α^log. Each full turn of α, and each β, brings its sign once.
                    let log = i + k * stairs.beta_log;
                    let parent = log % stairs.surface_len;
                    if parent < stairs.parents {
                        let row = prime * stairs.parents + parent;
                        let is_negated = (log / stairs.surface_len * turn_sign + k * beta_sign) % 2 == 1;
                        let place = stairs.earlier[k * stairs.parents + parent] as usize + i / stairs.surface_len;
                        children[row * stairs.children + place] = select(is_negated, f.neg(value), value);
                    }
                }
            }
        }
        sync_storage();
    }
}
