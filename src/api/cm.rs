//! The CM method.

use std::time::Duration;

use rug::Integer;

use super::progress::StageWatch;
use super::{Options, Progress};
use crate::audit::point_of_order;
use crate::cm::check_discriminant;
use crate::curve::{Curve, Form};
use crate::endomorphism::choice::{self, Choice};
use crate::endomorphism::cm_curve;
use crate::error::{Error, Result, refuse};
use crate::field::{Field, check_modulus};
use crate::format::parameters::Parameters;
use crate::format::record::Record;
use crate::integer::factor::{Factorization, deadline};
use crate::integer::is_probable_prime;
use crate::kernel::lanes::VectorPath;
use crate::search::{Goal, draw};

/// A curve with complex multiplication.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CmCurve {
    /// The curve.
    pub curve: Curve,
    /// The discriminant of its endomorphism ring, or if it is supersingular, of a quadratic order in that ring.
    pub discriminant: i64,
    /// The order of its group.
    pub order: Integer,
    /// The order divided by the largest prime factor that was found.
    pub cofactor: Integer,
    /// A point of that prime order.
    pub generator: Option<[Integer; 2]>,
}

impl CmCurve {
    fn parameters(&self) -> Result<Parameters<'_>> {
        if *self.curve.p() <= 3 {
            refuse!("PEM and DER need a prime above 3");
        }
        Parameters::new(&self.curve, &self.order, &self.cofactor, self.generator.as_ref())
    }

    /// Explicit parameters as OpenSSL reads them.
    pub fn to_pem(&self) -> Result<String> {
        self.parameters()?.to_pem()
    }

    /// The same in binary.
    pub fn to_der(&self) -> Result<Vec<u8>> {
        self.parameters()?.to_der()
    }

    fn record(&self) -> Record {
        let record = Record::of_group(&self.curve, &self.order, &self.cofactor, self.generator.as_ref());
        record.integer("j", self.curve.j_invariant()).integer("discriminant", self.discriminant)
    }
}

written_as_record!(CmCurve, lines);

/// What is wanted of a curve with complex multiplication. What is left out is found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CmRequest {
    /// A negative discriminant. Without it, the curve has the first fundamental one that serves.
    pub discriminant: Option<Integer>,
    /// The prime of the field.
    pub p: Option<Integer>,
    /// The size of a prime to draw instead.
    pub bits: Option<u32>,
    /// The text from which that prime is drawn.
    pub seed: String,
    /// The order of the group. By default it is prime where the discriminant allows.
    pub order: Option<Integer>,
    /// Whether two curves of prime order are wanted, each over the field of the other's order.
    pub cycle: bool,
    /// The time for each number that has to be factored.
    pub budget: Duration,
}

impl Default for CmRequest {
    fn default() -> Self {
        let budget = Duration::from_secs(2);
        Self { discriminant: None, p: None, bits: None, seed: String::new(), order: None, cycle: false, budget }
    }
}

fn choose_order(field: &Field, discriminant: i64, wanted: Option<&Integer>) -> Result<Integer> {
    let orders = choice::orders(field, discriminant);
    let chosen = match wanted {
        Some(wanted) => orders.iter().find(|&order| order == wanted),
        None => orders.iter().find(|order| is_probable_prime(order)).or(orders.first()),
    };
    chosen.cloned().ok_or_else(|| {
        Error::NoAnswer(if orders.is_empty() {
            format!("no curve over F_p has CM by {discriminant} with Frobenius in that order: 4p = t^2 - D*v^2 has no solution")
        } else {
            format!("no curve with CM by {discriminant} has that order; the possible orders are {orders:?}")
        })
    })
}

impl CmRequest {
    fn check(&self) -> Result<()> {
        self.p.iter().try_for_each(check_modulus)?;
        if self.bits.is_some() && (self.p.is_some() || self.order.is_some()) {
            refuse!("--bits cannot go with -p or --order, which fix the size of the field");
        }
        if self.p.is_none() && self.order.as_ref().is_some_and(|order| *order < 1) {
            refuse!("the order must be positive");
        }
        if self.cycle && self.order.as_ref().is_some_and(|order| !is_probable_prime(order) || self.order == self.p) {
            refuse!("the order of a curve in a cycle must be prime, and differ from p");
        }
        Ok(())
    }

