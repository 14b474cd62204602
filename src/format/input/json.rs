//! JSON and JSON Lines: our own output, ecgen's, std-curves', and objects of parameters at any depth.
//!
//! Values are taken as raw text, so that a bare number keeps every digit and a repeated key is noticed.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::Drafts;
use super::draft::Draft;
use super::hints::Hints;
use super::key::Key;
use super::lines::Line;
use crate::error::{Error, Result, refuse};
use crate::format::names::{NORMAL_BASIS, is_known};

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

/// A value whose text opens with this mark. Asking serde for another type would cost the making of an error.
fn typed<'a, T: Deserialize<'a>>(text: &'a str, mark: char) -> Option<T> {
    text.starts_with(mark).then(|| serde_json::from_str(text).ok())?
}

fn members(value: &RawValue) -> Option<Vec<(String, &RawValue)>> {
    typed::<Members>(value.get(), '{').map(|members| members.0)
}

fn elements(value: &RawValue) -> Option<Vec<&RawValue>> {
    typed(value.get(), '[')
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

/// The members that say nothing of a curve by their labels, but may hold curves or hints.
type Others<'a> = Vec<(String, &'a RawValue)>;

/// The object of a field, as std-curves or ecgen has it, or with `p` and a `degree`.
fn read_field<'a>(field: &'a RawValue, draft: &mut Draft, others: &mut Others<'a>) {
    let text = |label: &str| member(field, label).map(scalar);
    let is_binary = text("type").is_some_and(|kind| kind.eq_ignore_ascii_case("binary"));
    let ecgen = text("m").filter(|_| text("e1").is_some()).map(|m| {
        let exponents = ["e1", "e2", "e3"].into_iter().filter_map(&text).filter(|e| e.trim_matches(['(', ')']) != "0");
        exponents.chain([m]).fold("1".to_owned(), |sum, e| format!("z^{e}+{sum}"))
    });
    if is_binary || ecgen.is_some() {
        draft.set(Key::P, "2");
    }
    draft.set(Key::Modulus, &polynomial(field).or(ecgen).unwrap_or_default());
    for (label, value) in members(field).unwrap_or_default() {
        match (&label.to_lowercase()[..], Key::from_label(&label)) {
            ("basis", _) if !scalar(value).to_lowercase().starts_with("poly") => draft.spoil(NORMAL_BASIS),
            ("base", _) => draft.set(Key::P, &scalar(value)),
            ("degree", _) => draft.set(Key::Degree, &scalar(value)),
            ("poly", _) if polynomial(field).is_some() => {}
            (_, Some(key @ (Key::P | Key::Modulus))) => draft.set_labelled(Some(key), &label, &scalar(value)),
            ("d", _) => others.push(("degree".into(), value)),
            _ if label.len() == 1 => others.push((label, value)),
            _ => others.push((format!("field {label}"), value)),
        }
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
        text => typed(text, '"').unwrap_or_else(|| format!("({text})")),
    }
}

/// Reads the members of an object that describe one curve.
fn read_object<'a>(object: Others<'a>, draft: &mut Draft, others: &mut Others<'a>) {
    let is_isogeny = object.iter().any(|(label, _)| label == "kernel");
    let has_field_type = object.iter().any(|(label, field)| label == "field" && member(field, "type").is_some());
    for (label, value) in object {
        let (label, inner, is_list) = (label.to_lowercase(), members(value), value.get().starts_with('['));
        match (&label[..], inner) {
            ("field", Some(_)) => read_field(value, draft, others),
            ("field", None) if !scalar(value).starts_with(char::is_alphabetic) => draft.set(Key::P, &scalar(value)),
            ("params" | "parameters" | "curve" | "coefficients", Some(inner)) => read_object(inner, draft, others),
            ("ainvs" | "a_invariants" | "coefficients", None) => {
                draft.set_long(&elements(value).unwrap_or_default().into_iter().map(scalar).collect::<Vec<_>>())
            }
            ("characteristics", Some(_)) => {
                draft.set(Key::Seed, &member(value, "seed").map(scalar).unwrap_or_default());
                others.push((label, value));
            }
            ("degree", _) if is_isogeny => {}
            // std-curves' prose tells of towers and bases that are not the curve's own.
            ("desc", None) if has_field_type => {}
            ("generator" | "g" | "basepoint" | "base_point", Some(point)) => {
                for (label, coordinate) in point {
                    match &label.to_lowercase()[..] {
                        "x" | "u" => draft.set(Key::Gx, &scalar(coordinate)),
                        "y" | "v" => draft.set(Key::Gy, &scalar(coordinate)),
                        _ => others.push((label, coordinate)),
                    }
                }
            }
            ("generator" | "g" | "basepoint" | "base_point", None) if is_list => {
                for (key, coordinate) in [Key::Gx, Key::Gy].into_iter().zip(elements(value).unwrap_or_default()) {
                    draft.set(key, &scalar(coordinate));
                }
            }
            // RFC 8037 says which Ed448 a web key is on.
            ("crv", None) if scalar(value) == "Ed448" => draft.set(Key::Name, "edwards448"),
            ("error", _) if value.get() != "null" => draft.spoil("the object reports an error in place of a curve"),
            ("radix" | "base", None) => {
                draft.hints.merge(&Hints::of_words(&format!("radix:{}", scalar(value).trim_matches(['(', ')']))))
            }
            (_, inner) => match Key::from_label(&label) {
                key if (inner.is_some() || is_list) && !key.is_some_and(Key::is_number) => others.push((label, value)),
                key => draft.set_labelled(key, &label, &scalar(value)),
            },
        }
    }
}

