//! Transform primes with their tables, and products of polynomials modulo all of them.
#![allow(unsafe_code)]

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::kernels::convolve::{self as kernel, FactorLaunch, LayoutLaunch, convolve, cube_units, passes};
use super::stream::{Buffer, Stream};
use crate::flint::word::is_prime;
use crate::kernel::word::{inverse_mod, inverse_mod_word, pow_mod};
use crate::runtime::parallel::lock;

/// The lengths of a block, as logarithms. Each is a kernel that takes a second to compile.
const LOGS: [usize; 4] = [7, 9, 11, 12];
const MAX_LOG: usize = 12;
const MAX_BLOCKS: usize = 64;
pub const MAX_LEN: usize = MAX_BLOCKS << MAX_LOG;

/// The blocks that a product is taken in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Plan {
    pub log: usize,
    pub blocks: usize,
}

impl Plan {
    /// The quickest for a result of this length. A block more costs each point about as much as two levels.
    pub fn new(len: usize) -> Self {
        let plans = LOGS.into_iter().map(|log| Self { log, blocks: len.max(1).div_ceil(1 << log) });
        plans.min_by_key(|plan| plan.len() * (plan.log + 2 * plan.blocks + 6)).expect("there are lengths")
    }

    pub fn len(self) -> usize {
        self.blocks << self.log
    }
}

/// The transform primes, from the largest down.
pub fn transform_primes() -> impl Iterator<Item = u64> {
    (1 << (29 - MAX_LOG)..1 << (30 - MAX_LOG)).rev().map(|k| k << MAX_LOG | 1).filter(|&q| is_prime(q))
}

/// q and −1/q mod 2^32.
pub fn prime_words(q: u64) -> [u32; 2] {
    [q as u32, inverse_mod_word(q).wrapping_neg() as u32]
}

/// x·2^32 mod q.
pub fn times_radix(x: u64, q: u64) -> u64 {
    (x << 32) % q
}

/// A non-residue g for which the ζ = g^(bN) of all blocks b differ.
fn generator(q: u64) -> u64 {
    let has_room = |g: u64| (1..MAX_BLOCKS as u64).all(|b| pow_mod(g, b << MAX_LOG, q) != 1);
    (2..).find(|&g| pow_mod(g, q / 2, q) != 1 && has_room(g)).expect("there is a primitive root")
}

/// Writes the table of X^N − g^(block·N). Node i of a level splits by the i-th root of unity in bit-reversed order, times
/// a power of g.
fn fill_twiddles(table: &mut [u32], q: u64, g: u64, block: usize, log: usize) {
    let mut roots = vec![times_radix(1, q)];
    for level in 2..=log {
        let root = pow_mod(g, (q - 1) >> level, q);
        (0..roots.len()).for_each(|i| roots.push(roots[i] * root % q));
    }
    table[0] = times_radix(pow_mod(g, (block << log) as u64, q), q) as u32;
    for (low, levels) in passes(log) {
        for bit in 0..levels {
            let (nodes, own_bits) = (1 << (log - low - bit - 1), 3 - bit);
            let twist = pow_mod(g, (block << (low + bit)) as u64, q);
            for (node, root) in roots[..nodes].iter().enumerate() {
                let place = nodes + ((node % (1 << own_bits)) << (log - low - 4)) + (node >> own_bits);
                table[place] = (root * twist % q) as u32;
            }
        }
    }
}

/// The coefficient of Z^k in the polynomial that is `scale` at point b and 0 at the others, in row k and column b.
fn lagrange_matrix(points: &[u64], scale: u64, q: u64) -> Vec<u32> {
    let mut matrix = vec![0; points.len().pow(2)];
    for (b, &point) in points.iter().enumerate() {
        let (mut poly, mut value) = (vec![scale], 1);
        for &other in points.iter().filter(|&&other| other != point) {
            poly.insert(0, 0);
            (1..poly.len()).for_each(|k| poly[k - 1] = (poly[k - 1] + (q - other) * poly[k]) % q);
            value = value * (point + q - other) % q;
        }
        let inverse = inverse_mod(value, q);
        poly.iter().enumerate().for_each(|(k, c)| matrix[k * points.len() + b] = (c * inverse % q) as u32);
    }
    matrix
}

struct Twiddles {
    plan: Plan,
    forward: Buffer,
    inverse: Buffer,
}

/// Coefficients on the card, for the factor of a product.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub buffer: &'a Buffer,
    pub start: usize,
    /// The distances between coefficients, between primes, and between the items of a batch.
    pub step: isize,
    pub row: usize,
    pub item: usize,
    pub len: usize,
}

impl View<'_> {
    pub fn argument<R: cubecl::Runtime>(self) -> FactorLaunch<R> {
        FactorLaunch::new(self.buffer.words(), self.start, self.step as i32, self.row, self.item, self.len)
    }
}

