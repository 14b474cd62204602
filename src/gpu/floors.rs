//! Algorithm 1's work on the floors of volcanoes, in Weber's function, for many CRT primes at once.
#![allow(unsafe_code)]

use std::sync::Arc;

use super::Queue;
use super::basis::{Basis, Convolution, Plan, View, times_radix, transform_primes};
pub use super::kernels::floor::exponents as weber_exponents;
use super::kernels::floor::{self, StaircaseLaunch, walk};
use super::kernels::tree::{self, LEAF, LevelLaunch, PRIMES, leaves, lift, weighted_rows};
use super::kernels::wide;
use super::stream::{Buffer, Stream};
use crate::kernel::word::{inverse_mod, inverse_mod_word, pow_mod, product_of};
use crate::runtime::{Stop, Stopped};

/// The diagonals of one launch. Others' kernels and a cancellation wait for no more than that.
const DIAGONALS: usize = 64;
/// Two cubes for each multiprocessor of a large card.
const MAX_FLOORS: usize = 264;
/// A group of floors takes no more than this part of the free memory.
const MEMORY_PARTS: usize = 11;

/// What the volcanoes of one order have in common.
pub struct Volcanoes<'a> {
    pub level: usize,
    /// The norms of α and β.
    pub norms: [usize; 2],
    /// The floor, as the number of powers of α for each power of β.
    pub rows: &'a [usize],
    /// The order of α on the surface, and the logarithm of β there.
    pub surface_len: usize,
    pub beta_log: usize,
    /// The parents whose rows are summed.
    pub parents: usize,
}

impl Volcanoes<'_> {
    /// For each row and each parent, the children that it has in the rows before.
    fn earlier_children(&self) -> Vec<u32> {
        let (h, mut counts, mut table) = (self.surface_len, vec![0; self.parents], Vec::new());
        for (k, &len) in self.rows.iter().enumerate() {
            table.extend_from_slice(&counts);
            let (shift, turns, rest) = (h - k * self.beta_log % h, len / h, len % h);
            for (parent, count) in counts.iter_mut().enumerate() {
                *count += turns as u32 + u32::from((parent + shift) % h < rest);
            }
        }
        assert!(counts.iter().all(|&count| count as usize == self.level + 1));
        table
    }
}

/// One of them, with residues modulo its CRT prime.
pub struct Floor {
    pub prime: u64,
    /// Whether a turn of α, and whether β, changes the sign of a parent.
    pub flips: [bool; 2],
    /// The coefficients at the [`weber_exponents`] of each norm in turn.
    pub polynomials: Vec<u64>,
    pub axes: [Vec<u64>; 2],
    /// For each parent g, the first 24 powers of 1/g and then the weight of its row in each sum.
    pub weights: Vec<u64>,
}

impl Floor {
    pub const PRIME_BITS: u32 = wide::PRIME_BITS;

    fn words(&self) -> [u64; wide::WORDS] {
        let q = self.prime;
        [q, inverse_mod_word(q).wrapping_neg(), pow_mod(2, 2 * u64::from(wide::RADIX_BITS), q)]
    }
}

/// The primes of the trees. Both factors of a product are held over 2^32.
pub(super) fn tree_basis(stream: &Arc<Stream>) -> Basis {
    let primes: Vec<u64> = transform_primes().take(PRIMES).collect();
    let cofactor = |q: u64| primes.iter().filter(|&&other| other != q).fold(1, |product, other| product * other % q);
    let scales = primes.iter().map(|&q| times_radix(times_radix(inverse_mod(cofactor(q), q), q), q)).collect();
    Basis::new(stream, primes, scales)
}

impl Queue {
    /// How many floors to give to [`Queue::sum_rows`] at a time.
    pub fn floors_at_once(&self, volcanoes: &Volcanoes) -> usize {
        self.stream.free_spare();
        let words = (self.stream.card.free_bytes() / 4 / MEMORY_PARTS).min(u32::MAX as usize);
        (words / (2 * volcanoes.parents * (volcanoes.level + 1))).clamp(1, MAX_FLOORS)
    }

    /// The ℓ + 1 children of each parent of each floor.
    fn children(&self, volcanoes: &Volcanoes, floors: &[Floor], stop: &Stop) -> Result<Buffer, Stopped> {
        let (&Volcanoes { level, norms, rows, surface_len, beta_log, parents }, stream) = (volcanoes, &self.stream);
        let words = |floor: &Floor| {
            [&floor.words()[..], &floor.flips.map(u64::from), &floor.polynomials, &floor.axes[0], &floor.axes[1]]
                .concat()
        };
        let data: Vec<u64> = floors.iter().flat_map(words).collect();
        let terms: usize = norms.iter().map(|&norm| weber_exponents(norm).len()).sum();
        let (data_len, height) = (wide::WORDS + 2 + terms + rows[0] + rows.len(), rows.len());
        assert!(data.len() == data_len * floors.len());
        let (data, lens) = (stream.write(data), stream.write(rows.iter().map(|&len| len as u32).collect()));
        let earlier = stream.write(volcanoes.earlier_children());
        let [work, children] = [6 * height, 2 * parents * (level + 1)].map(|words| stream.empty(floors.len() * words));
        let diagonals = rows.iter().enumerate().map(|(k, len)| k + len).max().unwrap_or(0);
        for start in (0..diagonals).step_by(DIAGONALS) {
            if start % (8 * DIAGONALS) == 0 {
                stream.wait();
                stop.check()?;
            }
            let end = diagonals.min(start + DIAGONALS);
            // SAFETY: the sizes were just checked, and `earlier_children` has counted the children. The place of a child
            // does not depend on any value.
            unsafe {
                launch!(
                    stream,
                    walk,
                    [floors.len(), 1, 1],
                    [floor::UNITS, 1],
                    data.array(8),
                    StaircaseLaunch::new(
                        lens.words(),
                        earlier.words(),
                        height,
                        data_len,
                        surface_len,
                        beta_log,
                        parents,
                        level + 1,
                        start,
                        end
                    ),
                    work.array(8),
                    children.array(8),
                    norms[0],
                    norms[1],
                );
            }
        }
        Ok(children)
    }

