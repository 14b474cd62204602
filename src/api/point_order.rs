//! The order of a point.

use std::fmt;
use std::time::Duration;

use rug::Integer;

use super::{Count, Options, Progress};
use crate::audit::{OrderBounds, order_of_point};
use crate::curve::Curve;
use crate::error::{Result, refuse};
use crate::format::record::{Record, Value};
use crate::integer::factor::deadline;

/// The order of a point, or bounds on it if factoring ran out of time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PointOrder {
    /// The curve with the order of its group.
    pub count: Count,
    /// The [numbers](crate::FiniteField) of the point's coordinates.
    pub point: [Integer; 2],
    /// The least multiple of the point's order that is known.
    pub divides: Integer,
    /// The greatest divisor of it that is known.
    pub multiple_of: Integer,
}

impl PointOrder {
    /// The order, if it is known.
    pub fn order(&self) -> Option<&Integer> {
        (self.divides == self.multiple_of).then_some(&self.divides)
    }

    /// Why it is not known.
    pub fn obstacle(&self) -> Option<String> {
        let rest = (!self.multiple_of.is_zero()).then(|| Integer::from(&self.divides / &self.multiple_of))?;
        (rest > 1).then(|| {
            format!("only a multiple of the point's order is known: {rest} was not factored within the budget")
        })
    }

    fn record(&self) -> Record {
        let curve = self.count.curve();
        let [x, y] = self.point.each_ref().map(|number| Value::element(curve.field(), number));
        let record = Record::of_curve(curve).with("x", x).with("y", y).integer_or_null("point_order", self.order());
        let record =
            record.integer("point_order_divides", &self.divides).integer("point_order_multiple_of", &self.multiple_of);
        record.integer("order", self.count.order())
    }
}

written_as_record!(PointOrder);

impl fmt::Display for PointOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.order().is_some() { "" } else { "a divisor of " }, self.divides)
    }
}

/// The order of a point in the coordinates of the curve's own form. The curve is counted, and factoring its order then
/// takes at most about `budget`.
///
/// ```
/// use seacount::{Curve, Options};
///
/// // By PARI/GP.
/// let (curve, budget) = (Curve::weierstrass(101, 1, 1)?, std::time::Duration::from_secs(10));
/// assert_eq!(seacount::point_order(&curve, [0.into(), 1.into()], budget, &Options::new())?.order(), Some(&21.into()));
/// # Ok::<(), seacount::Error>(())
/// ```
pub fn point_order(curve: &Curve, point: [Integer; 2], budget: Duration, options: &Options) -> Result<PointOrder> {
    let [x, y] = point.map(|number| curve.field().signed_number(number));
    let point = [x?, y?];
    options.counting(curve, |counter| {
        if !curve.contains(counter.field, &point) {
            refuse!("the point is not on the curve");
        }
        let count = Count::new(curve, counter.trace(curve)?);
        options.report(Progress::Stage { name: "factoring", time_left: Some(budget) });
        let OrderBounds { certain, multiple } =
            order_of_point(curve, counter.field, &point, count.order(), deadline(budget));
        Ok(PointOrder { count, point, divides: multiple, multiple_of: certain })
    })
}
