//! What an input states about a curve beside its equation, and how that compares with the true order.

use std::time::Instant;

use rug::Integer;
use rug::ops::Pow;

use crate::curve::{Curve, Origin, Seed};
use crate::field::Field;
use crate::integer::factor::{Factorization, TRIAL_BOUND};

/// A base point, in the coordinates of the curve's own model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Generator {
    Affine([Integer; 2]),
    /// A compressed point, or the u of a Montgomery curve.
    Abscissa(Integer),
    Infinity,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Claims {
    /// Beside a cofactor or a generator, this may be the order of the group or that of the subgroup.
    pub order: Option<Integer>,
    /// The order of the generator.
    pub subgroup_order: Option<Integer>,
    pub cofactor: Option<Integer>,
    pub trace: Option<Integer>,
    pub twist_order: Option<Integer>,
    /// The number of the j-invariant.
    pub j: Option<Integer>,
    pub generator: Option<Generator>,
    pub seed: Option<Seed>,
    /// Whether something that is no such seed stands under that label. It may be that of some program's random numbers.
    pub has_other_seed: bool,
    /// For each stated value that could not be read, the reason.
    pub unread: Vec<String>,
}

/// The least and the greatest order that a curve over this field can have: q + 1 ∓ ⌊2√q⌋.
fn hasse_interval(curve: &Curve) -> [Integer; 2] {
    let (middle, radius) = (Integer::from(curve.field().order() + 1), Integer::from(curve.field().order() << 2).sqrt());
    [middle.clone() - &radius, middle + radius]
}

/// The multiple of n in the Hasse interval, if there is just one.
fn only_multiple(curve: &Curve, n: &Integer) -> Option<Integer> {
    let [least, most] = hasse_interval(curve);
    let greatest = (*n > 0).then(|| most / n * n)?;
    (greatest >= least && greatest.clone() - n < least).then_some(greatest)
}

/// Whether n kills the point and n/q does not, for q = n and each prime q of n that trial division finds.
fn has_order(curve: &Curve, field: &Field, point: &[Integer; 2], n: &Integer) -> bool {
    let is_killed_by = |n: &Integer| curve.kills(field, point, n);
    if *n < 1 || !is_killed_by(n) || *n > 1 && is_killed_by(&1.into()) {
        return false;
    }
    Factorization::new(n, Instant::now()).primes.keys().all(|q| !is_killed_by(&Integer::from(n / q)))
}

/// Whether the point's order has a large prime of the group's: one beyond trial division, or else the largest.
fn has_large_order(curve: &Curve, field: &Field, point: &[Integer; 2], order: &Integer) -> bool {
    let factors = Factorization::by_trial(order);
    let is_small = |q: &Integer| *q < TRIAL_BOUND && Some(q) != factors.largest_prime();
    let small_part = factors.primes.iter().filter(|(q, _)| is_small(q)).map(|(q, exponent)| q.clone().pow(exponent));
    !curve.kills(field, point, &small_part.product())
}

impl Claims {
    /// Whether anything is stated that could be checked.
    pub fn is_empty(&self) -> bool {
        *self == Self { has_other_seed: self.has_other_seed, ..Self::default() }
    }

