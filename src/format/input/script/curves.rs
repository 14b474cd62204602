//! The calls that make a curve, change it, or ask for its order, and those that only look at it or at its points.

use std::rc::Rc;

use rug::Integer;

use super::state::Script;
use super::value::{Call, Equation, ScriptCurve, Value};
use crate::curve::{Curve, Model};
use crate::error::{Result, refuse};
use crate::field::FiniteField;
use crate::format::algebra::{Quantity, Ring};
use crate::format::syntax::{Language, is_listed};

/// With a curve and nothing else, these give its order or something that is as good.
const ORDERS: &str = ".order .cardinality .count_points .trace_of_frobenius .cardinality_pari .cardinality_bsgs \
    .cardinality_exhaustive order ellcard ellsea ellap ellgroup .no .cyc # Order FactoredOrder Trace TraceOfFrobenius SEA";
/// So do these, as a list or a group of points.
const GROUPS: &str = ".abelian_group .points .rational_points AbelianGroup";
/// With a curve or a point and then numbers, these give numbers that say nothing of another curve.
const PROPERTIES: &str = ".j_invariant .invariants discrete_log .discrete_log .log elllog .discriminant .a_invariants .ainvs .a1 .a2 .a3 .a4 .a6 .is_supersingular \
    .is_ordinary .is_on_curve .is_x_coord .xy .x .y .is_zero .j .disc random ellisoncurve ellordinate ellmul elladd \
    ellissupersingular jInvariant Discriminant aInvariants IsSupersingular IsOrdinary";

fn ring_of(value: &Value) -> Result<Ring> {
    match value {
        Value::Ring(ring, _) => Ok(ring.clone()),
        // GP names a field by its order or by an element.
        _ => value.constant().map(|x| x.integer().map_or_else(|| x.ring().clone(), Ring::Residues)),
    }
}

fn number_in(ring: &Ring, value: &Value) -> Result<Integer> {
    Ok(value.constant()?.into_ring(ring)?.number().unwrap_or_default())
}

