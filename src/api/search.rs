//! Searching for curves.

use std::ops::ControlFlow;

use rug::Integer;

use super::{Options, Progress};
use crate::arith::Field;
use crate::curve::{Curve, Form, check_modulus};
use crate::error::Result;
use crate::search::{Candidates, Found, Goal, Request, Searcher};

/// A search for curves whose order is a cofactor times a prime. It finds what `seacount search` finds with the
/// same settings.
///
/// ```
/// use seacount::{Options, Search};
///
/// let search = Search::ordered((1u64 << 61) - 1, 1..=1000, 1).a(-3).twist_cofactor(1);
/// let found = search.run(1, &Options::new())?;
/// assert!(found.iter().all(|found| found.order().is_odd()));
/// # Ok::<(), seacount::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Search {
    p: Integer,
    goal: Goal,
    a: Option<Integer>,
    candidates: Candidates,
}

impl Search {
    fn new(p: Integer, candidates: Candidates) -> Self {
        Self {
            p,
            goal: Goal { form: Form::Weierstrass, cofactor: 1.into(), twist_cofactor: None },
            a: None,
            candidates,
        }
    }

    /// Weierstrass curves of prime order over F_p, with coefficients drawn from a seed.
    pub fn seeded(p: impl Into<Integer>, seed: &str) -> Self {
        Self::new(p.into(), Candidates::Seeded(seed.to_owned()))
    }

    /// The same, with one coefficient running through a range: b for Weierstrass, a for Montgomery and d for
    /// Edwards curves.
    pub fn ordered<T: Into<Integer>>(
        p: impl Into<Integer>,
        range: std::ops::RangeInclusive<T>,
        step: impl Into<Integer>,
    ) -> Self {
        let (from, to) = range.into_inner();
        Self::new(p.into(), Candidates::Ordered { from: from.into(), to: Some(to.into()), step: step.into() })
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

    /// The first `count` curves, or fewer if the candidates run out. A request that no curve can meet is an error.
    pub fn run(&self, count: usize, options: &Options) -> Result<Vec<Found>> {
        check_modulus(&self.p)?;
        let request = Request::new(self.p.clone(), self.goal.clone(), self.a.clone(), self.candidates.clone())?;
        options.run(|path, stop| {
            let field = Field::new(&request.p, path);
            let searcher = Searcher::new(&request, &field)?;
            let (mut found, mut distinct) = (Vec::new(), searcher.distinct());
            searcher.scan(
                (0..request.len()).take_while(|_| count > 0).map(|index| (index, None)),
                stop,
                |index, outcome| {
                    options.report(Progress::Search { tried: index + 1 });
                    found.extend(outcome.ok().as_ref().map(&mut distinct).transpose()?.flatten());
                    Ok(if found.len() == count { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
                },
            )?;
            Ok(found)
        })
    }
}

impl Found {
    /// The curve.
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    /// The order of its whole group.
    pub fn order(&self) -> &Integer {
        &self.order
    }

    /// A point of the prime order, on the curve's own equation. Only an Edwards curve over a tiny field can
    /// lack an affine one.
    pub fn generator(&self) -> Option<(&Integer, &Integer)> {
        self.generator.as_ref().map(|point| (&point.own[0], &point.own[1]))
    }
}
