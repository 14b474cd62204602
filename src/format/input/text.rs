//! Curves in free text: `key = value` lines, OpenSSL's dump, equations, and the code of GP, Magma, Python and Sage.
//!
//! An equation or a constructor says how the names a and b are used, so it rules over their usual meaning.

use std::collections::HashMap;

use super::draft::{Draft, Hints, Key, squeezed};
use super::equation;
use super::numeral::{Numeral, Radix};
use super::statement::{split_outside, statements};
use crate::error::{Result, refuse};
use crate::format::expression::MAX_INTEGER_BITS;
use crate::format::{named_curve, quoted};

const FIELD_CALLS: [&str; 6] = ["gf", "finitefield", "galoisfield", "zmod", "integers", "integermodring"];
const CURVE_CALLS: [&str; 2] = ["ellipticcurve", "ellinit"];
/// What may stand between an equation and its modulus, longest first.
const MODULUS_MARKS: [&str; 10] = [
    "over finite field of size",
    "over ring of integers modulo",
    " in z/",
    "%",
    "over the field",
    "over",
    "(mod",
    "modulo",
    "mod",
    "where p",
];
/// How deeply one name may be defined through others.
const MAX_NAME_DEPTH: usize = 8;
/// The most statements that are kept. A curve needs a handful.
const MAX_NAMES: usize = 1 << 12;
/// The longest value, with its names replaced.
const MAX_VALUE_BYTES: usize = 1 << 20;

/// The name and arguments of a text that is one call.
fn call(text: &str) -> Option<(String, Vec<&str>)> {
    let (name, rest) = text.trim().split_once('(')?;
    let inside = rest
        .strip_suffix(')')
        .filter(|inside| split_outside(&format!("({inside}) "), |_, c| c == ' ' || "+-*/^".contains(c)).len() == 2)?;
    (inside.matches('(').count() == inside.matches(')').count()).then_some(())?;
    let name = name.trim().to_lowercase();
    (name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_'))
        .then(|| (name, split_outside(inside, |_, c| c == ',')))
}

/// A value without the punctuation or the `(256 bits)` that prose puts after it.
fn without_remark(value: &str) -> &str {
    let value = value.trim().trim_end_matches([',', ';']);
    let value = value.strip_suffix('.').unwrap_or(value);
    let remark = value.rsplit_once(" (").filter(|(_, remark)| {
        ["bits)", "bit)", "digits)", "decimal)", "prime)"].iter().any(|end| remark.ends_with(end))
    });
    remark.map_or(value, |(value, _)| value.trim_end())
}

/// The assignments in a statement: several for `a, b = 1, 2` and for the keywords of `Curve(p=5, a=1)`.
fn assignments(statement: &str) -> Vec<(&str, &str)> {
    let Some((label, value)) = assignment(statement) else { return Vec::new() };
    let (labels, values) = (label.split(',').collect::<Vec<_>>(), split_outside(value, |_, c| c == ','));
    let whole = statement.split_once('=').map_or("", |(_, rest)| rest);
    match call(whole)
        .or_else(|| call(statement))
        .filter(|(_, arguments)| arguments.iter().any(|argument| argument.contains('=')))
    {
        Some((_, arguments)) => arguments.into_iter().filter_map(assignment).collect(),
        None if labels.len() > 1 && labels.len() == values.len() => {
            labels.into_iter().map(str::trim).zip(values.into_iter().map(str::trim)).collect()
        }
        None => vec![(label, value)],
    }
}

/// The label and value of `label = value`, `label := value` or `label: value`.
fn assignment(statement: &str) -> Option<(&str, &str)> {
    let Some((label, value)) = statement.split_once(['=', ':']) else {
        // A known label may also stand before its number with only a space, a comma or a tab.
        let (label, value) = statement.split_once([' ', '\t', ',', ';'])?;
        let is_number = value.trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '-')
            || Numeral::parse(value).shows_bare_hex();
        return (Key::from_label(label).is_some() && is_number && !value.contains(['s', 't', 'r', 'i']))
            .then_some((label, value));
    };
    let label =
        ["let ", "const ", "var ", "my "].iter().fold(label.trim(), |label, word| label.trim_start_matches(word));
    // Standards give p as a formula and then as a number: `p = 2^255 - 19 = 578…`.
    let value = split_outside(value.trim_start_matches('='), |_, c| c == '=')
        .into_iter()
        .find(|part| !["", "int"].contains(&part.trim()))?;
    Some((label.trim_matches(['"', '\'', '-', ' ']), without_remark(value)))
}

#[derive(Default)]
struct Scope {
    /// What each name was given, in lower case. Two different values leave none.
    names: HashMap<String, Option<String>>,
    has_bare_hex: bool,
}