impl Script<'_> {
    fn finite_field(&mut self, ring: &Ring) -> Result<FiniteField> {
        match ring {
            Ring::Rationals => refuse!("the curve is over the rationals; reduce it modulo a prime"),
            Ring::Residues(p) => self.calculator.spend(1 << 16).and_then(|()| FiniteField::prime(p.clone())),
            Ring::Extension(field) => self.calculator.spend(1 << 16).map(|()| field.clone()),
        }
    }

    fn curve(&mut self, equation: Equation, is_derived: bool) -> Rc<ScriptCurve> {
        self.has_made_curve = true;
        Rc::new(ScriptCurve { equation, line: self.line, is_derived })
    }

    /// The curve over the field that is named, or else over that of its coefficients.
    fn construct(&mut self, coefficients: &[Value], field: Option<&Value>) -> Result<Rc<ScriptCurve>> {
        let own = coefficients.iter().map(|c| Ok(c.constant()?.ring().clone())).collect::<Result<Vec<_>>>()?;
        let widest = own.into_iter().reduce(|ring, other| if ring.takes(&other) { ring } else { other });
        let ring = field.map(ring_of).transpose()?.or(widest).unwrap_or(Ring::Rationals);
        if ring == Ring::Rationals {
            coefficients.iter().try_for_each(|c| number_in(&ring, c).map(drop))?;
            return Ok(self.curve(Equation::Rational(coefficients.to_vec()), false));
        }
        let field = self.finite_field(&ring)?;
        let numbers = coefficients.iter().map(|c| number_in(&ring, c)).collect::<Result<Vec<_>>>()?;
        let model = match (&numbers[..], <[Integer; 5]>::try_from(numbers.clone())) {
            ([a, b], _) => Model::Weierstrass { a: a.clone(), b: b.clone() },
            (_, Ok(ainvs)) => Model::Long(ainvs),
            _ => refuse!("a curve has two or five coefficients, not {}", numbers.len()),
        };
        Ok(self.curve(Equation::Finite(Curve::with_model(field, model)?), false))
    }

    /// The curve that the language gives for a j-invariant. Sage's is GP's twisted by −1, if there is a choice.
    fn with_j(&mut self, j: &Quantity, field: Option<&Value>) -> Result<Rc<ScriptCurve>> {
        let (ring, is_gp) = (field.map_or(Ok(j.ring().clone()), ring_of)?, self.language == Language::Gp);
        let (field, number) = (self.finite_field(&ring)?, number_in(&ring, &Value::exact(j.clone()))?);
        let (p, mut curve) = (field.p(), Curve::with_j(field.clone(), &number)?);
        let is_special = *p <= 3 || number.is_zero() || number == Integer::from(1728) % p;
        if is_gp && is_special && j.rational().is_some_and(|j| *p <= 3 || j != 0 && j != 1728) {
            refuse!("the curve over the rationals with this j is singular mod p");
        }
        if !is_gp && !is_special {
            curve = curve.twist(Some(&(p.clone() - 1)))?;
        }
        Ok(self.curve(Equation::Finite(curve), false))
    }

    /// A curve over the rationals reduced, or one over F_p taken to an extension.
    fn over(&mut self, curve: &Rc<ScriptCurve>, field: &Value) -> Result<Rc<ScriptCurve>> {
        let (own, ring) = match &curve.equation {
            Equation::Rational(coefficients) => return self.construct(coefficients, Some(field)),
            Equation::Finite(own) => (own, ring_of(field)?),
        };
        match Ring::of(own.field()) {
            same if same == ring => Ok(curve.clone()),
            base if ring.takes(&base) => {
                let extended = Curve::with_model(self.finite_field(&ring)?, own.model().clone())?;
                Ok(self.curve(Equation::Finite(extended), true))
            }
            _ => refuse!("a curve is followed only from F_p to an extension field"),
        }
    }

    fn ask(&mut self, curve: &Rc<ScriptCurve>) -> Value {
        self.asked.push(curve.clone());
        self.unknown("a value depends on the order of a curve, which is not counted here")
    }

    /// The result of a call, if it makes a curve or asks for an order.
    pub fn on_curves(&mut self, call: &Call) -> Result<Option<Value>> {
        let (name, is_gp) = (&call.name[..], self.language == Language::Gp);
        let is_plain_call = call.keywords.is_empty();
        let made = match (name, &call.positional[..], call.keyword("j")) {
            ("EllipticCurve", field @ ([] | [Value::Ring(..)]), Some(j)) if call.has_only(&["j"]) => {
                self.with_j(&j.constant()?, field.first())
            }
            (_, [Value::Curve(curve), rest @ ..], _) => return self.on_curve(call, curve, rest),
            _ if !is_plain_call => return Ok(None),
            ("EllipticCurve_from_j", [j], _) => self.with_j(&j.constant()?, None),
            ("ellfromj", [j], _) => return Ok(Some(Value::FromJ(j.constant()?))),
            ("ellinit", [Value::FromJ(j), field @ ..], _) if field.len() <= 1 => self.with_j(j, field.first()),
            ("ellinit", [Value::List(items), field @ ..], _) if is_gp && field.len() <= 1 => match &items[..] {
                [j] => self.with_j(&j.constant()?, field.first()),
                _ => self.construct(items, field.first()),
            },
            ("EllipticCurve", [Value::List(items)], _) => self.construct(items, None),
            ("EllipticCurve", [field @ Value::Ring(..), Value::List(items)], _) => self.construct(items, Some(field)),
            ("EllipticCurve" | "ellinit", [.., unknown @ Value::Unknown(_)] | [unknown @ Value::Unknown(_), ..], _) => {
                Err(unknown.is_not(""))
            }
            _ => return Ok(None),
        };
        made.map(|curve| Some(Value::Curve(curve)))
    }

    /// The same for a call whose first argument is a curve.
    fn on_curve(&mut self, call: &Call, curve: &Rc<ScriptCurve>, rest: &[Value]) -> Result<Option<Value>> {
        let name = &call.name[..];
        let allowed: &[&str] = match name {
            ".order" | ".cardinality" => &["algorithm", "extension_degree"],
            ".set_order" => &["check", "num_checks"],
            ".quadratic_twist" => &["D"],
            _ => &[],
        };
        let finite = if let Equation::Finite(own) = &curve.equation { Some(own) } else { None };
        let degree = call.keyword("extension_degree").map(Value::integer).transpose()?.filter(|degree| *degree != 1);
        Ok(Some(match (name, rest, finite) {
            _ if !call.has_only(allowed) => return Ok(None),
            (".order" | ".cardinality", [], Some(own)) if degree.is_some() => {
                let field = self.field(own.p(), degree.map(|degree| degree * own.field().degree()), None)?;
                self.over(curve, &field).map(|extended| self.ask(&extended))?
            }
            (_, [], Some(_)) if is_listed(name, ORDERS) => self.ask(curve),
            (_, [], Some(_)) if is_listed(name, GROUPS) => {
                self.ask(curve);
                Value::Points(curve.clone())
            }
            ("ellcard" | "ellap" | "ellgroup" | ".Np" | ".ap", [p], _) => {
                self.over(curve, &Value::exact(p.integer()?)).map(|reduced| self.ask(&reduced))?
            }
            ("()", [field @ Value::Ring(..)], _) if self.language == Language::Magma => {
                Value::Curve(self.over(curve, field)?)
            }
            ("ellinit", [], _) => Value::Curve(curve.clone()),
            ("ellinit" | ".reduction", [field], _)
            | (
                ".change_ring" | ".base_extend" | "ChangeRing" | "BaseChange" | "BaseExtend",
                [field @ Value::Ring(..)],
                _,
            ) => Value::Curve(self.over(curve, field)?),
            (".quadratic_twist" | "QuadraticTwist" | "elltwist", [] | [_], Some(own)) => {
                let d = rest.first().or(call.keyword("D")).map(|d| number_in(&Ring::of(own.field()), d)).transpose()?;
                // In characteristic 2, and in GP, the argument has other meanings.
                if d.is_some() && (*own.p() == 2 || name == "elltwist") {
                    return Ok(None);
                }
                self.calculator.spend(1 << 16)?;
                Value::Curve(self.curve(Equation::Finite(own.twist(d.as_ref())?), true))
            }
            (".set_order", [order], Some(_)) => {
                self.stated_orders.extend(order.integer().map(|order| (curve.clone(), order)));
                self.uncomputed(name, [])
            }
            (".base_field" | ".base_ring" | "BaseRing" | "BaseField", [], Some(own)) => {
                Value::Ring(Ring::of(own.field()), None)
            }
            (".j_invariant" | ".j", [], Some(own)) => Value::exact(Quantity::numbered(own.field(), &own.j_invariant())),
            (".a4" | ".a6", [], Some(own)) if !curve.is_derived => Value::exact(Quantity::numbered(
                own.field(),
                &own.model().long_form()[if name == ".a4" { 3 } else { 4 }],
            )),
            _ => return Ok(None),
        }))
    }

    /// The result of a call, if it only looks at a curve or at its points.
    pub fn on_points(&mut self, call: &Call) -> Option<Value> {
        let (name, (first, rest)) = (&call.name[..], call.positional.split_first()?);
        let (Value::Curve(curve) | Value::Point(curve, _) | Value::Points(curve)) = first else { return None };
        let coordinates = if let [Value::List(items)] = rest { &items[..] } else { rest };
        let is_number = |value: &Value| value.is_plain() || matches!(value, Value::List(_) | Value::Point(..));
        (call.keywords.is_empty() && rest.iter().flat_map(Value::parts).all(is_number)).then_some(())?;
        Some(match (name, first, rest) {
            ("()" | ".point", Value::Curve(_), _) => Value::Point(curve.clone(), coordinates.to_vec()),
            (".gen" | ".lift_x" | ".random_point" | ".random_element" | "Random", Value::Curve(_), _) => {
                Value::Point(curve.clone(), Vec::new())
            }
            (".gens" | "Generators", Value::Curve(_), []) => Value::Points(curve.clone()),
            (".order" | ".additive_order" | "Order", Value::Point(..), []) | ("ellorder", Value::Curve(_), [_]) => {
                self.asked_at_points.push((self.line, curve.clone()));
                self.uncomputed("the order of a point", [])
            }
            _ if is_listed(name, PROPERTIES) => self.uncomputed(name, []),
            _ => return None,
        })
    }
}
