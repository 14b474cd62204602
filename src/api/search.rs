//! Searching for curves.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rug::Integer;

use super::progress::at_this_pace;
use super::{Found, Options, Progress, WorkDirectory};
use crate::curve::Form;
use crate::error::Result;
use crate::field::{Field, FiniteField};
use crate::format::record::duration;
use crate::job::{SearchJob, Shard};
use crate::kernel::lanes::VectorPath;
use crate::runtime::Rng;
use crate::search::{Candidates, Goal, Outcome, Procedure, Published, Request, Searcher, Tally};

/// The time between the details on where the candidates were rejected.
const DETAIL_INTERVAL: Duration = Duration::from_secs(2);

/// A search for curves whose order is a cofactor times a prime. It finds what `seacount search` finds with the
/// same settings.
///
/// ```
/// use seacount::{Options, Search};
///
/// // The first b for which y² = x³ − 3x + b has a prime order over this field, by PARI/GP.
/// let found = Search::ordered((1u64 << 61) - 1, 1..=1000, 1).a(-3).run(1, &Options::new())?;
/// assert_eq!(found[0].curve().coefficient("b").unwrap(), &111);
/// assert_eq!(*found[0].order(), 2305843010818082053_u64);
/// # Ok::<(), seacount::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Search {
    p: Option<Integer>,
    /// The field, if it was given as one.
    field: Option<FiniteField>,
    limit: Option<u64>,
    /// The size of the prime and the seed, if the field is drawn.
    drawn: Option<(u32, String)>,
    goal: Goal,
    a: Option<Integer>,
    candidates: Candidates,
    directory: Option<WorkDirectory>,
    shard: Option<Shard>,
}

impl Search {
    fn new(p: Option<Integer>, seed: &str) -> Self {
        let goal = Goal { form: Form::Weierstrass, cofactor: 1.into(), twist_cofactor: None };
        Self {
            p,
            field: None,
            limit: None,
            drawn: None,
            goal,
            a: None,
            candidates: Candidates::Seeded(seed.into()),
            directory: None,
            shard: None,
        }
    }

    /// Weierstrass curves of prime order over F_p, with coefficients drawn from a seed.
    pub fn seeded(p: impl Into<Integer>, seed: &str) -> Self {
        Self::new(Some(p.into()), seed)
    }

    /// The same over any field, where coefficients are [numbers](FiniteField). In characteristic 2 the curves are
    /// y² + xy = x³ + a·x² + b, with the cofactor 2, and in characteristic 3 they are y² = x³ + a·x² + b.
    pub fn over(field: &FiniteField, seed: &str) -> Self {
        let search = Self { field: Some(field.clone()), ..Self::seeded(field.p().clone(), seed) };
        search.cofactor(if *field.p() == 2 { 2 } else { 1 })
    }

    /// The same over the first prime field of this size that the seed gives, if the request can be met there.
    pub fn of_size(bits: u32, seed: &str) -> Self {
        Self { drawn: Some((bits, seed.into())), ..Self::new(None, seed) }
    }

    /// The same as [`seeded`](Self::seeded), with one coefficient running through a range: b for Weierstrass, a for
    /// Montgomery and d for Edwards curves.
    pub fn ordered<T: Into<Integer>>(
        p: impl Into<Integer>,
        range: std::ops::RangeInclusive<T>,
        step: impl Into<Integer>,
    ) -> Self {
        let (from, to) = range.into_inner();
        Self::seeded(p, "").in_order(from, Some(to.into()), step)
    }

    /// The curves of a published procedure over a prime field. X9.62 and Brainpool take a seed in hex, and Brainpool has
    /// its own for the sizes of RFC 5639. Only X9.62 allows another a or other cofactors.
    ///
    /// ```
    /// use seacount::{Curve, Options, Procedure, Search};
    ///
    /// let published = Curve::named("P-192")?;
    /// let search = Search::published(Procedure::X962, published.field(), Some("3045AE6FC8422F64ED579528D38120EAE12196D5"))?;
    /// assert_eq!(*search.run(1, &Options::new())?[0].curve(), published);
    /// # Ok::<(), seacount::Error>(())
    /// ```
    pub fn published(procedure: Procedure, field: &FiniteField, seed: Option<&str>) -> Result<Self> {
        let candidates = Candidates::Published(Published::new(procedure, field, seed)?);
        Ok(Self { goal: procedure.goal(field.p()), candidates, ..Self::over(field, "") })
    }

    /// A seed that nobody can predict.
    pub fn new_seed() -> Result<String> {
        Ok(Rng::unpredictable()?.word().to_string())
    }

    /// Takes the candidates in order. With no end, they go once around the field.
    #[must_use]
    pub fn in_order(self, from: impl Into<Integer>, to: Option<Integer>, step: impl Into<Integer>) -> Self {
        Self { candidates: Candidates::Ordered { from: from.into(), to, step: step.into() }, ..self }
    }

    /// Tries at most this many candidates.
    #[must_use]
    pub fn limit(self, candidates: u64) -> Self {
        Self { limit: Some(candidates), ..self }
    }

    /// Chooses the form of the equation.
    #[must_use]
    pub fn form(self, form: Form) -> Self {
        Self { goal: Goal { form, ..self.goal }, ..self }
    }

