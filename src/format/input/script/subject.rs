//! Which curves a script is about: those whose orders it asks for; or else those that it ends with; or else the
//! ones that its dictionaries or its variables p, a and b give.

use std::rc::Rc;

use serde_json::{Map, Value as Json};

use super::state::Script;
use super::value::{Equation, ScriptCurve, Value};
use crate::curve::Curve;
use crate::error::{Result, refuse};
use crate::format::algebra::Ring;
use crate::format::input::draft::Draft;
use crate::format::input::hints::Hints;
use crate::format::input::json;
use crate::format::input::key::Key;

/// Each is compared with all the others.
const MAX_CURVES: usize = 1000;

/// A number as a draft holds it. The parentheses settle its radix.
fn text(value: &Value) -> Option<String> {
    let number = value.constant().ok()?;
    match number.ring() {
        Ring::Rationals => number.rational().map(|number| format!("({number})")),
        Ring::Residues(_) => number.number().map(|number| format!("({number})")),
        Ring::Extension(field) => number.number().map(|number| format!("({})", field.element_text(&number))),
    }
}

/// Labelled values as an object of JSON. A letter in lower case goes before its capital, which is often a point.
fn object(fields: &[(&str, &Value)]) -> Result<Json> {
    let (has, mut object) = (|label: &str| fields.iter().any(|(known, _)| *known == label), Map::new());
    for &(label, value) in fields {
        let key = Key::from_label(label);
        let is_shadowed =
            label.len() == 1 && label != label.to_lowercase() && has(&label.to_lowercase()) && text(value).is_none();
        // Beside b, a d is a private key. A j is more often an index than an invariant.
        if is_shadowed || key == Some(Key::D) && has("b") || key == Some(Key::J) {
            continue;
        }
        let ring = if let Value::Ring(ring, _) = value { Some(ring.clone()) } else { None };
        match ring.or_else(|| Some(value.constant().ok()?.ring().clone())) {
            Some(Ring::Extension(_)) => refuse!("the script has an extension field, but makes no curve over it"),
            Some(Ring::Residues(p)) if key.is_some() || !has("p") => {
                object.insert(format!("p ({label})"), format!("({p})").into());
            }
            _ => {}
        }
        match as_json(value)? {
            Json::Null if key.is_some_and(|key| key.is_defining() && key != Key::C) => {
                return Err(value.is_not("a number"));
            }
            Json::Null if matches!(value, Value::Unknown(_)) && key.is_none() => {
                object.insert(label.into(), "?".into())
            }
            json => object.insert(label.into(), json),
        };
    }
    Ok(object.into())
}

fn as_json(value: &Value) -> Result<Json> {
    match value {
        Value::Text(text) => Ok(text[..].into()),
        Value::List(items) => items.iter().map(as_json).collect(),
        Value::Record(fields) => object(&fields.iter().map(|(label, value)| (&label[..], value)).collect::<Vec<_>>()),
        _ => Ok(text(value).into()),
    }
}