    /// Π (Y − child) for each parent of one floor, and the distance between those rows.
    fn rows(
        &self,
        volcanoes: &Volcanoes,
        children: &Buffer,
        index: usize,
        constants: &Buffer,
        own: usize,
    ) -> (Buffer, usize) {
        let (stream, basis, per_parent) = (&self.stream, self.tree_basis(), volcanoes.level + 1);
        let count = per_parent.div_ceil(LEAF - 1).next_power_of_two().max(2);
        let (mut nodes, mut len) = (volcanoes.parents * count, per_parent.div_ceil(count) + 1);
        let mut polys = stream.empty(nodes * PRIMES * len);
        // SAFETY: a leaf has no more coefficients than its cube has units, and reads only children of its own parent.
        unsafe {
            launch!(
                stream,
                leaves,
                [count, volcanoes.parents, 1],
                [LEAF, 1],
                children.array(8),
                constants.array(8),
                basis.words.words(),
                polys.words(),
                LevelLaunch::new(own, nodes, len),
                index * volcanoes.parents * per_parent,
                per_parent,
            );
        }
        while nodes > volcanoes.parents {
            let factor = |start| View { buffer: &polys, start, step: 1, row: len, item: 2 * PRIMES * len, len };
            let factors = &[factor(0), factor(PRIMES * len)];
            (nodes, len) = (nodes / 2, 2 * len - 1);
            let plan = Plan::new(len);
            let (blocks, matrices) = (stream.empty(basis.size(plan, nodes)), basis.matrices(plan));
            basis.convolve(stream, Convolution { plan, factors, flags: 0, items: nodes, notes: None }, &blocks);
            polys = stream.empty(nodes * PRIMES * len);
            // SAFETY: the blocks hold `len` coefficients of each node, and the output has room for either form.
            unsafe {
                launch!(
                    stream,
                    lift,
                    [(nodes * len).div_ceil(tree::UNITS), 1, 1],
                    [tree::UNITS, 1],
                    blocks.words(),
                    matrices.words(),
                    constants.array(8),
                    basis.words.words(),
                    polys.words(),
                    LevelLaunch::new(own, nodes, len),
                    plan.blocks,
                    plan.log,
                    u32::from(nodes == volcanoes.parents),
                );
            }
        }
        (polys, len)
    }

    /// For each floor in turn, its weighted sums of the rows Φ(g, Y), in which the coefficient of Y^b is divided by the
    /// least power of g that goes with b.
    pub fn sum_rows(&self, volcanoes: &Volcanoes, floors: &[Floor], stop: &Stop) -> Result<Vec<u64>, Stopped> {
        let (&Volcanoes { level, parents, .. }, stream) = (volcanoes, &self.stream);
        let (primes, sums) = (&self.tree_basis().primes, floors[0].weights.len() / parents - 24);
        let product = product_of(primes);
        let units = Vec::from_iter(primes.iter().map(|&q| product.clone() / q).chain([-product.clone()]));
        let words = |floor: &Floor| {
            assert!(floor.prime >> Floor::PRIME_BITS == 0 && floor.weights.len() == parents * (24 + sums));
            let units = units.iter().map(|unit| unit.clone().modulo(&floor.prime.into()).to_u64_wrapping());
            Vec::from_iter(floor.words().into_iter().chain(units).chain(floor.weights.iter().copied()))
        };
        let constants = stream.write(floors.iter().flat_map(words).collect());
        let (children, size) = (self.children(volcanoes, floors, stop)?, sums * (level + 2));
        let out = stream.empty(2 * floors.len() * size);
        for index in 0..floors.len() {
            stop.check()?;
            let own = index * (tree::CONSTANTS + parents * (24 + sums));
            let (rows, len) = self.rows(volcanoes, &children, index, &constants, own);
            // SAFETY: a row has at least ℓ + 2 coefficients, and the sizes of the weights were checked.
            unsafe {
                launch!(
                    stream,
                    weighted_rows,
                    [(level + 2).div_ceil(tree::UNITS), sums, 1],
                    [tree::UNITS, 1],
                    rows.array(8),
                    constants.array(8),
                    out.array(8),
                    LevelLaunch::new(own, parents, len),
                    level,
                    index * size,
                );
            }
        }
        drop(children);
        stream.free_spare();
        Ok(stream.read(&out, floors.len() * size))
    }
}
