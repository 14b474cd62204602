//! The state of a work directory, read without changing it.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use rug::Integer;

use super::count::{RESULT, ResultRecord, curve_of};
use super::directory::{Directory, Manifest, Notice};
use super::search::Frontier;
use crate::count::on_points;
use crate::curve::Curve;
use crate::error::{Result, refuse};
use crate::field::Field;
use crate::kernel::lanes::VectorPath;
use crate::sea::{Congruence, Plan, Planner, Standing};

pub enum Status {
    Count {
        curve: Curve,
        primes: Vec<Congruence>,
        known_bits: f64,
        needed_bits: f64,
        seconds_spent: f64,
        /// On one thread like those that have run so far. Unknown until a prime is done.
        seconds_left: Option<f64>,
        order: Option<Integer>,
    },
    Search {
        arguments: String,
        tried: u64,
        hits: usize,
    },
}

pub fn status(path: &Path, vector_path: VectorPath, notice: Notice) -> Result<Status> {
    let Some(manifest) = Directory::manifest(path)? else {
        refuse!("{} is not a work directory: its job.json is missing or damaged", path.display());
    };
    let directory = Directory::view(path, &manifest, notice);
    match manifest {
        Manifest::Count(saved) => count_status(&directory, curve_of(path, &saved)?, vector_path),
        Manifest::Search { arguments, .. } => {
            // Shards of different divisions overlap, so the division that has come furthest is reported.
            let (mut tried, mut hits) = (std::collections::BTreeMap::<u32, u64>::new(), BTreeSet::new());
            for name in directory.names("search-")? {
                if let Some(Frontier { shard, next, hits: own, .. }) = directory.load(&name, Some)? {
                    *tried.entry(shard.count).or_default() +=
                        next.saturating_sub(shard.index.into()).div_ceil(shard.count.into());
                    hits.extend(own.into_iter().map(|(index, _)| index));
                }
            }
            Ok(Status::Search { arguments, tried: tried.into_values().max().unwrap_or(0), hits: hits.len() })
        }
    }
}

fn count_status(directory: &Directory, curve: Curve, path: VectorPath) -> Result<Status> {
    let field = Field::of(curve.field(), path);
    let (mut planner, mut seconds_spent) = (Planner::new(Plan::new(&field)), 0.0);
    for record in directory.new_primes(field.order(), &mut HashSet::new())? {
        seconds_spent += record.seconds.total().as_secs_f64();
        planner.record(record.congruence);
    }
    let trace = directory.load(RESULT, |record: ResultRecord| {
        record.trace.parse().ok().filter(|trace| on_points::holds(&curve, &field, trace))
    })?;
    let Standing { known_bits, needed_bits, cost_spent, cost_left } = planner.standing();
    Ok(Status::Count {
        primes: planner.known().to_vec(),
        known_bits,
        needed_bits,
        seconds_spent,
        seconds_left: if trace.is_some() {
            Some(0.0)
        } else {
            (cost_spent > 0.0).then(|| cost_left * seconds_spent / cost_spent)
        },
        order: trace.map(|trace: Integer| field.order() - trace + 1),
        curve,
    })
}
