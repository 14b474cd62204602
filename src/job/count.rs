//! A count that is saved prime by prime.

use std::collections::HashSet;
use std::path::Path;

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::directory::{Directory, Manifest, Notice, SavedCurve};
use super::powers::Powers;
use super::{Shard, repair};
use crate::count::{BY_LIFT, Counter, Method, Start, Trace, on_points, way_without_primes};
use crate::curve::{Curve, Model};
use crate::error::{Error, Result, refuse};
use crate::field::{Field, FiniteField};
use crate::sea::{Collected, Congruence, Event, Kind, Next, Plan, Planner, Policy, Profile};

pub const RESULT: &str = "result.json";

/// One finished prime.
#[derive(Serialize, Deserialize)]
pub struct PrimeRecord {
    #[serde(flatten)]
    pub congruence: Congruence,
    pub seconds: Profile,
}

#[derive(Serialize, Deserialize)]
pub struct ResultRecord {
    pub trace: String,
    pub method: Method,
}

fn prime_name(prime: u32) -> String {
    format!("prime-{prime:06}.json")
}

impl Directory<'_> {
    /// The primes whose files are sound and not among those `seen`, to which they are added.
    pub fn new_primes(&self, q: &Integer, seen: &mut HashSet<String>) -> Result<Vec<PrimeRecord>> {
        let mut records = Vec::new();
        for name in self.names("prime-")?.into_iter().filter(|name| seen.insert(name.clone())) {
            let is_sound = |record: &PrimeRecord| {
                record.congruence.is_well_formed()
                    && prime_name(record.congruence.prime) == name
                    && *q > record.congruence.modulus
            };
            records.extend(self.load(&name, |record| Some(record).filter(is_sound))?);
        }
        Ok(records)
    }

    pub fn save_prime(&self, congruence: &Congruence, seconds: &Profile) -> Result<()> {
        // A degenerate prime holds no residue, and must be met again to give the trace away.
        if congruence.kind != Kind::Degenerate {
            self.save(
                &prime_name(congruence.prime),
                &PrimeRecord { congruence: congruence.clone(), seconds: *seconds },
            )?;
        }
        self.discard_powers(Some(congruence.prime))
    }
}

pub struct CountJob<'a> {
    directory: Directory<'a>,
    curve: &'a Curve,
}

impl<'a> CountJob<'a> {
    pub fn open(path: &Path, curve: &'a Curve, notice: Notice<'a>) -> Result<Self> {
        let ainvs = curve.long(&curve.plain_field()).coefficients.map(|a| a.to_integer().to_string());
        let modulus = curve.field().modulus().unwrap_or_default().iter().map(Integer::to_string).collect();
        let manifest = Manifest::Count(SavedCurve { p: curve.p().to_string(), ainvs, modulus });
        let job = Self { directory: Directory::open(path, &manifest, notice)?, curve };
        if job.directory.names(RESULT)?.is_empty() {
            way_without_primes(curve, &curve.plain_field())?.into_iter().for_each(|way| job.warn_unsaved(way));
        }
        Ok(job)
    }

    fn warn_unsaved(&self, way: &str) {
        (self.directory.notice)(format!(
            "this curve is counted {way}, and only the result of that is saved: an interruption loses the work, and \
             shards cannot share it"
        ));
    }

    /// The saved trace, if there is one and it passes the same test as a new one.
    fn result(&self, field: &Field) -> Result<Option<Trace>> {
        self.directory.load(RESULT, |record: ResultRecord| {
            let value = record.trace.parse().ok().filter(|value| on_points::holds(self.curve, field, value))?;
            Some(Trace { value, method: record.method })
        })
    }

    fn save_result(&self, trace: &Trace) -> Result<()> {
        self.directory.save(RESULT, &ResultRecord { trace: trace.value.to_string(), method: trace.method })?;
        self.directory.discard_powers(None)
    }

    /// Runs `work` with a counter that saves its primes and its exponentiations.
    fn saving<R>(&self, counter: &Counter, work: impl FnOnce(&Counter) -> R) -> R {
        let observer = |event: &Event| {
            match event {
                Event::Prime { congruence, profile, .. } => self.directory.save_prime(congruence, profile)?,
                Event::Lifting => self.warn_unsaved(BY_LIFT),
                _ => {}
            }
            counter.tell(event)
        };
        let powers = Powers { directory: &self.directory, curve: self.curve, counter };
        work(&Counter { supervisor: Some(&powers), observer: Some(&observer), ..*counter })
    }

