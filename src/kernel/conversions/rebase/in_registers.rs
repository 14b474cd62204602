//! The conversion for a p of up to 540 bits, by the integer multiply-add. Its forms are so short that the loops
//! around them would take longer than they do, so it is compiled for each number K of kept primes, and the z_j stay in
//! registers.

use super::{Forms, Rebase};
use crate::kernel::conversions::paired_forms::PairedForms;
use crate::kernel::conversions::transpose::{Groups, load_rows, store_rows};
use crate::kernel::lanes::{Cursor, Ifma, Lanes, vectorized};

/// With more kept primes, their sums no longer fit the 32 registers.
const MAX_KEPT: usize = 11;

pub struct Conversion<'a, L: Lanes> {
    l: L,
    ifma: L::Ifma,
    rebase: &'a Rebase,
    quotients: &'a PairedForms,
    other_results: &'a PairedForms,
}

impl<'a, L: Lanes> Conversion<'a, L> {
    #[inline(always)]
    pub fn new(l: L, rebase: &'a Rebase) -> Option<Self> {
        let (Forms::Paired(quotients), Forms::Paired(other_results)) = (&rebase.quotients, &rebase.other_results)
        else {
            return None;
        };
        (rebase.kept <= MAX_KEPT).then_some(Self { l, ifma: l.ifma()?, rebase, quotients, other_results })
    }

    /// As [`Rebase::convert`]. Up to six kept primes there are registers for two blocks.
    pub fn convert(&self, from: Option<&[L::V]>, len: usize, scratch: &mut [L::V], to: Groups<&mut [L::V]>) {
        macro_rules! by_kept_primes {
            ($($kept:literal $blocks:literal),*) => {
                match self.rebase.kept {
                    $($kept => self.by_tiles::<$kept, $blocks>(from, len, scratch, to),)*
                    _ => unreachable!("paired forms are made from two kept primes on"),
                }
            };
        }
        by_kept_primes!(2 2, 3 2, 4 2, 5 2, 6 2, 7 1, 8 1, 9 1, 10 1, 11 1)
    }

    fn by_tiles<const K: usize, const U: usize>(
        &self,
        from: Option<&[L::V]>,
        len: usize,
        scratch: &mut [L::V],
        Groups { data: to, stride }: Groups<&mut [L::V]>,
    ) {
        vectorized!(self.ifma, {
            let mut first = 0;
            while first + (U - 1) * L::WIDTH < len {
                self.tile::<K, U>(from, first, scratch.as_chunks_mut().0, Groups { data: to, stride });
                first += U * L::WIDTH;
            }
            if U > 1 && first < len {
                self.tile::<K, 1>(from, first, scratch.as_chunks_mut().0, Groups { data: to, stride });
            }
        })
    }

    /// Converts U blocks, from the coefficient `first` on.
    #[inline(always)]
    fn tile<const K: usize, const U: usize>(
        &self,
        from: Option<&[L::V]>,
        first: usize,
        rows: &mut [[L::V; U]],
        Groups { data: to, stride }: Groups<&mut [L::V]>,
    ) {
        let Self { l, ifma, rebase, quotients, other_results } = *self;
        load_rows(l, Groups { data: &from.unwrap_or(to)[first..], stride }, None, rebase.sources, rows);
        let (own, others) = rows.split_first_chunk_mut::<K>().expect("the kept primes are sources");
        let mut sums = *own;
        quotients.first_run(l, ifma, &others[..rebase.sources - K]).add_to(0, &mut sums, Cursor::default());
        let mut z = [[l.zero(); U]; MAX_KEPT + 2];
        z[..K].copy_from_slice(&sums);
        rebase.round(l, &mut z[..K + 2]);
        // The constants K/q_j are the same for every p, and happen to be so small that these need no reduction.
        let forms = other_results.first_run(l, ifma, &z[..K + 2]);
        for (index, row) in others[..rebase.targets - K].iter_mut().enumerate() {
            [*row] = forms.results(index, Cursor::default());
        }
        rebase.kept_results(l, &z, own);
        store_rows(l, rows, rebase.targets, Groups { data: &mut to[first..], stride });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::conversions::rebase::cofactors;
    use crate::kernel::primes;
    use crate::kernel::word::{balanced, mul_mod};

    /// A result is at most q/2 + Σ |value·constant|/2^52, where the constants are held times 2^52. Here z_j ≤ q_j/2,
    /// k ≤ 2^47 and r ≤ K. No route has more targets than a triple product has primes.
    #[test]
    fn results_keep_to_their_bound_without_a_reduction() {
        let moduli: Vec<u64> = (0..3 * MAX_KEPT + 4).map(|index| primes::nth(index).q).collect();
        for kept in 2..=MAX_KEPT {
            for &q in &moduli[kept..3 * kept + 4] {
                let mut sum = (2f64.powi(47) + kept as f64) * q as f64 / 2.0;
                for cofactor in cofactors(&moduli[..kept], q).1 {
                    sum += balanced(mul_mod(cofactor, 1 << 52, q), q).abs() * (moduli[0] / 2 + 2) as f64;
                }
                assert!(0.5 + sum / 2f64.powi(52) / (q as f64) < 0.85, "{kept} kept primes, modulo {q}");
            }
        }
    }
}
