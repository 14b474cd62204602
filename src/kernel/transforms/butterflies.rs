//! The butterflies of radix 2, 3 and 4. Their bounds, in units of q, are with the passes.

use super::plan::GroupTransform;
use crate::kernel::lanes::{Cursor, Lanes, MAX_WIDTH, TILE};

/// Applies `butterfly` to the K tiles of U values that stand at each position of a block's K equal parts.
#[inline(always)]
pub fn butterflies<V: Copy, const K: usize, const U: usize>(
    block: &mut [V],
    span: usize,
    cursor: &mut Cursor,
    butterfly: impl Fn([[V; U]; K]) -> [[V; U]; K],
) {
    let (mut rest, span) = (block.as_chunks_mut::<U>().0, span / U);
    let parts: [&mut [[V; U]]; K] = std::array::from_fn(
        #[inline(always)]
        |_| rest.split_off_mut(..span).expect("a block has K parts"),
    );
    for i in 0..span {
        let mut x = [parts[0][i]; K];
        for k in 1..K {
            x[k] = parts[k][i];
        }
        for _ in 0..U {
            cursor.advance();
        }
        let y = butterfly(x);
        for k in 0..K {
            parts[k][i] = y[k];
        }
    }
}

/// U butterflies of radix K, with R = K − 1 roots each.
pub trait Butterfly {
    fn apply<L: Lanes, const K: usize, const R: usize, const U: usize>(
        transform: GroupTransform<L>,
        x: [[L::V; U]; K],
        roots: [[L::V; U]; R],
        omega: L::V,
    ) -> [[L::V; U]; K];
}

pub struct Forward<const REDUCE: bool>;
pub struct Backward;

impl<const REDUCE: bool> Butterfly for Forward<REDUCE> {
    #[inline(always)]
    fn apply<L: Lanes, const K: usize, const R: usize, const U: usize>(
        transform @ GroupTransform { l, q, .. }: GroupTransform<L>,
        mut x: [[L::V; U]; K],
        roots: [[L::V; U]; R],
        omega: L::V,
    ) -> [[L::V; U]; K] {
        for k in 1..K {
            x[k] = l.mul_mod_tile(x[k], roots[k - 1], q);
        }
        x[0] = if REDUCE { l.reduce_tile(x[0], q) } else { x[0] };
        transform.dft(x, omega)
    }
}

impl Butterfly for Backward {
    #[inline(always)]
    fn apply<L: Lanes, const K: usize, const R: usize, const U: usize>(
        transform @ GroupTransform { l, q, .. }: GroupTransform<L>,
        y: [[L::V; U]; K],
        roots: [[L::V; U]; R],
        omega: L::V,
    ) -> [[L::V; U]; K] {
        let mut x = transform.inverse_dft(y, 1, omega);
        x[0] = l.reduce_tile(x[0], q);
        for k in 1..K {
            x[k] = l.mul_mod_tile(x[k], roots[k - 1], q);
        }
        x
    }
}

impl<L: Lanes> GroupTransform<'_, L> {
    /// The butterflies of one block. With 32 registers, a tile of them goes side by side.
    #[inline(always)]
    pub fn block<const K: usize, const R: usize, B: Butterfly>(
        self,
        span: usize,
        data: &mut [L::V],
        roots: &[L::V; R],
        omega: L::V,
        cursor: &mut Cursor,
    ) {
        if L::WIDTH == MAX_WIDTH && K > 2 && span.is_multiple_of(TILE) {
            self.by_tiles::<K, R, TILE, B>(span, data, roots, omega, cursor)
        } else {
            self.by_tiles::<K, R, 1, B>(span, data, roots, omega, cursor)
        }
    }

    #[inline(always)]
    fn by_tiles<const K: usize, const R: usize, const U: usize, B: Butterfly>(
        self,
        span: usize,
        data: &mut [L::V],
        roots: &[L::V; R],
        omega: L::V,
        cursor: &mut Cursor,
    ) {
        let mut tiled = [[omega; U]; R];
        for k in 0..R {
            tiled[k] = [roots[k]; U];
        }
        butterflies::<_, K, U>(
            data,
            span,
            cursor,
            #[inline(always)]
            |x| B::apply(self, x, tiled, omega),
        );
    }

    /// The transform of length K with the root `omega`. Outputs are at most K times the inputs, or 0.86 more
    /// than two of them.
    #[inline(always)]
    pub fn dft<const K: usize, const U: usize>(&self, x: [[L::V; U]; K], omega: L::V) -> [[L::V; U]; K] {
        let (mut y, mut v) = (x, x[0]);
        if K > 2 {
            for u in 0..U {
                v[u] = x[1][u] - x[K - 1][u];
            }
            v = self.l.mul_mod_tile(v, [omega; U], self.q);
        }
        for u in 0..U {
            let (x0, x1, v) = (x[0][u], x[1][u], v[u]);
            if K == 2 {
                (y[0][u], y[1][u]) = (x0 + x1, x0 - x1);
            } else if K == 3 {
                // ω² = −1 − ω.
                (y[0][u], y[1][u], y[2][u]) = (x0 + x1 + x[2][u], x0 - x[2][u] + v, x0 - x1 - v);
            } else {
                let (s, t, odd) = (x0 + x[2][u], x0 - x[2][u], x1 + x[3][u]);
                (y[0][u], y[1][u], y[2][u], y[3][u]) = (s + odd, t + v, s - odd, t - v);
            }
        }
        y
    }

    /// The same with 1/ω, after the inputs have moved up by `shift` places: Σ y_i·ω^(−(i+shift)·j) is Σ x_k·ω^(kj)
    /// with i = −k − shift. A shift by one leaves the factors (ω/r)^j to apply, in place of r^(−j).
    #[inline(always)]
    pub fn inverse_dft<const K: usize, const U: usize>(
        &self,
        y: [[L::V; U]; K],
        shift: usize,
        omega: L::V,
    ) -> [[L::V; U]; K] {
        let mut x = y;
        for k in 0..K {
            x[k] = y[(2 * K - k - shift) % K];
        }
        self.dft(x, omega)
    }
}