/// Adds the curves in a value to `drafts`. If there are none, its hints go to `outer`, the object that it lies in.
/// A value with no label, or in a list of `curves`, has to have a curve.
fn read_value(label: Option<&str>, value: &RawValue, outer: &mut Draft, drafts: &mut Vec<Draft>) {
    if let Some(elements) = elements(value) {
        return elements.into_iter().for_each(|element| read_value(label, element, outer, drafts));
    }
    let (label, mut draft, mut others) = (label.filter(|label| *label != "curves"), Draft::default(), Vec::new());
    match (members(value), label) {
        (Some(object), _) => read_object(object, &mut draft, &mut others),
        (None, Some(label)) => return outer.hints.add_pair(None, label, &scalar(value)),
        (None, None) => draft.spoil("a curve must be a JSON object"),
    }
    let before = drafts.len();
    others.into_iter().for_each(|(label, value)| read_value(Some(&label), value, &mut draft, drafts));
    // The label of a whole object may be a title, such as `twist over Fp2`.
    draft.hints.add_text(None, label.filter(|label| !label.contains("degree")).unwrap_or_default());
    drafts[before..].iter_mut().for_each(|inner| inner.inherit(&draft));
    // Beside other curves, a p or a name is one too, whole or not. Within a curve it is a remark.
    let is_named = || {
        ["curve", "crv", "name"]
            .into_iter()
            .any(|label| member(value, label).is_some_and(|name| is_known(&scalar(name))))
    };
    let is_meant = label.is_none() || (is_named() || draft.get(Key::P).is_some()) && !outer.has_coefficient();
    if draft.has_coefficient() || is_meant && drafts.len() == before {
        drafts.insert(before, draft);
    } else if drafts.len() == before {
        label.inspect(|label| outer.hints.add_pair(None, &label.replace("field", "").replace("twist", ""), "{}"));
        outer.take_hints(&draft);
    }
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
    matches!([marks.next(), marks.next()], [Some('{'), Some('"' | '\'' | '}')] | [Some('['), Some('{' | '[' | ']')])
}

/// The curves of one or more JSON values, under the hints of what stands around them.
pub fn document(text: &str, around: &Hints) -> Result<Vec<Draft>> {
    let (mut values, mut outer, mut drafts) = (String::new(), Draft::default(), Vec::new());
    for (line, number) in text.lines().zip(1..) {
        outer.hints.add_text(Some(number), if is_comment(line) { line } else { "" });
        values.extend([if is_comment(line) { "" } else { line }, "\n"]);
    }
    check_depth(&values)?;
    outer.hints.merge(around);
    for value in serde_json::Deserializer::from_str(&values).into_iter::<&RawValue>() {
        let value = value.map_err(|error| Error::Input(format!("malformed JSON: {error}")))?;
        read_value(None, value, &mut outer, &mut drafts);
    }
    if drafts.iter().any(|draft| draft.get(Key::Form).is_none()) {
        outer.hints.form = outer.hints.form.or(Hints::of_words(text).form);
    }
    drafts.iter_mut().for_each(|draft| draft.inherit(&outer));
    Ok(drafts)
}

pub fn is_whole_object(line: &str) -> bool {
    line.trim_start().starts_with('{') && serde_json::from_str::<&RawValue>(line).is_ok()
}

/// JSON Lines. A line that is malformed is a bad row.
pub fn stream<'a>(mut hints: Hints, lines: impl Iterator<Item = Result<Line>> + Send + 'a) -> Drafts<'a> {
    let mut of_line = move |(number, line): Line| {
        hints.add_text(Some(number), if is_comment(&line) { &line } else { "" });
        let mut drafts = document(&line, &hints).unwrap_or_else(|error| vec![Draft::spoiled(error.to_string())]);
        drafts.iter_mut().for_each(|draft| draft.line = Some(number));
        drafts.into_iter().map(Ok).collect()
    };
    Box::new(lines.flat_map(move |line| line.map_or_else(|error| vec![Err(error)], &mut of_line)))
}
