//! The value of a tree in a script: its names, operators and indices, and the dispatch of its calls.

use std::rc::Rc;

use rug::Integer;

use super::state::Script;
use super::value::{Call, Type, Value};
use crate::error::{Result, refuse};
use crate::format::algebra::Ring;
use crate::format::expression::number;
use crate::format::quoted;
use crate::format::syntax::{Argument, Kind, Language, Node, Token, Tree, is_listed};

/// The most values in a list or record, at all depths, which also bounds the depth.
const MAX_PARTS: usize = 1 << 10;
const COMPARISONS: &str = "== != < > <= >= in eq ne lt gt le ge";
/// These may be given anything, and only show it.
const SHOWS: &str =
    "print print1 printf show pretty_print latex str repr format .format type len Str Strprintf Sprintf";
/// These may be given numbers and texts. Their results are not computed.
const HARMLESS: &str = "is_prime is_pseudoprime isprime ispseudoprime isPrime IsPrime IsProbablePrime factor \
    Factorization Factorisation prime_factors hex bin nbits bit_length ndigits digits gcd Gcd lcm sqrt Sqrt log log2 \
    is_square issquare IsSquare kronecker legendre_symbol multiplicative_order RR float round min max randint randrange";

impl<'t> Script<'t> {
    fn literal(&mut self, text: &str) -> Result<Value> {
        // Python 2, JavaScript and Sage mark some integers with a letter.
        let digits = text.strip_suffix(['L', 'l', 'n', 'r']).unwrap_or(text);
        let other_radix = [("0b", 2), ("0o", 8)]
            .into_iter()
            .find_map(|(mark, radix)| Integer::from_str_radix(digits.strip_prefix(mark)?, radix).ok());
        let value = self.calculator.checked(other_radix.map_or_else(|| number(digits), Ok)?.into())?;
        let is_int = self.language == Language::Python || digits != text;
        Ok(Value::Number(value, if is_int { Type::Int } else { Type::Exact }))
    }

    pub fn name(&mut self, name: &str) -> Result<Value> {
        // In GP a name with no value is a variable, unless it is one of GP's own.
        let is_free = name.len() <= 2 && !is_listed(name, "I O Pi oo");
        match (self.variable(name), name, self.language) {
            (Some(value), ..) => self.bounded(value),
            (_, "ZZ" | "QQ", Language::Sage | Language::Python) => Ok(Value::Ring(Ring::Rationals, None)),
            (_, "x", Language::Sage) => Value::variable(&Ring::Rationals, name),
            (_, _, Language::Gp) if is_free => Value::variable(&Ring::Rationals, name),
            _ => Ok(self.unknown(format_args!("the value of {} is missing", quoted(name).trim_matches('"')))),
        }
    }

    /// The value, if it is within the limits. Its size counts as work.
    fn bounded(&mut self, value: Value) -> Result<Value> {
        let parts = value.parts();
        if parts.len() > MAX_PARTS {
            refuse!("a list is too long; the limit is {MAX_PARTS} values");
        }
        for part in parts {
            match part {
                Value::Number(quantity, _) => drop(self.calculator.checked(quantity.clone())?),
                _ => self.calculator.spend(64)?,
            }
        }
        Ok(value)
    }

