//! The rule for code that is not followed: it may mention no curve, no field, and no name that one rests on.
//!
//! Whatever binds or changes a variable has to mention it, or to call something in [`LOADERS`]. So no more needs to be
//! known of such code, and it does not matter when or whether it runs.

use std::collections::{HashMap, HashSet};

use super::language::has_constructor;
use crate::error::{Error, Result, refuse};
use crate::format::quoted;
use crate::format::syntax::{Kind, Language, Token, is_listed};

/// These run code or reach variables that the script does not show.
const LOADERS: &str = "load iload load_session attach read readvec run exec execfile eval sage_eval __import__ \
    __main__ globals locals vars var setattr getattr alias reset restore preparser automatic_names pari gp magma $";
/// Called or after a dot, these make a field or ask for an order, whatever they are applied to.
const OF_CURVES: &str = "GF FiniteField GaloisField Zmod Integers IntegerModRing ffgen ffinit extension order Order \
    cardinality count_points points rational_points abelian_group trace_of_frobenius Np ap no cyc inject_variables modules";
/// So do all names with one of these parts.
const PARTS_OF_NAMES: [&str; 6] = ["curve", "twist", "jacobian", "hyperell", "isogen", "frobenius"];

fn names<'t>(tokens: &'t [Token]) -> impl Iterator<Item = &'t str> {
    tokens.iter().filter(|token| token.kind == Kind::Name).map(|token| token.text)
}

fn is_of_curves(name: &str) -> bool {
    let lower = name.to_lowercase();
    is_listed(name, OF_CURVES) || name.starts_with("ell") || PARTS_OF_NAMES.iter().any(|part| lower.contains(part))
}

struct Assignment<'t> {
    targets: &'t [Token<'t>],
    sources: &'t [Token<'t>],
    /// Whether both sides now have the same list, so that a change of one changes the other.
    is_shared: bool,
}

#[derive(Default)]
pub struct Mentions<'t> {
    /// The first line on which code that is not followed has each name.
    named: HashMap<&'t str, usize>,
    /// The same for the names that it only calls.
    called: HashMap<&'t str, usize>,
    /// The names that have held a curve, a field, or a member of one.
    holders: HashSet<&'t str>,
    /// The names in the calls that made a curve or asked for its order.
    roots: HashSet<&'t str>,
    assignments: Vec<Assignment<'t>>,
}

fn cause(name: &str, line: usize) -> String {
    format!("line {line}: this code is not followed, and it mentions {}, which bears on a curve", quoted(name))
}

impl<'t> Mentions<'t> {
    /// Notes the names of some code, other than its own `parameters`.
    pub fn pass_over(
        &mut self,
        tokens: &'t [Token],
        line: usize,
        parameters: &[&str],
        language: Language,
    ) -> Result<()> {
        let mut depth = 0;
        for (at, token) in tokens.iter().enumerate() {
            let follows = |texts: &[&str]| at > 0 && tokens[at - 1].is_any(texts);
            let precedes = |text: &str| tokens.get(at + 1).is_some_and(|next| next.is(text));
            let (is_member, is_called) = (follows(&["."]), precedes("(") && !follows(&["def", "class", "function"]));
            depth += token.nesting();
            let is_fault = match token.kind {
                Kind::Text => has_constructor(token.text),
                _ if (is_member || is_called) && is_of_curves(token.text) => true,
                _ => !is_member && is_listed(token.text, LOADERS) || token.is("r") && follows(&["\\"]),
            };
            if is_fault {
                refuse!("line {line}: this use of {} is not followed, and it may bear on a curve", quoted(token.text));
            }
            let is_keyword = language.is_pythonic() && depth > 0 && follows(&["(", ","]) && precedes("=");
            if token.kind == Kind::Name && !is_member && !is_keyword && !parameters.contains(&token.text) {
                if is_called { &mut self.called } else { &mut self.named }.entry(token.text).or_insert(line);
            }
        }
        Ok(())
    }

    /// Why a name cannot be trusted any more, if it cannot.
    pub fn doubt(&self, name: &str) -> Option<String> {
        self.named.get(name).map(|&line| cause(name, line))
    }

    pub fn add_holder(&mut self, name: &'t str) {
        self.holders.insert(name);
    }

    pub fn add_root(&mut self, name: &'t str) {
        self.roots.insert(name);
    }

    pub fn add_roots(&mut self, tokens: &'t [Token]) {
        self.roots.extend(names(tokens));
    }

    pub fn add_assignment(&mut self, targets: &'t [Token], sources: &'t [Token], is_shared: bool) {
        self.assignments.push(Assignment { targets, sources, is_shared });
    }

    pub fn assignments_to(&self, name: &str) -> usize {
        self.assignments.iter().filter(|assignment| names(assignment.targets).any(|target| target == name)).count()
    }

    /// Refuses the first line that breaks the rule.
    pub fn check(&self) -> Result<()> {
        let mut bearing = self.roots.clone();
        let mut spread = |from: &'t [Token], to: &'t [Token]| {
            if names(from).any(|name| bearing.contains(name)) {
                bearing.extend(names(to));
            }
        };
        self.assignments.iter().rev().for_each(|assignment| spread(assignment.targets, assignment.sources));
        let shared = self.assignments.iter().filter(|assignment| assignment.is_shared);
        shared.for_each(|assignment| spread(assignment.sources, assignment.targets));
        let named = bearing.union(&self.holders).filter_map(|name| self.named.get_key_value(name));
        let called = self.holders.iter().filter_map(|name| self.called.get_key_value(name));
        let first = named.chain(called).min_by_key(|&(name, line)| (line, name));
        first.map_or(Ok(()), |(name, &line)| Err(Error::Input(cause(name, line))))
    }
}
