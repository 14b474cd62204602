//! What is known of a script at one of its lines.

use std::collections::HashMap;
use std::fmt::Display;
use std::rc::Rc;

use rug::Integer;

use super::mentions::Mentions;
use super::value::{ScriptCurve, Value};
use crate::error::{Error, Result, refuse};
use crate::format::algebra::Calculator;
use crate::format::syntax::{Language, Token};

/// A script for a few curves has far fewer.
const MAX_VARIABLES: usize = 1 << 10;

pub struct Script<'t> {
    pub language: Language,
    pub line: usize,
    pub calculator: Calculator,
    pub mentions: Mentions<'t>,
    /// Each value, with the line of its assignment.
    pub variables: HashMap<&'t str, (usize, Value)>,
    pub has_made_curve: bool,
    /// The curves whose orders have been asked for.
    pub asked: Vec<Rc<ScriptCurve>>,
    /// The curves of the points whose orders have been asked for, each with that line.
    pub asked_at_points: Vec<(usize, Rc<ScriptCurve>)>,
    /// The values that have been printed, or have stood as statements of their own.
    pub shown: Vec<Value>,
    pub stated_orders: Vec<(Rc<ScriptCurve>, Integer)>,
}

impl<'t> Script<'t> {
    pub fn new(language: Language) -> Self {
        let (calculator, mentions, variables, has_made_curve, asked, asked_at_points, shown, stated_orders) =
            Default::default();
        Self {
            language,
            line: 1,
            calculator,
            mentions,
            variables,
            has_made_curve,
            asked,
            asked_at_points,
            shown,
            stated_orders,
        }
    }

    /// A cause with the line that it arose on.
    pub fn located(&self, cause: impl Display) -> Error {
        let cause = cause.to_string();
        Error::Input(if cause.starts_with("line ") { cause } else { format!("line {}: {cause}", self.line) })
    }

    pub fn unknown(&self, cause: impl Display) -> Value {
        Value::Unknown(self.located(cause).to_string().into())
    }

    /// The result of something harmless that is not computed. An operand that is unknown keeps its own cause.
    pub fn uncomputed<'v>(&self, what: &str, operands: impl IntoIterator<Item = &'v Value>) -> Value {
        let unknown = operands.into_iter().find(|value| matches!(value, Value::Unknown(_))).cloned();
        unknown.unwrap_or_else(|| self.unknown(format_args!("the value of {} is not computed", what.trim_matches('.'))))
    }

    /// The value of code that is not followed.
    pub fn pass_over(&mut self, what: &str, tokens: &'t [Token]) -> Result<Value> {
        self.calculator.spend(128 * tokens.len() as u64)?;
        self.mentions.pass_over(tokens, self.line, &[], self.language)?;
        Ok(self.unknown(format_args!("{} is not followed", what.trim_start_matches('.'))))
    }

    /// The value of a name, unless it is still the language's own.
    pub fn variable(&self, name: &str) -> Option<Value> {
        let doubt = self.mentions.doubt(name).map(|cause| self.unknown(cause));
        doubt.or_else(|| self.variables.get(name).map(|(_, value)| value.clone()))
    }

    pub fn assign(&mut self, name: &'t str, value: Value) -> Result<()> {
        if value.is_of_field() {
            self.mentions.add_holder(name);
        }
        self.variables.insert(name, (self.line, value));
        if self.variables.len() > MAX_VARIABLES {
            refuse!("there are too many variables; the limit is {MAX_VARIABLES}");
        }
        Ok(())
    }
}