    pub fn value(&mut self, tree: &Tree<'t>) -> Result<Value> {
        match &tree.node {
            Node::Number(text) => Ok(self.literal(text).unwrap_or_else(|error| self.unknown(error))),
            Node::Name(name) => self.name(name),
            Node::Text(text) => Ok(Value::Text(text[..].into())),
            Node::Prefix(operator, operand) => match (*operator, &operand.node) {
                ("'", Node::Name(letter)) => Value::variable(&Ring::Rationals, letter),
                ("#", _) => self.function("#", Some(operand), &[], tree.tokens),
                ("-", _) => {
                    let operand = self.value(operand)?;
                    self.operate("*", operand, Value::Number((-1).into(), Type::Int), tree.tokens)
                }
                _ => self.value(operand).map(|value| self.uncomputed(operator, [&value])),
            },
            Node::Chain(first, links) => links.iter().try_fold(self.value(first)?, |left, (operator, right)| {
                // The right side of these may not be evaluated.
                if is_listed(operator, "and or") {
                    self.pass_over(operator, if left.is_plain() { right.tokens } else { tree.tokens })
                } else {
                    self.value(right).and_then(|right| self.operate(operator, left, right, tree.tokens))
                }
            }),
            Node::List(items) => {
                let items = items.iter().map(|item| self.value(item)).collect::<Result<_>>()?;
                self.bounded(Value::List(items))
            }
            Node::Dictionary(entries) => {
                let fields = entries.iter().map(|(label, item)| Ok(((*label).into(), self.value(item)?)));
                fields.collect::<Result<_>>().and_then(|fields| self.bounded(Value::Record(fields)))
            }
            // GP's members and Magma's `K.1` are methods with no brackets.
            Node::Member(receiver, name) if self.language == Language::Gp || name.parse::<u8>().is_ok() => {
                self.function(&format!(".{name}"), Some(receiver), &[], tree.tokens)
            }
            Node::Member(..) => self.pass_over("an attribute", tree.tokens),
            Node::Call(callee, arguments) => match &callee.node {
                Node::Name(name) if self.variable(name).is_none() => self.function(name, None, arguments, tree.tokens),
                Node::Member(receiver, name) => {
                    self.function(&format!(".{name}"), Some(receiver), arguments, tree.tokens)
                }
                _ => self.function("()", Some(callee), arguments, tree.tokens),
            },
            Node::Index(container, index) => {
                let container = self.value(container)?;
                let index = index.as_ref().map_or(Ok(Value::Text("".into())), |index| self.value(index))?;
                self.item(&container, &index).map_or_else(|| self.pass_over("this index", tree.tokens), Ok)
            }
            Node::Extension { base, variable, modulus } => {
                let (base, letter) = (self.value(base)?, variable.unwrap_or_default());
                let hidden = self.variables.insert(letter, (0, Value::variable(&Ring::Rationals, letter)?));
                let modulus = self.value(modulus)?;
                self.variables.remove(letter);
                self.variables.extend(hidden.map(|hidden| (letter, hidden)));
                let call = Call { name: ".extension".into(), positional: vec![base, modulus], keywords: Vec::new() };
                self.on_fields(&call)?.map_or_else(|| Err(self.located("this extension is not followed")), Ok)
            }
        }
    }

    fn item(&self, container: &Value, index: &Value) -> Option<Value> {
        let first = usize::from(!self.language.is_pythonic());
        match (container, index) {
            (Value::List(items), _) => items.get(index.integer().ok()?.to_usize()?.checked_sub(first)?).cloned(),
            (Value::Record(fields), Value::Text(label)) => {
                fields.iter().rfind(|(known, _)| **known == **label).map(|(_, value)| value.clone())
            }
            (Value::Ring(ring, _), Value::Text(letter)) => Some(Value::Polynomials(ring.clone(), letter.clone())),
            (Value::Points(curve), _) => Some(Value::Point(curve.clone(), Vec::new())),
            (Value::Point(..) | Value::Unknown(_), _) if index.is_plain() => {
                Some(self.uncomputed("an item", [container]))
            }
            _ => None,
        }
    }

    /// A binary operator. `tokens` hold both operands.
    pub fn operate(&mut self, operator: &str, left: Value, right: Value, tokens: &'t [Token]) -> Result<Value> {
        let (is_gp, is_magma) = (self.language == Language::Gp, self.language == Language::Magma);
        let mut each = |items: &[Value], operator, other: &Value| {
            let items = items.iter().map(|item| self.operate(operator, other.clone(), item.clone(), tokens));
            items.collect::<Result<_>>().map(Value::List)
        };
        match (&left, operator, &right) {
            (Value::List(items), "*", scalar @ Value::Number(..)) if is_gp => each(items, "*", scalar),
            (scalar @ Value::Number(..), "*", Value::List(items)) if is_gp => each(items, "*", scalar),
            (Value::Ring(..), "|", Value::List(items)) if is_magma => each(items, "!", &left),
            (_, "!", _) => {
                self.call(&Call { name: "()".into(), positional: vec![left, right], keywords: Vec::new() }, tokens)
            }
            (Value::Text(_), "%", _) => Ok(self.uncomputed(operator, [])),
            _ if is_listed(operator, COMPARISONS) => Ok(self.uncomputed(operator, [&left, &right])),
            (Value::Point(curve, _), "+" | "-" | "*", other) | (other, "*", Value::Point(curve, _))
                if other.is_plain() || matches!(other, Value::Point(own, _) if Rc::ptr_eq(own, curve)) =>
            {
                Ok(Value::Point(curve.clone(), Vec::new()))
            }
            (Value::Text(left), "+", Value::Text(right)) => {
                self.calculator.spend((left.len() + right.len()) as u64 * 8)?;
                Ok(Value::Text(format!("{left}{right}").into()))
            }
            (Value::Number(..), _, Value::Number(..)) => {
                Ok(self.arithmetic(operator, left, right).unwrap_or_else(|error| self.unknown(error)))
            }
            _ if left.is_plain() && right.is_plain() => Ok(self.uncomputed(operator, [&left, &right])),
            (ring @ Value::Ring(_, None), ..) | (.., ring @ Value::Ring(_, None)) if is_gp => Err(ring.is_not("")),
            _ => self.pass_over(operator, tokens),
        }
    }