/// The curves of a script that calls no constructor.
fn from_variables<'t>(script: &mut Script<'t>, variables: &[(&'t str, Value)], hints: Hints) -> Result<Vec<Draft>> {
    let has_record = |value: &Value| value.parts().iter().any(|part| matches!(part, Value::Record(_)));
    let shown = Value::List(script.shown.iter().filter(|value| has_record(value)).cloned().collect());
    let mut fields: Vec<(&str, &Value)> = variables.iter().map(|(name, value)| (*name, value)).collect();
    for &(name, _) in variables.iter().filter(|(_, value)| has_record(value)) {
        script.mentions.add_root(name);
    }
    fields.push(("", &shown));
    let others: Vec<_> =
        fields.iter().filter(|(name, value)| has_record(value) || Key::from_label(name).is_none()).collect();
    let hints = hints.without_polynomials(|letter| script.variable(letter).is_some());
    let read = |fields: &[(&str, &Value)]| json::document(&object(fields)?.to_string(), &hints);
    let mut drafts = read(&others.into_iter().copied().collect::<Vec<_>>())?;
    if !drafts.iter().all(Draft::is_whole) {
        let is_defining = |name: &&str| Key::from_label(name).is_some_and(|key| key.is_defining() || key == Key::Q);
        let names = variables.iter().map(|(name, _)| *name).chain(["a", "b", "d", "a1", "a2", "a3", "ainvs"]);
        names.filter(|name| is_defining(name) || *name == "ainvs").for_each(|name| script.mentions.add_root(name));
        script.mentions.check()?;
        if script.mentions.assignments_to("p") > 1 {
            refuse!("there are two values for p, and no constructor to tell which curve is meant");
        }
        drafts = read(&fields)?;
    }
    if drafts.iter().all(Draft::is_empty) {
        refuse!("no curve was found: the script has neither a constructor nor the variables p, a and b");
    }
    script.mentions.check().map(|()| drafts)
}

fn finite(curve: &ScriptCurve) -> Option<&Curve> {
    if let Equation::Finite(curve) = &curve.equation { Some(curve) } else { None }
}

/// The distinct curves over finite fields.
fn distinct<'c>(all: impl Iterator<Item = &'c Rc<ScriptCurve>>) -> Result<Vec<&'c Rc<ScriptCurve>>> {
    let mut curves = Vec::<&Rc<ScriptCurve>>::new();
    for curve in all.filter(|curve| finite(curve).is_some()) {
        if curves.len() == MAX_CURVES {
            refuse!("the script has too many curves; the limit is {MAX_CURVES}, and a table has none");
        }
        if curves.iter().all(|known| finite(known) != finite(curve)) {
            curves.push(curve);
        }
    }
    Ok(curves)
}

fn from_curve(script: &Script, subject: &Rc<ScriptCurve>, curve: &Curve) -> Draft {
    let mut draft = Draft::of_curve(curve.clone());
    if let Some((_, order)) = script.stated_orders.iter().rfind(|(own, _)| Rc::ptr_eq(own, subject)) {
        draft.set(Key::Order, &format!("({order})"));
    }
    if let Some(Value::Point(own, point)) = script.variable("G")
        && let [x, y] = &point[..]
        && Rc::ptr_eq(&own, subject)
        && !own.is_derived
    {
        let coordinate = |x: &Value| text(&Value::exact(x.constant().ok()?.into_ring(&Ring::of(curve.field())).ok()?));
        for (key, value) in [(Key::Gx, x), (Key::Gy, y)] {
            draft.set(key, &coordinate(value).unwrap_or_default());
        }
    }
    draft.is_interpreted = true;
    draft
}

pub fn drafts(mut script: Script, hints: Hints) -> Result<Vec<Draft>> {
    script.mentions.check()?;
    let mut variables: Vec<_> =
        script.variables.iter().map(|(name, (line, value))| (*line, *name, value.clone())).collect();
    variables.sort_by_key(|&(line, name, _)| (line, name));
    let variables: Vec<_> = variables.into_iter().map(|(_, name, value)| (name, value)).collect();
    let values = variables.iter().map(|(_, value)| value).chain(&script.shown).flat_map(Value::parts);
    let mut last: Vec<_> =
        values.filter_map(|value| if let Value::Curve(curve) = value { Some(curve) } else { None }).collect();
    last.sort_by_key(|curve| curve.line);
    let asked = distinct(script.asked.iter())?;
    for (line, curve) in &script.asked_at_points {
        if asked.iter().all(|known| finite(known) != finite(curve)) {
            refuse!("line {line}: the script asks for the order of a point, not of its curve; point-order gives that");
        }
    }
    let subjects = if asked.is_empty() { distinct(last.iter().copied())? } else { asked };
    if let Some(derived) =
        subjects.iter().find(|curve| curve.is_derived && script.asked.is_empty() && subjects.len() > 1)
    {
        refuse!("line {}: this curve is made from another, and the script asks for the order of neither", derived.line);
    }
    match (&subjects[..], last.first()) {
        ([], Some(curve)) => refuse!("line {}: the curve is over the rationals; reduce it modulo a prime", curve.line),
        ([], None) if script.has_made_curve => {
            refuse!("the script makes a curve, but neither keeps it nor asks for its order")
        }
        ([], None) => {
            let mut drafts = from_variables(&mut script, &variables, hints)?;
            drafts.iter_mut().for_each(|draft| draft.is_interpreted = true);
            Ok(drafts)
        }
        _ => Ok(subjects.iter().filter_map(|subject| Some(from_curve(&script, subject, finite(subject)?))).collect()),
    }
}
