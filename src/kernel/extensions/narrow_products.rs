//! Schoolbook products of polynomials with coefficients of 16 or 32 bits, which beat transforms up to a thousand terms.

use std::cell::RefCell;

use crate::kernel::lanes::{Short, VectorPath, add_multiples};

/// Lends this thread's scratch space, with zeros in it. Calls must not nest.
pub fn with_zeros<T: Short, R>(len: usize, work: impl FnOnce(&mut [T]) -> R) -> R {
    thread_local!(static SCRATCH: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) });
    SCRATCH.with_borrow_mut(|words| {
        words.clear();
        words.resize((len * size_of::<T>()).div_ceil(4), 0);
        work(&mut bytemuck::cast_slice_mut(words)[..len])
    })
}

/// A factor between two tiles of zeros. With `PAIRS`, the place of b_k holds the pair of b_k and b_(k−1).
pub struct Padded<'a, T, const PAIRS: bool>(&'a mut [T]);

impl<'a, T: Short, const PAIRS: bool> Padded<'a, T, PAIRS> {
    /// The terms of the other factor that are taken at a time.
    const STEP: usize = 1 + PAIRS as usize;

    /// Takes the room for a factor of this length from the start of some zeros.
    pub fn new(zeros: &mut &'a mut [T], len: usize) -> Self {
        Self(zeros.split_off_mut(..Self::room(len)).expect("there is room"))
    }

    pub fn room(len: usize) -> usize {
        len + 1 + 2 * T::TILE_LEN
    }

    /// Sets all the coefficients.
    #[inline(always)]
    pub fn set(&mut self, b: &[T]) {
        let own = &mut self.0[T::TILE_LEN..][..=b.len()];
        if !PAIRS {
            return own[..b.len()].copy_from_slice(b);
        }
        (own[0], own[b.len()]) = (b[0], pair(T::wrapping(0), b[b.len() - 1]));
        for ((slot, &first), &second) in own[1..].iter_mut().zip(&b[1..]).zip(b) {
            *slot = pair(first, second);
        }
    }

    /// Turns the first `len` coefficients of the other factor into the form that `add_product` takes: the highest
    /// first, and in pairs if these are. A zero must follow an odd number of them.
    #[inline(always)]
    pub fn prepare<'b>(a: &[T], len: usize, room: &'b mut [T]) -> &'b [T] {
        let factors = &mut room[..len.div_ceil(Self::STEP)];
        if PAIRS {
            // Whole vectors of pairs come first, since the compiler would take a short run one by one.
            let ((whole, rest), pairs) = (factors.as_chunks_mut::<16>(), a.as_chunks::<2>().0);
            for (slots, pairs) in whole.iter_mut().zip(pairs.as_chunks::<16>().0) {
                *slots = pairs.map(|[first, second]| pair(first, second));
            }
            for (slot, &[first, second]) in rest.iter_mut().zip(&pairs[16 * whole.len()..]) {
                *slot = pair(first, second);
            }
        } else {
            factors.copy_from_slice(&a[..len]);
        }
        factors.reverse();
        factors
    }

    /// Adds to some whole vectors the coefficients from `first` on of the product with a prepared factor.
    #[inline(always)]
    pub fn add_product(&self, path: VectorPath, factors: &[T], first: usize, sums: &mut [T]) {
        let (own_len, step) = (self.0.len() - 2 * T::TILE_LEN, Self::STEP);
        for (index, tile) in sums.chunks_mut(T::TILE_LEN).enumerate() {
            // Coefficient k takes factor i with place k − step·i, and k runs from `start` through the tile.
            let start = first + index * T::TILE_LEN;
            let low = (start + 1).saturating_sub(own_len).div_ceil(step);
            let end = factors.len().min((start + tile.len()).div_ceil(step));
            if low < end {
                let table = &self.0[T::TILE_LEN + start - step * (end - 1)..];
                add_multiples::<T, PAIRS>(path, tile, &factors[factors.len() - end..factors.len() - low], table, step);
            }
        }
    }
}

#[inline(always)]
fn pair<T: Short>(first: T, second: T) -> T {
    T::wrapping(first.into() | second.into() << T::HALF)
}

#[inline(always)]
pub fn narrow<T: Short>(slots: &mut [T], words: &[u64]) {
    slots.iter_mut().zip(words).for_each(|(slot, &word)| *slot = T::wrapping(word));
}

/// The first `len` coefficients of a product modulo a number, which is either a power of 2 up to the size of T, or so
/// small that no sum wraps around.
pub fn product<T: Short>(path: VectorPath, a: &[u64], b: &[u64], len: usize, modulus: u64) -> Vec<u64> {
    let product = if modulus <= 1 << (T::HALF - 1) { product_in::<T, true> } else { product_in::<T, false> };
    product(path, a, b, len, modulus)
}

fn product_in<T: Short, const PAIRS: bool>(
    path: VectorPath,
    a: &[u64],
    b: &[u64],
    len: usize,
    modulus: u64,
) -> Vec<u64> {
    let size = Padded::<T, PAIRS>::room(b.len()) + b.len() + 2 * a.len() + 1 + len.next_multiple_of(T::LANES);
    with_zeros(size, |mut zeros| {
        let mut padded = Padded::<T, PAIRS>::new(&mut zeros, b.len());
        let [first, second, room] =
            [a.len() + 1, b.len(), a.len()].map(|len| zeros.split_off_mut(..len).expect("there is room"));
        narrow(first, a);
        narrow(second, b);
        padded.set(second);
        padded.add_product(path, Padded::<T, PAIRS>::prepare(first, a.len(), room), 0, zeros);
        if modulus.is_power_of_two() {
            return zeros[..len].iter().map(|&sum| sum.into() & (modulus - 1)).collect();
        }
        let (p, reciprocal) = (T::wrapping(modulus), T::wrapping(T::MAX / modulus));
        zeros[..len].iter().map(|sum| sum.reduce(p, reciprocal).into()).collect()
    })
}