    /// Fixes the coefficient a. Otherwise it is 1 for Edwards curves, and for Weierstrass curves it is drawn from
    /// the seed, or is −3 in an ordered search.
    #[must_use]
    pub fn a(self, a: impl Into<Integer>) -> Self {
        Self { a: Some(a.into()), ..self }
    }

    /// Asks for an order of this cofactor times a prime.
    #[must_use]
    pub fn cofactor(self, cofactor: impl Into<Integer>) -> Self {
        Self { goal: Goal { cofactor: cofactor.into(), ..self.goal }, ..self }
    }

    /// Asks the same of the twist.
    #[must_use]
    pub fn twist_cofactor(self, cofactor: impl Into<Integer>) -> Self {
        Self { goal: Goal { twist_cofactor: Some(cofactor.into()), ..self.goal }, ..self }
    }

    /// Saves the search as it goes, and resumes what is there. A shard only saves its curves; the search without
    /// one then gives them.
    #[must_use]
    pub fn saved_in(self, directory: WorkDirectory, shard: Option<Shard>) -> Self {
        Self { directory: Some(directory), shard, ..self }
    }

    /// The prime of the field. If it is to be drawn, that is done now and for good, by the settings so far.
    pub fn prime(&mut self) -> Result<&Integer> {
        // With a = 0 a field has only six orders, and most fields have none that fits.
        let accepts = |p: &Integer| {
            let field = FiniteField::of_checked_prime(p.clone());
            let request = || Request::new(field, self.goal.clone(), self.a.clone(), Candidates::Seeded(String::new()));
            let is_possible = |request| Searcher::new(&request, &Field::new(p, VectorPath::available()[0])).is_ok();
            self.a != Some(Integer::ZERO) || request().is_ok_and(is_possible)
        };
        let p = match (&self.p, &self.drawn) {
            (None, Some((bits, seed))) => self.goal.prime(*bits, seed, accepts)?,
            (p, _) => p.clone().unwrap_or_default(),
        };
        Ok(self.p.insert(p))
    }

    fn seed(&self) -> Option<String> {
        match (&self.drawn, &self.candidates) {
            (Some((_, seed)), _) | (None, Candidates::Seeded(seed)) => Some(seed.clone()),
            (None, Candidates::Published(published)) => published.seed().map(ToString::to_string),
            (None, Candidates::Ordered { .. }) => None,
        }
    }

    fn request(&self) -> Result<Request> {
        let field = match &self.field {
            Some(field) => field.clone(),
            None => FiniteField::prime(self.clone().prime()?.clone())?,
        };
        let request = Request::new(field, self.goal.clone(), self.a.clone(), self.candidates.clone())?;
        Ok(Request { limit: self.limit, ..request })
    }

    /// Checks the request, and sets up or checks its work directory if it has one. No candidate is tried.
    pub fn prepare(&self, options: &Options) -> Result<()> {
        search(self, 0, options, |_| Ok(())).map(drop)
    }

    /// The first `count` curves, or fewer if the candidates run out. A request that no curve can meet is an error.
    pub fn run(&self, count: usize, options: &Options) -> Result<Vec<Found>> {
        let mut curves = Vec::new();
        search(self, count as u64, options, |found| {
            curves.push(found);
            Ok(())
        })?;
        Ok(curves)
    }
}

/// Gives `sink` the first `count` curves as they are found, and says how many there were: fewer if the candidates
/// run out. An error of `sink` ends the search.
pub fn search(
    search: &Search,
    count: u64,
    options: &Options,
    mut sink: impl FnMut(Found) -> Result<()> + Send,
) -> Result<u64> {
    let request = Arc::new(search.request()?);
    options.run(|path| {
        let field = Field::of(&request.field, path);
        let searcher = Searcher::new(&request, &field)?;
        let (start, expected, warn) = (Instant::now(), searcher.expected_candidates(), |warning| options.warn(warning));
        let open = |directory: &WorkDirectory| SearchJob::open(directory.path(), &searcher, search.seed(), &warn);
        let job = search.directory.as_ref().map(open).transpose()?;
        if count == 0 {
            return Ok(0);
        }
        let (mut tally, mut number, mut distinct, mut told) = (Tally::default(), 0, searcher.distinct(), start);
        let mut take = |outcome: &Outcome| {
            tally.add(outcome);
            if let (Ok(hit), None) = (outcome, search.shard)
                && let Some(found) = distinct(hit)?
            {
                number += 1;
                sink(Found { found, request: request.clone(), number })?;
            }
            let time_left = at_this_pace(start, tally.tried as f64, expected * (count - number) as f64);
            options.report(Progress::Search { tried: tally.tried, found: number, time_left });
            if told.elapsed() >= DETAIL_INTERVAL {
                let left = duration(time_left.unwrap_or(Duration::MAX).as_secs_f64());
                options.detail(|| format!("{} tried, {number} found, {left} expected; rejected: {tally}", tally.tried));
                told = Instant::now();
            }
            Ok(if number == count { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        match job {
            Some(job) => job.scan(search.shard, count as usize, options.stop(), take)?,
            None => searcher
                .scan((0..request.end()).map(|index| (index, None)), options.stop(), |_, outcome| take(&outcome))?,
        }
        let time = duration(start.elapsed().as_secs_f64());
        options.detail(|| format!("{} candidates in {time}; rejected: {tally}", tally.tried));
        Ok(number)
    })
}