impl Scope {
    /// A value without what wraps it in code, and with its names replaced. A lone number keeps its look.
    fn value(&self, text: &str, depth: usize) -> Result<String> {
        if depth > MAX_NAME_DEPTH {
            refuse!("{} is defined through itself, or through too many other names", quoted(text));
        }
        let text = text.trim();
        match (call(text), text.split_once('!')) {
            (Some((name, arguments)), _) => match (&name[..], &arguments[..]) {
                ("int" | "integer" | "zz", [digits, radix]) if radix.trim() == "16" => {
                    let digits: String = digits.chars().filter(|c| !c.is_whitespace() && !"\"'".contains(*c)).collect();
                    return Ok(format!("0x{}", digits.trim_start_matches("0x")));
                }
                ("mod", [inner, _]) | ("int" | "integer" | "zz" | "mpz", [inner]) => {
                    return self.value(inner, depth + 1);
                }
                (_, [inner]) if self.field_of(&name).is_some() => return self.value(inner, depth + 1),
                _ => {}
            },
            (_, Some((field, inner))) if self.field_of(field).is_some() => return self.value(inner, depth + 1),
            _ => {}
        }
        match self.names.get(&text.to_lowercase()) {
            Some(Some(value)) => return self.value(value, depth + 1),
            Some(None) => refuse!("there are two values for {text}"),
            None if self.names.contains_key(&text.trim_start_matches('-').to_lowercase()) => {}
            None if matches!(Numeral::parse(text), Numeral::Bare { .. }) || text.contains(':') => {
                return Ok(text.to_owned());
            }
            None => {}
        }
        let mut expanded = String::new();
        for piece in
            text.replace("//", "/").trim_end_matches("% p").split_inclusive(|c: char| !c.is_alphanumeric() && c != '_')
        {
            let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
            if self.names.contains_key(&word.to_lowercase()) && !text.to_lowercase().starts_with("0x") {
                let numeral = Numeral::parse(&self.value(word, depth + 1)?);
                expanded += &format!("({})", Radix::new(false, self.has_bare_hex).settle(word, &numeral)?);
            } else {
                expanded += word;
            }
            expanded += &piece[word.len()..];
            if expanded.len() > MAX_VALUE_BYTES {
                refuse!("{} is too large once its names are replaced; the limit is 1 MiB", quoted(text));
            }
        }
        Ok(expanded)
    }

    /// A value in an equation or a call, where a short word is a name even if it is spelt like hex.
    fn operand(&self, text: &str) -> Result<String> {
        let word = text.trim().trim_start_matches('-');
        if word.len() < 8
            && word.starts_with(char::is_alphabetic)
            && word.chars().all(char::is_alphanumeric)
            && !self.names.contains_key(&word.to_lowercase())
        {
            refuse!("the value of {word} is missing");
        }
        self.value(text, 0)
    }

    /// The order in `GF(p)`, `F_p`, or a name for such a field.
    fn field_of<'s>(&'s self, text: &'s str) -> Option<&'s str> {
        let text = self.names.get(&text.trim().to_lowercase()).and_then(Option::as_deref).unwrap_or(text).trim();
        match call(text) {
            Some((name, arguments)) if FIELD_CALLS.contains(&&name[..]) => Some(arguments[0]),
            _ => ["F_", "f_", "GF_", "𝔽_", "𝔽"].iter().find_map(|prefix| text.strip_prefix(prefix)),
        }
    }

    fn set_modulus(&self, text: &str, draft: &mut Draft) -> Result<()> {
        let named = self.names.get(&text.trim().to_lowercase()).and_then(Option::as_deref).unwrap_or(text);
        let is_degree = |argument: &&str| argument.trim() != "1" && !argument.contains(['=', '\'', '"']);
        if call(named).is_some_and(|(name, arguments)| {
            name == "ffgen" || FIELD_CALLS.contains(&&name[..]) && arguments[1..].iter().any(is_degree)
        }) {
            refuse!("the curve is over an extension field; only prime fields are supported");
        }
        let text = self.field_of(text).unwrap_or(text).trim();
        if !text.eq_ignore_ascii_case("p") {
            draft.set(Key::P, &self.operand(text)?);
        }
        Ok(())
    }

