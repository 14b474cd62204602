//! The equation of a curve in x and y, as people and Sage write it.

use std::collections::BTreeMap;

use super::draft::{Draft, Key};
use super::statement::split_outside;
use crate::error::{Result, refuse};
use crate::format::quoted;

/// The powers of x and y, and the expression that multiplies them.
type Terms = BTreeMap<(u32, u32), String>;

/// Takes the power of a variable off the end of a term.
fn strip_variable(term: &str) -> Option<(&str, char, u32)> {
    let (rest, power) = match term.rsplit_once('^') {
        Some((rest, power)) if power.len() == 1 => (rest, power.parse().ok()?),
        _ => (term, 1),
    };
    let variable = rest.chars().next_back().filter(|c| "xy".contains(*c))?;
    Some((rest[..rest.len() - 1].trim_end_matches('*'), variable, power))
}

/// Adds the terms of one side, each times `sign`.
fn collect(side: &str, sign: &str, terms: &mut Terms) {
    let starts_term = |at: usize, c: char| "+-".contains(c) && !side[..at].ends_with(['^', '*', '/', '+', '-']);
    let mut start = 0;
    for part in split_outside(side, starts_term) {
        let own_sign = if side[..start].ends_with('-') { "-" } else { "" };
        start = (start + part.len() + 1).min(side.len());
        let (mut rest, mut powers) = (part, (0, 0));
        while let Some((before, variable, power)) = strip_variable(rest).filter(|_| powers.0 + powers.1 < 9) {
            (rest, powers) =
                (before, if variable == 'x' { (powers.0 + power, powers.1) } else { (powers.0, powers.1 + power) });
        }
        if !part.is_empty() {
            let coefficient = if rest.is_empty() || rest == "-" { format!("{rest}1") } else { rest.to_owned() };
            let negative = if (sign == "-") != (own_sign == "-") { "-" } else { "+" };
            terms.entry(powers).or_default().push_str(&format!("{negative}({coefficient})"));
        }
    }
}

/// Reads `left = right` into a draft. `value` turns a coefficient, which may use names, into a number's text.
pub fn read(equation: &str, draft: &mut Draft, value: impl Fn(&str) -> Result<String>) -> Result<()> {
    let compact: String = equation
        .to_lowercase()
        .replace("**", "^")
        .replace("==", "=")
        .replace(['·', '×'], "*")
        .split_whitespace()
        .collect();
    let compact = compact.replace('{', "(").replace('}', ")").replace("^(2)", "^2").replace("^(3)", "^3");
    let Some((left, right)) = compact.split_once(['=', '≡']) else {
        refuse!("the equation {} has no = sign", quoted(equation))
    };
    // Everything goes to the side of y², which is taken to be the left.
    let (left, right) = if left.contains('y') { (left, right) } else { (right, left) };
    let mut terms = Terms::new();
    collect(left, "+", &mut terms);
    collect(right, "-", &mut terms);
    let is = |powers: (u32, u32), text: &str| terms.get(&powers).is_some_and(|known| known == text);
    let only = |allowed: &[(u32, u32)]| terms.keys().all(|powers| allowed.contains(powers));
    let coefficient = |powers: (u32, u32), sign: &str| match terms.get(&powers) {
        None => Ok("0".to_owned()),
        // A lone number keeps its own look, from which its radix is judged.
        Some(text) => match text[1..]
            .strip_prefix('(')
            .and_then(|text| text.strip_suffix(')'))
            .filter(|text| !text.contains(['(', ')']))
        {
            Some(lone) if text.starts_with('-') == (sign == "-") => value(lone),
            _ => value(&format!("{sign}({text})")),
        },
    };
    let (form, values) = if is((0, 2), "+(1)")
        && is((0, 0), "-(1)")
        && terms.contains_key(&(2, 2))
        && only(&[(2, 0), (0, 2), (0, 0), (2, 2)])
    {
        ("edwards", vec![(Key::A, (2, 0), ""), (Key::D, (2, 2), "-")])
    } else if is((3, 0), "-(1)")
        && is((1, 0), "-(1)")
        && terms.contains_key(&(2, 0))
        && only(&[(0, 2), (3, 0), (2, 0), (1, 0)])
    {
        ("montgomery", vec![(Key::A, (2, 0), "-"), (Key::B, (0, 2), "")])
    } else if is((3, 0), "-(1)") && is((0, 2), "+(1)") && only(&[(0, 2), (3, 0), (1, 0), (0, 0)]) {
        ("weierstrass", vec![(Key::A, (1, 0), "-"), (Key::B, (0, 0), "-")])
    } else if is((3, 0), "-(1)")
        && is((0, 2), "+(1)")
        && only(&[(0, 2), (1, 1), (0, 1), (3, 0), (2, 0), (1, 0), (0, 0)])
    {
        let places = [((1, 1), ""), ((2, 0), "-"), ((0, 1), ""), ((1, 0), "-"), ((0, 0), "-")].into_iter().enumerate();
        ("weierstrass", places.map(|(place, (powers, sign))| (Key::Long(place), powers, sign)).collect())
    } else {
        refuse!("the equation {} is not in Weierstrass, Montgomery or Edwards form", quoted(equation.trim()));
    };
    draft.set(Key::Form, form);
    values.into_iter().try_for_each(|(key, powers, sign)| coefficient(powers, sign).map(|value| draft.set(key, &value)))
}