    fn choose(&self, path: VectorPath, options: &Options) -> Result<Choice> {
        let (discriminant, stop) = (self.discriminant.as_ref().map(check_discriminant).transpose()?, options.stop());
        self.check()?;
        options.report(Progress::Stage { name: "choosing the field and the discriminant", time_left: None });
        let no_cycle =
            |d: i64| Error::NoAnswer(format!("there is no such cycle: no curve with CM by {d} has a prime order"));
        match (&self.p, self.bits, discriminant, &self.order) {
            (Some(p), _, Some(d), None) if self.cycle => {
                choice::prime_order(&Field::new(p, path), d).ok_or_else(|| no_cycle(d))
            }
            (Some(p), _, Some(discriminant), order) => {
                let order = choose_order(&Field::new(p, path), discriminant, order.as_ref())?;
                Ok(Choice { p: p.clone(), discriminant, order })
            }
            (Some(p), _, None, Some(order)) => choice::discriminant_for_order(p, order, deadline(self.budget)),
            (Some(p), _, None, None) => choice::first_prime_order(p, path, stop),
            (None, _, _, Some(order)) => choice::field_for_order(
                order,
                discriminant,
                |p| !self.cycle || p != order,
                deadline(self.budget),
                path,
                stop,
            ),
            (None, Some(_), Some(d), None) if self.cycle && d.rem_euclid(8) != 5 => Err(no_cycle(d)),
            (None, Some(bits), Some(d), None) => {
                choice::field_of_size(bits, d, |label, index, bound| draw(&self.seed, label, index, bound), stop)
            }
            (None, Some(bits), None, None) => {
                choice::check_size(bits)?;
                let goal = Goal { form: Form::Weierstrass, cofactor: 1.into(), twist_cofactor: None };
                choice::first_prime_order(&goal.prime(bits, &self.seed, |_| true)?, path, stop)
            }
            (None, None, _, None) => refuse!("give the field with -p or --bits, or the order with --order"),
        }
    }
}

fn build(
    Choice { p, discriminant, order }: Choice,
    budget: Duration,
    path: VectorPath,
    options: &Options,
) -> Result<CmCurve> {
    let field = Field::new(&p, path);
    let (trace, watch) = (p + 1 - &order, StageWatch::new(options, "class polynomial"));
    let curve = cm_curve(&field, discriminant, &trace, options.stop(), &|done, total| watch.report(done, total))?;
    options.report(Progress::Stage { name: "factoring", time_left: Some(budget) });
    let prime = Factorization::new(&order, deadline(budget)).primes.into_keys().next_back();
    let generator = prime.as_ref().and_then(|q| point_of_order(&curve, &field, &order, q));
    Ok(CmCurve { curve, discriminant, cofactor: prime.map_or(1.into(), |q| order.clone() / q), order, generator })
}

/// The curve that is asked for, or the two of a cycle. If there is none, the error is [`Error::NoAnswer`].
///
/// ```
/// use seacount::{CmRequest, Options};
///
/// let mut request = CmRequest::default();
/// request.order = Some(1_000_000_007.into());
/// let built = seacount::cm_curves(&request, &Options::new())?;
/// assert_eq!(*seacount::count(&built[0].curve, &Options::new())?.order(), 1_000_000_007);
/// # Ok::<(), seacount::Error>(())
/// ```
pub fn cm_curves(request: &CmRequest, options: &Options) -> Result<Vec<CmCurve>> {
    options.run(|path| {
        let choice = request.choose(path, options)?;
        let partner = Choice { p: choice.order.clone(), order: choice.p.clone(), ..choice };
        let choices = [Some(choice), request.cycle.then_some(partner)];
        choices.into_iter().flatten().map(|choice| build(choice, request.budget, path, options)).collect()
    })
}

/// A curve over F_p with CM by a negative discriminant, or [`Error::NoAnswer`]. By default it has the least prime
/// order that is possible, or else the least. Factoring the order takes at most about `budget`.
pub fn cm(
    discriminant: &Integer,
    p: &Integer,
    order: Option<&Integer>,
    budget: Duration,
    options: &Options,
) -> Result<CmCurve> {
    let (discriminant, p) = (Some(discriminant.clone()), Some(p.clone()));
    let request = CmRequest { discriminant, p, order: order.cloned(), budget, ..CmRequest::default() };
    Ok(cm_curves(&request, options)?.swap_remove(0))
}