    /// `EllipticCurve(GF(p), [a, b])`, Magma's `EllipticCurve([K | a, b])`, and GP's `ellinit([a, b], p)` and
    /// `ellinit([a, b]*Mod(1, p))`.
    fn read_constructor(&self, arguments: &[&str], draft: &mut Draft) -> Result<()> {
        for argument in arguments.iter().map(|argument| argument.trim()) {
            let argument = self
                .names
                .get(&argument.to_lowercase())
                .and_then(Option::as_deref)
                .filter(|list| list.starts_with('['))
                .unwrap_or(argument);
            let tuple = argument
                .strip_prefix('(')
                .and_then(|rest| rest.strip_suffix(')'))
                .filter(|inside| inside.contains(','))
                .map(|inside| (inside, ""));
            let Some((list, after)) = argument.strip_prefix('[').and_then(|rest| rest.rsplit_once(']')).or(tuple)
            else {
                self.set_modulus(argument, draft)?;
                continue;
            };
            let (field, list) = list.split_once('|').map_or((None, list), |(field, list)| (Some(field), list));
            let items = split_outside(list, |_, c| c == ',');
            let scale = after.trim().trim_start_matches('*').trim();
            if !scale.is_empty()
                && !call(scale).is_some_and(|(name, arguments)| name == "mod" && arguments[0].trim() == "1")
            {
                refuse!("cannot read {} after the coefficients", quoted(scale));
            }
            let moduli = items
                .iter()
                .chain([&scale])
                .filter_map(|item| call(item))
                .filter(|(name, arguments)| name == "mod" && arguments.len() == 2);
            let fields = items
                .iter()
                .filter_map(|item| item.split_once(['!', '(']))
                .map(|(field, _)| field)
                .filter(|field| self.field_of(field).is_some());
            field
                .into_iter()
                .chain(fields)
                .chain(moduli.map(|(_, arguments)| arguments[1]))
                .try_for_each(|modulus| self.set_modulus(modulus, draft))?;
            draft.set_long(&items.iter().take(8).map(|item| self.operand(item)).collect::<Result<Vec<_>>>()?);
        }
        Ok(())
    }

    /// An equation with whatever stands around it, as in Sage's `Elliptic Curve defined by … over …`.
    fn read_equation(&self, statement: &str, draft: &mut Draft) -> Result<()> {
        let lower = in_x_and_y(&statement.to_ascii_lowercase().replace('\n', " "));
        if lower.contains("finite field in") || lower.contains("rational field") || lower.contains("number field") {
            refuse!("the curve is not over a prime field; only prime fields are supported");
        }
        let mark = MODULUS_MARKS.iter().filter_map(|mark| Some((lower.find(mark)?, mark))).min_by_key(|(at, _)| *at);
        let end = mark.map_or(lower.len(), |(at, _)| at);
        if let Some((at, mark)) = mark {
            let modulus = lower[at + mark.len()..].trim().trim_start_matches('=').trim_end_matches(['.', ',', ';']);
            let modulus = if mark.starts_with('(') { modulus.strip_suffix(')').unwrap_or(modulus) } else { modulus };
            self.set_modulus(modulus.trim_end_matches('z').trim_start_matches("p =").trim_start_matches("p="), draft)?;
        }
        let equals = lower[..end].rfind(['=', '≡']).unwrap_or(0);
        let before = lower[..equals].trim_end_matches('=');
        let start = [" by ", ":", "=", "curve ", "equation "]
            .iter()
            .filter_map(|word| before.rfind(word).map(|at| at + word.len()))
            .max()
            .unwrap_or(0);
        equation::read(lower[start..end].trim().trim_end_matches(['.', ',', ';']), draft, |text| self.operand(text))
    }
}

/// An equation in lower case with the letters u and v of Montgomery curves, or with exponents that a PDF has
/// flattened, as it is usually written.
fn in_x_and_y(text: &str) -> String {
    let replacements: &[_] = match () {
        () if text.contains("v^2") && text.contains("u^3") => {
            &[("v^2", "y^2"), ("u^", "x^"), ("+ u", "+ x"), ("+u", "+x")]
        }
        () if text.contains("y2") && text.contains("x3") => &[("y2", "y^2"), ("x3", "x^3"), ("x2", "x^2")],
        () => &[],
    };
    replacements.iter().fold(text.to_owned(), |text, (from, to)| text.replace(from, to))
}

fn is_equation(statement: &str) -> bool {
    let compact = in_x_and_y(&squeezed(statement, "{}").replace("**", "^"));
    compact.contains("y^2") && compact.contains(['=', '≡']) && compact.contains("x^")
}

