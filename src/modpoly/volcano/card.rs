//! Algorithm 1 with the floors on the card. Threads walk the surface and the axes, which are thin and sequential.

use std::sync::{Arc, Mutex};

use super::Volcano;
use super::batch::{Batch, Setback, checked, reduced_vectors};
use super::interpolate::{Interpolated, Interpolator};
use crate::field::Vector;
use crate::field::word::{NarrowWord, Packed, WordField};
use crate::gpu::{Floor, Queue, Volcanoes, weber_exponents};
use crate::integer::crt::ExplicitCrt;
use crate::kernel::lanes::with_lanes;
use crate::modpoly::{Invariant, Shape, Table};
use crate::runtime::{Stop, parallel};

/// The coefficients of Weber's polynomial of a small level, in the order that the card takes them.
fn coefficients(level: usize) -> Vec<rug::Integer> {
    let table = Table::compiled(Shape { invariant: Invariant::Weber, level }).expect("small levels are compiled in");
    let at = |(a, b)| table.terms().find(|term| (term.a, term.b) == (a, b)).map(|term| term.coefficient());
    weber_exponents(level).into_iter().map(|exponents| at(exponents).unwrap_or_default()).collect()
}

impl Volcano {
    /// All that the card needs for each prime of a batch.
    fn floors<F: WordField>(
        &self,
        f: F,
        batch: &Batch,
        vectors: &[Vector],
        stop: &Stop,
    ) -> Result<Vec<Floor>, Setback> {
        stop.check()?;
        let walk = batch.walk(f)?;
        let interpolator = Interpolator { f, walk: &walk, shape: self.shape, stop };
        let weights = interpolator.weights(&reduced_vectors(f, vectors));
        let (scales, small) = (interpolator.scales(&weights.parents), batch.source.order.norms.map(coefficients));
        let of_parents = scales.chunks(self.shape.period()).zip(weights.of_rows.chunks(vectors.len() + 1));
        let weights: Vec<_> = of_parents.flat_map(|(scales, weights)| [scales, weights]).flatten().copied().collect();
        let floor = |lane: usize| {
            let (prime, residues) =
                (f.prime(lane), |values: &Vec<_>| values.iter().map(|&x| f.residue(x, lane)).collect());
            Floor {
                prime,
                flips: walk.signs.map(|sign| f.residue(sign, lane) != 1),
                polynomials: small
                    .iter()
                    .flatten()
                    .map(|c| c.clone().modulo(&prime.into()).to_u64_wrapping())
                    .collect(),
                axes: walk.axes.each_ref().map(residues),
                weights: residues(&weights),
            }
        };
        Ok((0..batch.primes.len()).map(floor).collect())
    }

    /// Adds the residues of all batches to the CRT. Their primes must be packed.
    pub(super) fn contract_on_card(
        &self,
        queue: &Queue,
        batches: &[Batch],
        vectors: &[Vector],
        crt: &Mutex<ExplicitCrt>,
        stop: &Stop,
        report: &dyn Fn(usize),
    ) -> Result<(), Setback> {
        let (level, parents) = (self.shape.level, self.shape.row_len());
        for of_order in batches.chunk_by(|a, b| Arc::ptr_eq(&a.source, &b.source)) {
            let order = &of_order[0].source.order;
            let (norms, surface_len, beta_log) = (order.norms, order.surface_len, order.beta_log);
            let volcanoes = Volcanoes { level, norms, rows: &order.floor, surface_len, beta_log, parents };
            let groups = of_order.len().div_ceil((queue.floors_at_once(&volcanoes) / self.path.width()).max(1));
            for group in of_order.chunks(of_order.len().div_ceil(groups)) {
                let floors = parallel::try_map(group, |batch| {
                    with_lanes!(self.path, |l| self.floors(Packed::new(l, &batch.moduli()), batch, vectors, stop))
                })?;
                let floors: Vec<Floor> = floors.into_iter().flatten().collect();
                let sums = queue.sum_rows(&volcanoes, &floors, stop)?;
                let (primes, mut residues) = (group.iter().flat_map(|batch| &batch.primes), Vec::new());
                for (prime, sums) in primes.zip(sums.chunks(sums.len() / floors.len())) {
                    let f = NarrowWord::new(prime.p);
                    let sums = Interpolated::of_sums(f, level, sums.iter().map(|&sum| f.word(sum)).collect());
                    residues.extend(checked(f, &[*prime], sums)?);
                }
                parallel::lock(crt).add(group[0].first, &residues);
                report(floors.len());
            }
        }
        Ok(())
    }
}
