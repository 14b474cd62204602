//! JSON and JSON Lines: our own output, ecgen's, std-curves', and flat objects of parameters.
//!
//! Values are taken as raw text, so that a bare number keeps every digit and a repeated key is noticed.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::Drafts;
use super::draft::{Draft, Hints, Key};
use super::lines::Line;
use crate::error::{Error, Result, refuse};
use crate::format::names::NORMAL_BASIS;

const MAX_DEPTH: usize = 64;

/// The members of an object, in order.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Collector;

        impl<'de> Visitor<'de> for Collector {
            type Value = Members<'de>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Members<'de>, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Members)
            }
        }
        deserializer.deserialize_map(Collector)
    }
}

fn members(value: &RawValue) -> Option<Vec<(String, &RawValue)>> {
    serde_json::from_str::<Members>(value.get()).ok().map(|members| members.0)
}

fn elements(value: &RawValue) -> Option<Vec<&RawValue>> {
    serde_json::from_str(value.get()).ok()
}

fn member<'a>(value: &'a RawValue, wanted: &str) -> Option<&'a RawValue> {
    members(value)?.into_iter().find(|(label, _)| label.eq_ignore_ascii_case(wanted)).map(|(_, value)| value)
}

/// std-curves' `"poly": [{"power": …, "coeff": …}, …]`, as a polynomial in z.
fn polynomial(value: &RawValue) -> Option<String> {
    let term = |term| {
        let [coefficient, power] = ["coeff", "power"].map(|label| member(term, label).map_or("?".into(), scalar));
        format!("({coefficient})*z^{power}")
    };
    Some(elements(member(value, "poly")?)?.into_iter().map(term).chain(["0".into()]).collect::<Vec<_>>().join("+"))
}

/// The field of std-curves or of ecgen.
fn read_field(field: &RawValue, draft: &mut Draft) {
    let text = |label: &str| member(field, label).map(scalar);
    let kind = text("type").map(|kind| kind.to_lowercase());
    let ecgen = text("m").map(|m| {
        let exponents = ["e1", "e2", "e3"].into_iter().filter_map(&text).filter(|e| e.trim_matches(['(', ')']) != "0");
        exponents.chain([m]).fold("1".to_owned(), |sum, e| format!("z^{e}+{sum}"))
    });
    let modulus = polynomial(field).or(ecgen);
    match kind.as_deref().unwrap_or(if text("m").is_some() { "binary" } else { "prime" }) {
        _ if text("basis").is_some_and(|basis| !basis.to_lowercase().starts_with("poly")) => draft.spoil(NORMAL_BASIS),
        kind if kind.starts_with("prime") && ["poly", "base"].into_iter().all(|label| text(label).is_none()) => {}
        "binary" if modulus.is_some() => draft.set(Key::P, "2"),
        "extension" if modulus.is_some() => draft.set(Key::P, &text("base").unwrap_or_default()),
        _ => draft.spoil(super::EXTENSION_FIELD),
    }
    if let Some(modulus) = modulus {
        draft.set(Key::Modulus, &modulus);
        draft.set(Key::Degree, &text("degree").unwrap_or_default());
    }
    for (_, p) in members(field).into_iter().flatten().filter(|(label, _)| Key::from_label(label) == Some(Key::P)) {
        draft.set(Key::P, &scalar(p));
    }
}

/// A string, a number, or std-curves' `{"raw": …}` or `{"poly": …}`. A bare number is decimal whatever else the file
/// holds.
fn scalar(value: &RawValue) -> String {
    if let Some(polynomial) = polynomial(value) {
        return polynomial;
    }
    match member(value, "raw").unwrap_or(value).get() {
        "null" => String::new(),
        text => serde_json::from_str(text).unwrap_or_else(|_| format!("({text})")),
    }
}

