//! Counting points, and checking a count.

use rug::Integer;

use super::{Options, Progress};
use crate::arith::{Field, Rng};
use crate::audit::Verdict;
use crate::curve::Curve;
use crate::error::Result;
use crate::modpoly::Evaluator;
use crate::sea::{Counter, Event};

/// The number of points of a curve.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count {
    order: Integer,
    trace: Integer,
}

impl Count {
    /// The order of the group, with the point at infinity.
    pub fn order(&self) -> &Integer {
        &self.order
    }

    /// The trace of Frobenius: p + 1 minus the order.
    pub fn trace(&self) -> &Integer {
        &self.trace
    }

    /// The order of the quadratic twist.
    pub fn twist_order(&self) -> Integer {
        self.trace.clone() * 2 + &self.order
    }
}

impl Curve {
    /// A standard curve by any usual name, such as `P-256` or `brainpoolP384r1`, in any letter case.
    pub fn named(name: &str) -> Result<Self> {
        crate::format::named_curve(name)
    }
}

/// Counts the points of a curve. The order has been tried on random points of the curve and of its twist.
///
/// ```
/// use seacount::{Curve, Options};
///
/// let count = seacount::count(&Curve::weierstrass(127, 0, 1)?, &Options::new().threads(1))?;
/// assert_eq!(*count.order(), 108);
/// # Ok::<(), seacount::Error>(())
/// ```
pub fn count(curve: &Curve, options: &Options) -> Result<Count> {
    let observer = |event: &Event| {
        if let Event::Prime { known_bits, needed_bits, .. } = *event {
            options.report(Progress::Count { known_bits, needed_bits });
        }
        Ok(())
    };
    let (trace, _) = options.run(|path, stop| {
        let (field, evaluator) = (Field::new(curve.p(), path), Evaluator::new(options.evaluator));
        let counter = Counter::new(&field, &evaluator, stop);
        if options.is_observed() { counter.trace(curve, &observer) } else { counter.unobserved_trace(curve) }
    })?;
    Ok(Count { order: Integer::from(curve.p() + 1) - &trace, trace })
}

/// Checks a claimed order without counting, on points that the claimant cannot predict.
///
/// ```
/// use seacount::{Curve, Options};
///
/// // 126 kills every point of this curve, but its order is 108.
/// let curve = Curve::weierstrass(127, 0, 1)?;
/// assert!(!seacount::verify(&curve, &126.into(), &Options::new())?.is_correct());
/// assert!(seacount::verify(&curve, &108.into(), &Options::new())?.is_correct());
/// # Ok::<(), seacount::Error>(())
/// ```
pub fn verify(curve: &Curve, order: &Integer, options: &Options) -> Result<Verdict> {
    options.run(|path, stop| {
        crate::audit::verify(curve, &Field::new(curve.p(), path), order, &[], &mut Rng::unpredictable()?, stop)
    })
}