pub fn parse(text: &str) -> Result<Draft> {
    let (mut scope, mut labelled, mut shapes) = (Scope::default(), Draft::default(), Vec::new());
    let statements = statements(text)?;
    for statement in &statements {
        let lower = statement.to_ascii_lowercase();
        if lower.contains("characteristic-two") || lower.starts_with("polynomial:") {
            refuse!("the curve is over a binary field; only prime fields are supported");
        }
        let constructor = CURVE_CALLS.iter().find_map(|name| lower.find(&format!("{name}(")));
        match constructor {
            _ if shapes.len() + scope.names.len() > MAX_NAMES => {
                refuse!("there are too many statements for one curve; the limit is {MAX_NAMES}")
            }
            Some(at) => shapes.push((true, &statement[at..])),
            _ if is_equation(statement) => shapes.push((false, statement)),
            None => {
                for (label, value) in assignments(statement) {
                    if value.len() > MAX_VALUE_BYTES && Key::from_label(label).is_some_and(|key| key.is_defining()) {
                        refuse!("{label} is too large; the limit is {MAX_INTEGER_BITS} bits, written in at most 1 MiB");
                    }
                    let known = scope.names.entry(label.to_lowercase()).or_insert_with(|| Some(value.to_owned()));
                    if known.as_deref().is_none_or(|known| Numeral::parse(known) != Numeral::parse(value))
                        && !value.to_lowercase().contains(&format!("({})", label.to_lowercase()))
                    {
                        *known = None;
                    }
                    scope.has_bare_hex |= Key::from_label(label).is_some_and(|key| key < Key::Form)
                        && Numeral::parse(value).shows_bare_hex()
                        && value.len() > 2;
                }
            }
        }
    }
    let mut labels: Vec<(&String, &Option<String>)> = scope.names.iter().collect();
    labels.sort();
    for (label, value) in labels {
        match (Key::from_label(label), value) {
            (Some(key), None) if key.is_defining() => refuse!("there are two values for {}", key.label()),
            (Some(key @ (Key::Form | Key::Name)), Some(value)) => labelled.set(key, value.trim_matches(['"', '\''])),
            // A d that is not an Edwards coefficient may be a private key, so it is not even parsed here.
            (Some(key @ (Key::C | Key::D)), Some(value)) => {
                labelled.set(key, &scope.value(value, 0).unwrap_or_else(|_| "?".into()))
            }
            (Some(key), Some(value)) if key.is_defining() => labelled.set(key, &scope.value(value, 0)?),
            (Some(key), Some(value)) => labelled.set(key, &scope.value(value, 0).unwrap_or_default()),
            (None, Some(value)) if label == "ainvs" => {
                scope.read_constructor(&[&format!("[{}]", value.trim_matches(['[', ']', '(', ')']))], &mut labelled)?;
            }
            (None, Some(value)) => labelled.set_if_form(label, value),
            _ => {}
        }
    }
    if !shapes.is_empty() {
        [Key::A, Key::B, Key::C, Key::D, Key::Form]
            .into_iter()
            .chain((0..5).map(Key::Long))
            .for_each(|key| drop(labelled.take(key)));
    }
    for (is_constructor, statement) in shapes {
        // A method call may follow the constructor, as in `EllipticCurve(…).order()`.
        let parts = split_outside(statement, |_, c| c == '.');
        let whole = parts[0];
        for method in parts[1..].iter().filter(|_| is_constructor) {
            match call(method) {
                Some((name, arguments)) if name == "change_ring" => scope.set_modulus(arguments[0], &mut labelled)?,
                _ if ["order", "cardinality", "count_points"].iter().any(|name| method.starts_with(name)) => {}
                _ => refuse!("cannot tell what the method {} does to the curve", quoted(method)),
            }
        }
        match call(whole).or_else(|| call(whole.strip_suffix(')')?)) {
            Some((_, arguments)) if is_constructor => scope.read_constructor(&arguments, &mut labelled)?,
            _ if is_constructor => refuse!("cannot read the call {}", quoted(statement)),
            _ => scope.read_equation(statement, &mut labelled)?,
        }
    }
    if labelled.get(Key::P).is_none() {
        let field = scope
            .names
            .values()
            .flatten()
            .filter(|value| call(value).is_some())
            .filter_map(|value| scope.field_of(value))
            .min();
        let size = field.or(scope.names.get("q").and_then(Option::as_deref)).filter(|_| labelled.get(Key::A).is_some());
        size.map(|size| scope.value(size, 0).map(|p| labelled.set(Key::P, &p))).transpose()?;
    }
    (labelled.has_bare_hex, labelled.hints) = (scope.has_bare_hex, Hints::of(text));
    match &statements[..] {
        [name] if labelled.is_empty() && named_curve(name).is_ok() => labelled.set(Key::Name, name),
        _ if labelled.is_empty() => refuse!(
            "no curve was found: expected PEM, DER, JSON, a table with a header, an equation, or lines such as p = 101"
        ),
        _ => {}
    }
    Ok(labelled)
}
