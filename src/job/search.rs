//! A search that is saved as it goes. Each shard keeps one file: how far it has come, and its hits.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::Shard;
use super::directory::{Directory, Manifest, Notice};
use super::powers::save_interval;
use crate::error::Result;
use crate::runtime::Stop;
use crate::search::{Hit, Outcome, Searcher};

/// How long a search runs between saves when it finds nothing.
const SAVE_SECONDS: f64 = 2.0;

/// Every candidate of the shard below `next` has been examined, and those that met the goal are listed.
#[derive(Serialize, Deserialize)]
pub struct Frontier {
    pub shard: Shard,
    pub next: u64,
    /// Each index with its trace in decimal.
    pub hits: Vec<(u64, String)>,
    /// A second copy of the manifest's, since a seed that was drawn is written nowhere else.
    seed: Option<String>,
}

/// What the files of a directory say together.
#[derive(Default)]
struct Coverage {
    frontiers: Vec<(Shard, u64)>,
    hits: BTreeMap<u64, Hit>,
}

impl Coverage {
    fn covers(&self, index: u64) -> bool {
        self.frontiers.iter().any(|(shard, next)| index < *next && shard.owns(index))
    }
}

/// The seed of the search in a directory, if it holds one that has a seed.
pub fn saved_seed(path: &Path) -> Result<Option<String>> {
    Ok(match Directory::manifest(path)? {
        Some(Manifest::Search { seed, .. }) => seed,
        Some(Manifest::Count(_)) => None,
        None => Directory::peek(path, "search-").into_iter().find_map(|frontier: Frontier| frontier.seed),
    })
}

pub struct SearchJob<'a> {
    directory: Directory<'a>,
    searcher: &'a Searcher<'a>,
    seed: Option<String>,
}

impl<'a> SearchJob<'a> {
    pub fn open(path: &Path, searcher: &'a Searcher<'a>, seed: Option<String>, notice: Notice<'a>) -> Result<Self> {
        let request = searcher.request();
        Ok(Self {
            directory: Directory::open(
                path,
                &Manifest::Search { arguments: request.arguments(), seed: seed.clone() },
                notice,
            )?,
            searcher,
            seed,
        })
    }

    /// Adds what the files say. Each hit is checked once; a file that cannot be used is reported once.
    fn read(&self, coverage: &mut Coverage, unusable: &mut Vec<String>) -> Result<()> {
        for name in self.directory.names("search-")? {
            let check = |frontier: Frontier| {
                let parse = |(index, trace): &(u64, String)| Some(Hit { index: *index, trace: trace.parse().ok()? });
                let hits: Vec<Hit> = frontier.hits.iter().map(parse).collect::<Option<_>>()?;
                let is_sound =
                    |hit: &Hit| coverage.hits.get(&hit.index) == Some(hit) || self.searcher.found(hit).is_some();
                hits.iter().all(is_sound).then_some((frontier, hits))
            };
            match if unusable.contains(&name) { None } else { self.directory.load(&name, check)? } {
                Some((frontier, hits)) => {
                    coverage.frontiers.retain(|&(shard, _)| shard != frontier.shard);
                    coverage.frontiers.push((frontier.shard, frontier.next));
                    coverage.hits.extend(hits.into_iter().map(|hit| (hit.index, hit)));
                }
                None => unusable.push(name),
            }
        }
        Ok(())
    }

    /// Like [`Searcher::scan`] over a shard's candidates, but skipping those that the directory has rejected. A
    /// shard also stops once the directory holds `wanted` hits that come before its own next candidate.
    pub fn scan(
        &self,
        shard: Option<Shard>,
        wanted: usize,
        stop: &Stop,
        mut sink: impl FnMut(&Outcome) -> Result<ControlFlow<()>> + Send,
    ) -> Result<()> {
        let (mut earlier, mut latest, mut unusable) = (Coverage::default(), Coverage::default(), Vec::new());
        self.read(&mut earlier, &mut unusable)?;
        latest.hits = earlier.hits.clone();
        let own = shard.unwrap_or(Shard::WHOLE);
        let name = format!("search-{}-of-{}.json", own.index, own.count);
        let start = earlier.frontiers.iter().find(|(shard, _)| *shard == own).map_or(0, |&(_, next)| next);
        let save = |next: u64, latest: &Coverage| {
            let hits = latest
                .hits
                .range(..next)
                .filter(|(index, _)| own.owns(**index))
                .map(|(index, hit)| (*index, hit.trace.to_string()));
            self.directory.save(&name, &Frontier { shard: own, next, hits: hits.collect(), seed: self.seed.clone() })
        };
        let is_enough = |next: u64, latest: &Coverage| shard.is_some() && latest.hits.range(..next).count() >= wanted;

        let end = self.searcher.request().end();
        let first =
            start + (u64::from(own.index) + u64::from(own.count) - start % u64::from(own.count)) % u64::from(own.count);
        let fresh = (first..end)
            .step_by(own.count as usize)
            .filter(|index| !earlier.covers(*index) || earlier.hits.contains_key(index));
        let replayed = earlier.hits.range(..start.min(end)).map(|(index, _)| *index).filter(|index| own.owns(*index));
        let indices = replayed.chain(fresh).map(|index| (index, earlier.hits.get(&index).cloned()));
        let (mut next, mut saved_at, mut is_cut_short) = (start, Instant::now(), is_enough(first, &latest));
        let outcome =
            self.searcher.scan(indices.take(if is_cut_short { 0 } else { usize::MAX }), stop, |index, outcome| {
                next = next.max(index + 1);
                let is_new_hit = outcome.as_ref().is_ok_and(|hit| latest.hits.insert(index, hit.clone()).is_none());
                // The curve is printed first, so that a full disk cannot hide it.
                let flow = sink(&outcome)?;
                if is_new_hit || saved_at.elapsed() >= save_interval(SAVE_SECONDS) {
                    save(next, &latest)?;
                    unusable.retain(|unusable| *unusable != name);
                    shard.map(|_| self.read(&mut latest, &mut unusable)).transpose()?;
                    saved_at = Instant::now();
                }
                is_cut_short = flow.is_break() || is_enough(next, &latest);
                Ok(if is_cut_short { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            });
        if outcome.is_ok() && !is_cut_short {
            next = next.max(end);
        }
        // What was done is saved after an interruption too.
        outcome.and(save(next, &latest))
    }
}
