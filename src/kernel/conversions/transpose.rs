//! Turns residues between their two layouts: groups, with a lane for each prime, and rows, with a lane for each
//! coefficient. A block is as many coefficients as a vector has lanes, and a row holds U blocks for one prime.
//!
//! There must be rows for whole groups, but half a group that holds no prime is skipped.

use crate::kernel::Kernel;
use crate::kernel::lanes::{Lanes, MAX_WIDTH, Modulus};

/// Residues in groups: each has one vector for each coefficient, `stride` vectors after the group before it.
#[derive(Clone, Copy)]
pub struct Groups<S> {
    pub data: S,
    pub stride: usize,
}

impl<V> Groups<&[V]> {
    /// The same without the first `count` coefficients.
    #[inline(always)]
    pub fn skip(self, count: usize) -> Self {
        Self { data: &self.data[count..], stride: self.stride }
    }
}

/// Reads the first U blocks into rows. They are reduced on the way if there is a kernel to name the primes.
#[inline(always)]
pub fn load_rows<L: Lanes, const U: usize>(
    l: L,
    residues: Groups<&[L::V]>,
    reduce: Option<&Kernel>,
    primes: usize,
    rows: &mut [[L::V; U]],
) {
    for (group, rows) in rows[..primes.next_multiple_of(L::WIDTH)].chunks_exact_mut(L::WIDTH).enumerate() {
        let blocks = &residues.data[group * residues.stride..][..U * L::WIDTH];
        let is_full = primes > group * L::WIDTH + L::WIDTH / 2;
        // With the choice made outside the loop, a block stays in registers.
        match reduce {
            Some(kernel) => load_group(l, blocks, Some(kernel.group(group).modulus(l)), is_full, rows),
            None => load_group(l, blocks, None, is_full, rows),
        }
    }
}

#[inline(always)]
fn load_group<L: Lanes, const U: usize>(
    l: L,
    blocks: &[L::V],
    q: Option<Modulus<L::V>>,
    is_full: bool,
    rows: &mut [[L::V; U]],
) {
    let half = L::WIDTH / 2;
    for u in 0..U {
        let mut block = [l.zero(); MAX_WIDTH];
        for i in 0..L::WIDTH {
            block[i] = blocks[u * L::WIDTH + i];
            if let Some(q) = q {
                block[i] = l.reduce(block[i], q);
            }
        }
        if L::WIDTH == 1 {
            rows[0][u] = block[0];
            continue;
        }
        let mut square = [l.zero(); MAX_WIDTH / 2];
        for i in 0..half {
            square[i] = l.low_halves(block[i], block[half + i]);
        }
        l.transpose_halves(&mut square);
        for i in 0..half {
            rows[i][u] = square[i];
        }
        if is_full {
            for i in 0..half {
                square[i] = l.high_halves(block[i], block[half + i]);
            }
            l.transpose_halves(&mut square);
            for i in 0..half {
                rows[half + i][u] = square[i];
            }
        }
    }
}

/// The reverse of [`load_rows`]. Lanes that hold no prime are left without meaning.
#[inline(always)]
pub fn store_rows<L: Lanes, const U: usize>(l: L, rows: &[[L::V; U]], primes: usize, residues: Groups<&mut [L::V]>) {
    let half = L::WIDTH / 2;
    for (group, rows) in rows[..primes.next_multiple_of(L::WIDTH)].chunks_exact(L::WIDTH).enumerate() {
        let blocks = &mut residues.data[group * residues.stride..][..U * L::WIDTH];
        let is_full = primes > group * L::WIDTH + half;
        for (u, block) in blocks.chunks_exact_mut(L::WIDTH).enumerate() {
            if L::WIDTH == 1 {
                block[0] = rows[0][u];
                continue;
            }
            let mut low = [l.zero(); MAX_WIDTH / 2];
            for i in 0..half {
                low[i] = rows[i][u];
            }
            l.transpose_halves(&mut low);
            let mut high = low;
            if is_full {
                for i in 0..half {
                    high[i] = rows[half + i][u];
                }
                l.transpose_halves(&mut high);
            }
            for i in 0..half {
                (block[i], block[half + i]) = (l.low_halves(low[i], high[i]), l.high_halves(low[i], high[i]));
            }
        }
    }
}