/// A sum of one or two products, for each item of a batch.
pub struct Convolution<'a> {
    pub plan: Plan,
    pub factors: &'a [View<'a>],
    pub flags: u32,
    pub items: usize,
    /// Where the values of the factors at 1 go.
    pub notes: Option<View<'a>>,
}

pub struct Basis {
    /// It holds the tables, none of which is freed before the basis is.
    stream: Arc<Stream>,
    pub primes: Vec<u64>,
    generators: Vec<u64>,
    /// What the coefficients of a product are to be multiplied by, modulo each prime.
    scales: Vec<u64>,
    pub words: Buffer,
    /// Stands for an output that is not written.
    pub nowhere: Buffer,
    twiddles: Mutex<Vec<Arc<Twiddles>>>,
    matrices: Mutex<HashMap<Plan, Arc<Buffer>>>,
}

impl Basis {
    pub fn new(stream: &Arc<Stream>, primes: Vec<u64>, scales: Vec<u64>) -> Self {
        Self {
            words: stream.write(primes.iter().flat_map(|&q| prime_words(q)).collect()),
            nowhere: stream.empty(1),
            generators: primes.iter().map(|&q| generator(q)).collect(),
            stream: stream.clone(),
            primes,
            scales,
            twiddles: Mutex::default(),
            matrices: Mutex::default(),
        }
    }

    fn twiddles(&self, Plan { log, blocks }: Plan) -> Arc<Twiddles> {
        let mut known = lock(&self.twiddles);
        if let Some(twiddles) = known.iter().find(|known| known.plan.log == log && known.plan.blocks >= blocks) {
            return twiddles.clone();
        }
        let plan = Plan { log, blocks: blocks.next_power_of_two().max(4) };
        let [forward, inverse] = [false, true].map(|is_inverse| {
            let mut words = vec![0; self.primes.len() * plan.len()];
            for (index, table) in words.chunks_exact_mut(1 << log).enumerate() {
                let (block, prime) = (index / self.primes.len(), index % self.primes.len());
                let (q, g) = (self.primes[prime], self.generators[prime]);
                fill_twiddles(table, q, if is_inverse { inverse_mod(g, q) } else { g }, block, log);
            }
            self.stream.write(words)
        });
        known.push(Arc::new(Twiddles { plan, forward, inverse }));
        known[known.len() - 1].clone()
    }

    /// For each prime, the matrix that takes the blocks of a convolution to its coefficients, times the scale.
    pub fn matrices(&self, plan: Plan) -> Arc<Buffer> {
        let matrix = |((&q, &g), &scale): ((&u64, &u64), &u64)| {
            let points = Vec::from_iter((0..plan.blocks).map(|block| pow_mod(g, (block << plan.log) as u64, q)));
            let scale = times_radix(times_radix(scale, q), q) * inverse_mod(1 << plan.log, q) % q;
            lagrange_matrix(&points, scale, q)
        };
        let words = || self.primes.iter().zip(&self.generators).zip(&self.scales).flat_map(matrix).collect();
        lock(&self.matrices).entry(plan).or_insert_with(|| Arc::new(self.stream.write::<u32>(words()))).clone()
    }

    /// Matrices of one entry: the scale, times a number that is given modulo each prime.
    pub fn scaling(&self, factor: impl Fn(u64) -> u64) -> Arc<Buffer> {
        let entry = |(&q, &scale): (&u64, &u64)| times_radix(scale * factor(q) % q, q) as u32;
        Arc::new(self.stream.write(self.primes.iter().zip(&self.scales).map(entry).collect()))
    }

    /// The words of the output of a convolution.
    pub fn size(&self, plan: Plan, items: usize) -> usize {
        items * self.primes.len() * plan.len()
    }

    pub fn convolve(
        &self,
        stream: &Stream,
        Convolution { plan, factors, flags, items, notes }: Convolution,
        out: &Buffer,
    ) {
        let (twiddles, primes) = (self.twiddles(plan), self.primes.len());
        let (jobs, units) = (items * primes * plan.blocks, 1 << (plan.log - 4));
        let (rows, factor) = (cube_units(plan.log) / units, |index: usize| factors[index % factors.len()]);
        let flags = flags | if notes.is_some() { kernel::NOTES } else { 0 };
        let (notes, start, row) = notes.map_or((&self.nowhere, 0, 0), |notes| (notes.buffer, notes.start, notes.row));
        // SAFETY: each view lies in its buffer, the tables have the plan's blocks, and the caller made `out` by `size`.
        unsafe {
            launch!(
                stream,
                convolve,
                [jobs.div_ceil(rows), 1, 1],
                [units, rows],
                stream.widest_addresses(),
                factor(0).argument(),
                factor(1).argument(),
                factor(2).argument(),
                factor(3).argument(),
                self.words.words(),
                twiddles.forward.words(),
                twiddles.inverse.words(),
                out.words(),
                notes.words(),
                LayoutLaunch::new(
                    factors.len() as u32,
                    flags,
                    plan.blocks as u32,
                    primes as u32,
                    jobs as u32,
                    start,
                    row
                ),
                plan.log,
            );
        }
    }
}