    /// Sage's `var('x, y')` binds the names in its string.
    fn declare(&mut self, tokens: &'t [Token]) -> Result<Value> {
        let [_, _, Token { kind: Kind::Text, text }, _] = tokens else { return self.pass_over("var(...)", tokens) };
        let mut variables = Vec::new();
        for letter in text.split([',', ' ']).filter(|letter| !letter.is_empty()) {
            variables.push(Value::variable(&Ring::Rationals, letter)?);
            self.assign(letter, variables[variables.len() - 1].clone())?;
        }
        Ok(if variables.len() == 1 { variables.remove(0) } else { Value::List(variables.into()) })
    }

    /// Evaluates the receiver and the arguments, and then the call.
    fn function(
        &mut self,
        name: &str,
        receiver: Option<&Tree<'t>>,
        arguments: &[Argument<'t>],
        mut tokens: &'t [Token],
    ) -> Result<Value> {
        let mut call = Call { name: name.into(), positional: Vec::new(), keywords: Vec::new() };
        match (receiver.map(|receiver| self.value(receiver)).transpose()?, name.strip_prefix('.')) {
            (Some(Value::Library(other)), Some(name)) if !other.contains(&name) => call.name = name.into(),
            // Nothing leads back from an unknown value to what it was computed from.
            (Some(unknown @ Value::Unknown(_)), Some(_)) => {
                tokens = &tokens[receiver.map_or(0, |receiver| receiver.tokens.len())..];
                call.positional.push(unknown);
            }
            (receiver, _) => call.positional.extend(receiver),
        }
        for Argument { keyword, value } in arguments {
            match (keyword, self.value(value)?) {
                (Some(keyword), value) => call.keywords.push((keyword, value)),
                (None, value) => call.positional.push(value),
            }
        }
        self.call(&call, tokens)
    }

    fn call(&mut self, call: &Call<'t>, tokens: &'t [Token]) -> Result<Value> {
        let (name, is_plain) = (&call.name[..], call.arguments().all(Value::is_plain));
        if let Some(value) = self.on_curves(call)? {
            self.calculator.spend(128 * tokens.len() as u64)?;
            self.mentions.add_roots(tokens);
            return Ok(value);
        }
        if let Some(value) = self.on_points(call) {
            return Ok(value);
        }
        if let Some(value) = self.on_fields(call)? {
            return Ok(value);
        }
        match self.on_numbers(call).transpose().filter(|_| is_plain) {
            Some(outcome) => Ok(outcome.unwrap_or_else(|error| self.unknown(error))),
            None if is_listed(name, SHOWS) && (name != ".format" || matches!(call.positional[0], Value::Text(_))) => {
                self.shown.extend(call.arguments().cloned());
                Ok(self.uncomputed(name, []))
            }
            None if is_plain && is_listed(name.trim_start_matches('.'), HARMLESS) => {
                Ok(self.uncomputed(name, call.arguments()))
            }
            None if name == "var" && matches!(call.positional[..], [Value::Text(_)]) => self.declare(tokens),
            None if name == "Curve" && call.positional.is_empty() && call.keyword("p").is_some() => {
                let fields = call.keywords.iter().map(|(label, value)| ((*label).into(), value.clone()));
                self.bounded(Value::Record(fields.collect()))
            }
            None if name != "()" && call.arguments().any(Value::is_of_field) && !is_plain => {
                refuse!("this use of {} on a curve or a field is not followed", quoted(name.trim_start_matches('.')))
            }
            None => self.pass_over(&format!("{}(...)", name.trim_end_matches("()")), tokens),
        }
    }
}