    /// Does whatever is left, and gives the trace.
    pub fn finish(&self, counter: &Counter) -> Result<Trace> {
        let saved = self.directory.new_primes(self.curve.field().order(), &mut HashSet::new())?;
        if let Some(trace) = self.result(counter.field)? {
            return Ok(trace);
        }
        let trace = self.saving(counter, |counter| {
            let point = match counter.start(self.curve)? {
                Start::Known(trace) => return Ok(trace),
                Start::Ordinary(point) => point,
            };
            let mut planner = Planner::new(Plan::new(counter.field));
            saved.into_iter().for_each(|record| planner.record(record.congruence));
            if let Some(trace) = counter.finish(&point, &mut planner)? {
                return Ok(trace);
            }
            let value = repair::recover(counter, &point, &mut planner, self.directory.notice)?;
            Ok::<_, Error>(Trace { value, method: Method::Sea })
        })?;
        // The count is done, so a full disk must not keep it from the user.
        if let Err(error) = self.save_result(&trace) {
            (self.directory.notice)(error.to_string());
        }
        Ok(trace)
    }

    /// Works through one shard's primes, until they are done or the directory holds enough.
    pub fn run_shard(&self, counter: &Counter, shard: Shard) -> Result<()> {
        let seen = HashSet::from_iter(self.directory.names(RESULT)?);
        if self.result(counter.field)?.is_some() {
            return Ok(());
        }
        self.saving(counter, |counter| {
            let point = match counter.start(self.curve)? {
                Start::Known(trace) => return self.save_result(&trace),
                Start::Ordinary(point) => point,
            };
            let mut share = Share { job: self, field: counter.field, shard, seen };
            match counter.collect(&point, &mut Planner::new(Plan::new(counter.field)), &mut share)? {
                Collected::Trace(value) => self.save_result(&Trace { value, method: Method::ComplexMultiplication }),
                _ => Ok(()),
            }
        })
    }
}

/// The policy of a shard, which learns of its peers' primes before each of its own.
struct Share<'a> {
    job: &'a CountJob<'a>,
    field: &'a Field,
    shard: Shard,
    seen: HashSet<String>,
}

impl Policy for Share<'_> {
    fn next(&mut self, planner: &mut Planner) -> Result<Next> {
        for record in self.job.directory.new_primes(self.field.order(), &mut self.seen)? {
            planner.record(record.congruence);
        }
        // A result that is of no use is reported once, and not looked at again.
        let has_result = !self.job.directory.names(RESULT)?.is_empty() && self.seen.insert(RESULT.into());
        if planner.has_enough() || has_result && self.job.result(self.field)?.is_some() {
            return Ok(Next::Enough);
        }
        Ok(planner.next_in_share(|place| self.shard.owns(place as u64)).map_or(Next::Rest, Next::Task))
    }
}

/// The curve of a count's manifest. A short equation is given as one.
pub fn curve_of(path: &Path, SavedCurve { p, ainvs, modulus }: &SavedCurve) -> Result<Curve> {
    let parse =
        |text: &str| text.parse::<Integer>().map_err(|_| Error::Input(format!("{} names no curve", path.display())));
    let [a1, a2, a3, a4, a6] = ainvs.each_ref().map(|text| parse(text));
    let model = match [a1?, a2?, a3?, a4?, a6?] {
        [a1, a2, a3, a, b] if a1 == 0 && a2 == 0 && a3 == 0 => Model::Weierstrass { a, b },
        ainvs => Model::Long(ainvs),
    };
    let modulus = modulus.iter().map(|text| parse(text)).collect::<Result<Vec<_>>>()?;
    let field =
        if modulus.is_empty() { FiniteField::prime(parse(p)?) } else { FiniteField::with_modulus(parse(p)?, modulus) };
    Curve::with_model(field?, model)
}

/// The curve that a directory is counting.
pub fn saved_curve(path: &Path) -> Result<Curve> {
    match Directory::manifest(path)? {
        Some(Manifest::Count(saved)) => curve_of(path, &saved),
        Some(Manifest::Search { .. }) => refuse!("{} belongs to a search and not a count", path.display()),
        None => refuse!("no curve is given, and {} holds no count to resume", path.display()),
    }
}