/// Reads one curve's object into `draft`. Objects that list curves add those to `drafts` instead.
fn read_object(object: Vec<(String, &RawValue)>, draft: &mut Draft, drafts: &mut Vec<Draft>) -> Result<()> {
    let is_isogeny = object.iter().any(|(label, _)| label == "kernel");
    for (label, value) in object {
        let (label, inner) = (label.to_lowercase(), members(value));
        match (&label[..], inner) {
            ("curves", _) => read_value(value, drafts)?,
            ("field", Some(_)) => read_field(value, draft),
            ("field", None) => draft.set(Key::P, &scalar(value)),
            ("params" | "parameters" | "curve" | "coefficients", Some(inner)) => read_object(inner, draft, drafts)?,
            ("ainvs" | "a_invariants" | "coefficients", None) => {
                draft.set_long(&elements(value).unwrap_or_default().into_iter().map(scalar).collect::<Vec<_>>())
            }
            ("characteristics", Some(_)) => {
                draft.set(Key::Seed, &member(value, "seed").map(scalar).unwrap_or_default())
            }
            ("degree", _) if is_isogeny => {}
            ("generator" | "g" | "basepoint" | "base_point", Some(point)) => {
                for (label, coordinate) in point {
                    match &label.to_lowercase()[..] {
                        "x" | "u" => draft.set(Key::Gx, &scalar(coordinate)),
                        "y" | "v" => draft.set(Key::Gy, &scalar(coordinate)),
                        _ => {}
                    }
                }
            }
            ("generator" | "g" | "basepoint" | "base_point", None) if value.get().starts_with('[') => {
                for (key, coordinate) in [Key::Gx, Key::Gy].into_iter().zip(elements(value).unwrap_or_default()) {
                    draft.set(key, &scalar(coordinate));
                }
            }
            ("error", _) => draft.spoil("the object reports an error in place of a curve"),
            ("radix" | "base", None) => {
                draft.hints = Hints::of(&format!("radix:{}", scalar(value).trim_matches(['(', ')'])))
            }
            _ => match Key::from_label(&label) {
                Some(key) => draft.set(key.given(&label, &scalar(value)), &scalar(value)),
                None => draft.set_if_form(&label, &scalar(value)),
            },
        }
    }
    Ok(())
}

fn read_value(value: &RawValue, drafts: &mut Vec<Draft>) -> Result<()> {
    if let Some(elements) = elements(value) {
        return elements.into_iter().try_for_each(|element| read_value(element, drafts));
    }
    let (mut draft, before) = (Draft::default(), drafts.len());
    match members(value) {
        Some(object) => read_object(object, &mut draft, drafts)?,
        None => draft.spoil("a curve must be a JSON object"),
    }
    if drafts.len() == before {
        drafts.push(draft);
    }
    Ok(())
}

/// Refuses deep nesting before any value is read, since each level reads the ones below it again.
fn check_depth(text: &str) -> Result<()> {
    let (mut depth, mut in_string, mut is_escaped) = (0usize, false, false);
    for byte in text.bytes() {
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'\\' => is_escaped = in_string,
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string && depth == MAX_DEPTH => {
                refuse!("the JSON is nested too deeply; the limit is {MAX_DEPTH} levels")
            }
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

/// People add comments on lines of their own.
pub fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#') || line.trim_start().starts_with("//")
}

/// Whether a text begins as an object or a list of them.
pub fn starts_value(text: &str) -> bool {
    let mut marks = text.lines().filter(|line| !is_comment(line)).flat_map(str::chars).filter(|c| !c.is_whitespace());
    matches!([marks.next(), marks.next()], [Some('{'), Some('"' | '\'' | '}')] | [Some('['), Some('{' | ']')])
}

/// The curves of one or more JSON values.
pub fn document(text: &str) -> Result<Vec<Draft>> {
    let lines: Vec<&str> = text.lines().map(|line| if is_comment(line) { "" } else { line }).collect();
    let text = &lines.join("\n");
    check_depth(text)?;
    let mut drafts = Vec::new();
    for value in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>() {
        read_value(value.map_err(|error| Error::Input(format!("malformed JSON: {error}")))?, &mut drafts)?;
    }
    Ok(drafts)
}

pub fn is_whole_object(line: &str) -> bool {
    line.trim_start().starts_with('{') && serde_json::from_str::<&RawValue>(line).is_ok()
}

/// JSON Lines. A line that is malformed is a bad row.
pub fn stream<'a>(lines: impl Iterator<Item = Result<Line>> + Send + 'a) -> Drafts<'a> {
    let of_line = |(number, line): Line| {
        let mut drafts = document(&line).unwrap_or_else(|error| vec![Draft::spoiled(error.to_string())]);
        drafts.iter_mut().for_each(|draft| draft.line = Some(number));
        drafts.into_iter().map(Ok).collect()
    };
    Box::new(lines.flat_map(move |line| line.map_or_else(|error| vec![Err(error)], of_line)))
}
