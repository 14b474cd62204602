//! Curves in labelled text, as standards, papers, OpenSSL and Sage print them.
//!
//! A line is a labelled value, an equation, the rest of the line before it, or prose. An equation says how the
//! labels a and b are used, so it rules over their usual meaning.

mod field;
mod record;
mod statement;

use super::draft::{Draft, Reading};
use super::key::Key;
use crate::error::{Result, refuse};
use crate::format::equation;
use crate::format::names::{is_known, named_curve};
use record::Record;
use statement::{Content, Statement};

/// Whether a statement may begin the parameters of another curve, after those of a whole one.
fn starts_again(record: &[&Statement], statement: &Statement) -> bool {
    let has = |test: &dyn Fn(&Statement) -> bool| record.iter().any(|known| test(known));
    let repeats = |other: &Statement| match (&other.content, &statement.content) {
        (Content::Equation(_), Content::Equation(_)) => true,
        _ => statement.key().is_some() && other.key() == statement.key(),
    };
    let first = record.iter().find(|known| known.is_equation() || known.key().is_some());
    let is_start = matches!(statement.key(), Some(Key::P | Key::Modulus)) && has(&repeats)
        || first.is_some_and(|first| repeats(first));
    is_start && is_whole(record)
}

fn is_whole(record: &[&Statement]) -> bool {
    let has_modulus = |statement: &&Statement| {
        matches!(statement.key(), Some(Key::P | Key::Q | Key::Modulus))
            || matches!(&statement.content, Content::Equation(text) if equation::split(text).over.is_some())
    };
    let has_coefficient =
        |statement: &&Statement| statement.is_equation() || statement.key().is_some_and(|key| key.is_coefficient());
    record.iter().any(has_modulus) && record.iter().any(has_coefficient)
}

/// The statements of each curve. What is left over at the end belongs to the last one.
fn records(statements: &[Statement]) -> Result<Vec<Vec<&Statement>>> {
    /// A curve needs a handful.
    const MAX_STATEMENTS: usize = 1 << 10;
    let mut records = vec![Vec::new()];
    for statement in statements {
        if records.last().is_some_and(|record| starts_again(record, statement)) {
            records.push(Vec::new());
        }
        let last = records.len() - 1;
        records[last].push(statement);
        if records[last].len() > MAX_STATEMENTS {
            refuse!("there are too many labelled values for one curve; the limit is {MAX_STATEMENTS}");
        }
    }
    if let [.., previous, last] = &mut records[..]
        && !is_whole(last)
    {
        previous.append(last);
        records.pop();
    }
    Ok(records)
}

/// The curves of a text that gives no parameters, such as OpenSSL's description of keys and certificates.
fn by_name(statements: &[Statement]) -> Vec<Draft> {
    let mut drafts = Vec::new();
    let names =
        || statements.iter().filter_map(|statement| statement.value_of(Key::Name).map(|name| (statement, name)));
    for (statement, name) in names() {
        let curve = named_curve(name).ok();
        let is_new = drafts.last().is_none_or(|(_, last)| *last != curve);
        if is_new && (is_known(name) || statement.label().is_some_and(|label| label.contains("OID"))) {
            drafts.push((Draft::named(name), curve));
        }
    }
    if drafts.is_empty() {
        return names().take(1).map(|(_, name)| Draft::named(name)).collect();
    }
    drafts.into_iter().map(|(draft, _)| draft).collect()
}

pub fn read(text: &str, reading: Reading) -> Result<Vec<Draft>> {
    let (statements, hints) = statement::statements(text);
    // A key file may give a private d beside the name of its curve, and a certificate a country C.
    let is_parameter = |key: Key| key.is_defining() && key != Key::C && key != Key::D;
    let has_parameters =
        statements.iter().any(|statement| statement.is_equation() || statement.key().is_some_and(is_parameter));
    if !has_parameters {
        // OpenSSL describes certificates too, and they have extensions of another kind.
        let is_openssl =
            statements.iter().any(|statement| statement.label().is_some_and(|label| label.contains("OID")));
        let mut drafts = by_name(&statements);
        drafts.iter_mut().filter(|_| !is_openssl).for_each(|draft| draft.hints = hints.clone());
        return match &drafts[..] {
            [] if is_known(text.trim()) => Ok(vec![Draft::named(text.trim())]),
            [] => refuse!(
                "no curve was found: expected PEM, DER, JSON, a table with a header, a script, an equation, or lines \
                 such as p = 101"
            ),
            // What is stated beside one name is about that curve.
            [only] => Ok(vec![Record::new(statements.iter().collect(), reading, &hints).claims_on(only.clone())]),
            several => Ok(several.to_vec()),
        };
    }
    let (mut drafts, mut equation) = (Vec::new(), None);
    for mut record in records(&statements)? {
        match record.iter().find(|statement| statement.is_equation()) {
            Some(&own) => equation = Some(own),
            None => record.extend(equation),
        }
        drafts.push(Record::new(record, reading, &hints).draft(text.contains(statement::OPENSSL_BINARY))?);
    }
    Ok(drafts)
}