    /// What [`objections`](Self::objections) compares with a curve of this order, apart from that order and the seed.
    pub fn checked(&self, order: &Integer) -> Vec<&'static str> {
        let generator_order = self.generator.as_ref().and_then(|_| self.generator_order(order));
        let has_subgroup = self.subgroup_order.is_some() || self.order.as_ref().is_some_and(|stated| stated != order);
        let checks = [
            ("subgroup order", has_subgroup),
            ("cofactor", self.cofactor.is_some()),
            ("trace", self.trace.is_some()),
            ("twist order", self.twist_order.is_some()),
            ("j", self.j.is_some()),
            ("generator", self.generator.is_some()),
            // Without all its primes, the point's order is only known to divide the stated one.
            ("generator order", generator_order.is_some_and(|n| n > 0 && Factorization::by_trial(&n).is_complete())),
        ];
        checks.into_iter().filter_map(|(name, is_checked)| is_checked.then_some(name)).collect()
    }

    /// The order that the curve has if the claims are true, unless they leave it open.
    pub fn implied_order(&self, curve: &Curve) -> Option<Integer> {
        let (middle, [least, most]) = (Integer::from(curve.field().order() + 1), hasse_interval(curve));
        if let Some(trace) = &self.trace {
            return Some(middle - trace);
        }
        if let Some(twist_order) = &self.twist_order {
            return Some(middle * 2 - twist_order);
        }
        match (&self.order, &self.subgroup_order, &self.cofactor) {
            (_, Some(n), Some(h)) => Some(Integer::from(n * h)),
            (Some(order), _, Some(h)) if *order < least => Some(Integer::from(order * h)),
            // Over a tiny field both readings of the order can lie in the interval.
            (Some(order), _, Some(h)) if *h > 1 && Integer::from(order * h) <= most => None,
            (Some(order), None, None) if *order < least && self.generator.is_some() => only_multiple(curve, order),
            (Some(order), ..) => Some(order.clone()),
            (None, Some(n), None) => only_multiple(curve, n),
            (None, None, _) => None,
        }
    }

    /// Each way in which the claims fail on a curve of this order.
    pub fn objections(&self, curve: &Curve, order: &Integer) -> Vec<String> {
        self.objections_given(curve, order, self.origin(curve))
    }

    /// The rule by which the seed gives the curve, if there is a seed.
    pub fn origin(&self, curve: &Curve) -> Option<Origin> {
        self.seed.as_ref().map(|seed| seed.origin_of(curve)).or(self.has_other_seed.then_some(Origin::Unknown))
    }

    /// The objections for a caller that has the [`origin`](Self::origin) already, since a wrong seed takes long to rule out.
    pub fn objections_given(&self, curve: &Curve, order: &Integer, origin: Option<Origin>) -> Vec<String> {
        let mut objections = self.order_objections(curve, order);
        objections.extend(self.generator_objection(curve, order, objections.is_empty()));
        objections.extend(self.j_objection(curve));
        if let Some(seed) = self.seed.as_ref().filter(|_| origin == Some(Origin::Unrelated)) {
            objections.push(format!("the seed {seed} does not give the curve, by the rule of X9.62 or of Brainpool"));
        }
        objections
    }

    fn j_objection(&self, curve: &Curve) -> Option<String> {
        let (stated, j) = (self.j.as_ref()?, curve.j_invariant());
        let truth = if curve.field().degree() == 1 { format!(": j is {j}") } else { String::new() };
        (*stated != j).then(|| format!("the input states a j-invariant which differs from the curve{truth}"))
    }

    fn order_objections(&self, curve: &Curve, order: &Integer) -> Vec<String> {
        let mut objections = Vec::new();
        let mut object = |stated: String, truth: String| {
            objections.push(format!("the input states {stated}, which differs from the curve: {truth}"));
        };
        let with_cofactor = || self.cofactor.as_ref().map_or(String::new(), |h| format!(" with cofactor {h}"));
        let is_subgroup_order = |n: &Integer| match &self.cofactor {
            Some(h) => *n > 0 && Integer::from(n * h) == *order,
            None => *n > 0 && order.is_divisible(n),
        };
        if let Some(stated) = &self.order {
            let may_be_of_subgroup =
                self.cofactor.is_some() || self.generator.is_some() && self.subgroup_order.is_none();
            if stated != order && !(may_be_of_subgroup && is_subgroup_order(stated)) {
                object(format!("the order {stated}{}", with_cofactor()), format!("the order is {order}"));
            }
        }
        if let Some(n) = self.subgroup_order.as_ref().filter(|n| !is_subgroup_order(n)) {
            object(format!("the subgroup order {n}{}", with_cofactor()), format!("the order is {order}"));
        }
        let is_cofactor_tried =
            self.subgroup_order.is_some() || self.order.as_ref().is_some_and(|stated| stated != order);
        if let Some(h) = self.cofactor.as_ref().filter(|h| !is_cofactor_tried && (**h < 1 || !order.is_divisible(h))) {
            object(format!("the cofactor {h}"), format!("it does not divide the order {order}"));
        }
        if self.trace.is_some() || self.twist_order.is_some() {
            let trace = Integer::from(curve.field().order() + 1) - order;
            let twist_order = trace.clone() * 2 + order;
            if let Some(stated) = self.trace.as_ref().filter(|stated| **stated != trace) {
                object(format!("the trace {stated}"), format!("the trace is {trace} and the order is {order}"));
            }
            if let Some(stated) = self.twist_order.as_ref().filter(|stated| **stated != twist_order) {
                object(format!("the twist's order {stated}"), format!("the twist's order is {twist_order}"));
            }
        }
        objections
    }

    /// The order that the claims give the generator, when the group has this order and they agree with that.
    fn generator_order(&self, order: &Integer) -> Option<Integer> {
        match (&self.subgroup_order, &self.order, &self.cofactor) {
            (Some(n), ..) => Some(n.clone()),
            (None, _, Some(h)) => Some(Integer::from(order / h)),
            (None, stated, None) => stated.clone().filter(|stated| stated != order),
        }
    }

    fn generator_objection(&self, curve: &Curve, order: &Integer, are_orders_right: bool) -> Option<String> {
        let generator = self.generator.as_ref()?;
        let field = curve.plain_field();
        let points = match generator {
            Generator::Infinity => return Some("the generator is the point at infinity".into()),
            Generator::Affine(point) => Vec::from_iter(curve.contains(&field, point).then(|| point.clone())),
            Generator::Abscissa(x) => curve.points_above(&field, x),
        };
        if points.is_empty() {
            return Some("the generator is not on the curve".into());
        }
        // With no order of its own, a generator is that of the group or of its large subgroup.
        let Some(n) = are_orders_right.then(|| self.generator_order(order))? else {
            let is_large = points.iter().any(|point| has_large_order(curve, &field, point, order));
            return (!is_large).then(|| "the generator has a small order: it misses the group's largest prime".into());
        };
        let is_right = points.iter().any(|point| has_order(curve, &field, point, &n));
        (!is_right).then(|| format!("the generator has the wrong order: it differs from the stated {n}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn claims(values: &[(&str, i32)], generator: Option<Generator>) -> Claims {
        let get = |name| values.iter().find(|(known, _)| *known == name).map(|(_, value)| Integer::from(*value));
        let [order, subgroup_order, cofactor, trace, twist_order] = ["order", "n", "h", "trace", "twist"].map(get);
        Claims { order, subgroup_order, cofactor, trace, twist_order, generator, ..Claims::default() }
    }

    /// PARI: y² = x³ + x + 1 mod 101 has 105 points; (3, 43) has the order 7, (87, 24) the order 15 and (0, 1) the order 21.
    fn objections(claims: &Claims) -> Vec<String> {
        claims.objections(&Curve::weierstrass(101, 1, 1).unwrap(), &105.into())
    }

    #[test]
    fn true_claims_imply_the_order_and_false_ones_differ() {
        let curve = Curve::weierstrass(101, 1, 1).unwrap();
        let right: [&[_]; 6] = [
            &[("order", 105)],
            &[("order", 105), ("h", 15)],
            &[("order", 7), ("h", 15)],
            &[("n", 35), ("h", 3)],
            &[("trace", -3)],
            &[("twist", 99)],
        ];
        for claims in right.map(|values| claims(values, None)) {
            assert!(objections(&claims).is_empty() && claims.implied_order(&curve) == Some(105.into()), "{claims:?}");
        }
        assert_eq!(claims(&[("n", 7)], None).implied_order(&curve), None);
        assert_eq!(claims(&[("n", 53)], None).implied_order(&curve), Some(106.into()));
        let wrong: [&[_]; 9] = [
            &[("order", 7)],
            &[("order", 105), ("h", 2)],
            &[("order", 105), ("h", 0)],
            &[("n", 105), ("h", 3)],
            &[("n", -35), ("h", -3)],
            &[("n", 11)],
            &[("n", 0)],
            &[("order", 105), ("trace", 3)],
            &[("twist", 105)],
        ];
        for claims in wrong.map(|values| claims(values, None)) {
            assert!(matches!(&objections(&claims)[..], [only] if only.contains("differs")), "{claims:?}");
        }
    }

    #[test]
    fn a_generator_lies_on_the_curve_and_has_its_order() {
        let point = |x: i32, y: i32| Some(Generator::Affine([x.into(), y.into()]));
        let abscissa = |x: i32| Some(Generator::Abscissa(x.into()));
        let cases: [(&[_], _, &str); 12] = [
            (&[("n", 7)], point(3, 43), ""),
            (&[("order", 7)], abscissa(3), ""),
            (&[("order", 105), ("h", 5)], point(0, 1), ""),
            (&[("order", 105)], point(0, 1), ""),
            (&[("n", 7)], point(0, 1), "wrong order"),
            (&[("n", 21)], point(3, 43), "wrong order"),
            (&[("order", 105)], point(87, 24), "small order"),
            (&[("trace", -3)], abscissa(87), "small order"),
            (&[("n", 15)], point(87, 24), ""),
            (&[], point(3, 44), "not on the curve"),
            (&[], abscissa(1), "not on the curve"),
            (&[], Some(Generator::Infinity), "infinity"),
        ];
        for (values, generator, fault) in cases {
            let found = objections(&claims(values, generator)).concat();
            assert!(found.contains(fault) && found.is_empty() == fault.is_empty(), "{values:?}: {found}");
        }
    }

    #[test]
    fn a_stated_j_is_that_of_the_curve() {
        // PARI: ellinit([1, 1], 101).j.
        let stating = |j: i32| Claims { j: Some(j.into()), ..Claims::default() };
        assert!(objections(&stating(34)).is_empty() && stating(34).checked(&105.into()) == ["j"]);
        assert!(objections(&stating(5)).concat().ends_with("j is 34"));
    }

    #[test]
    fn the_points_above_an_abscissa_are_those_of_the_equation() {
        let curves = [
            Curve::long_weierstrass(2, [1, 0, 0, 0, 1]),
            Curve::long_weierstrass(13, [1, 2, 3, 4, 5]),
            Curve::montgomery(13, 3, 2),
            Curve::edwards(13, 2, 4),
        ];
        for curve in curves.map(Result::unwrap) {
            let (field, p) = (curve.plain_field(), curve.p().to_i32().unwrap());
            for point in (0..p * p).map(|n| [n / p, n % p].map(Integer::from)) {
                assert_eq!(curve.points_above(&field, &point[0]).contains(&point), curve.contains(&field, &point));
            }
        }
    }
}
