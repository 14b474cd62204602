//! Tokens made into a tree, by precedence climbing. What the operators and the names mean is left to the reader.

use super::{Kind, Language, Token, split_outside};
use crate::error::{Error, Result, refuse};
use crate::format::quoted;

/// The deepest nesting of brackets, exponents and methods.
const MAX_DEPTH: usize = 64;

/// How tightly each kind of operator binds.
const LOGIC: u32 = 0;
const COMPARISON: u32 = 1;
const PRODUCT: u32 = 7;
const SIGN: u32 = 8;
const POWER: u32 = 9;

/// An expression, with the tokens that it was read from.
pub struct Tree<'t> {
    pub tokens: &'t [Token<'t>],
    pub node: Node<'t>,
}

pub struct Argument<'t> {
    pub keyword: Option<&'t str>,
    pub value: Tree<'t>,
}

pub enum Node<'t> {
    Number(&'t str),
    Name(&'t str),
    Text(String),
    /// `-`, `not`, Magma's `#`, or the quote of GP's `'x`.
    Prefix(&'t str, Box<Tree<'t>>),
    /// Binary operators, to be applied from left to right. Magma's `[K | a, b]` has the operator `|`.
    Chain(Box<Tree<'t>>, Vec<(&'t str, Tree<'t>)>),
    /// A list or a tuple.
    List(Vec<Tree<'t>>),
    Dictionary(Vec<(&'t str, Tree<'t>)>),
    Member(Box<Tree<'t>>, &'t str),
    Call(Box<Tree<'t>>, Vec<Argument<'t>>),
    /// Sage's `K[]` has no index.
    Index(Box<Tree<'t>>, Option<Box<Tree<'t>>>),
    /// Magma's `ext<K, x | f>`, whose variable may be left out.
    Extension {
        base: Box<Tree<'t>>,
        variable: Option<&'t str>,
        modulus: Box<Tree<'t>>,
    },
}

/// The tree of one expression. In a script, commas make a tuple.
pub fn parse<'t>(tokens: &'t [Token<'t>], language: Language) -> Result<Tree<'t>> {
    Parser { rest: tokens, language, depth: 0 }.sequence(None)
}

struct Parser<'t> {
    rest: &'t [Token<'t>],
    language: Language,
    depth: usize,
}

impl<'t> Parser<'t> {
    fn unexpected(&self) -> Error {
        let rest: Vec<&str> = self.rest.iter().take(24).map(|token| token.text).collect();
        Error::Input(match rest.first() {
            None => "malformed number: a value is missing".into(),
            Some(&"\u{fffd}") => "a character is not in UTF-8; save the file in that encoding".into(),
            Some(_) => format!("malformed number: unexpected {}", quoted(&rest.concat())),
        })
    }

    fn next_if(&mut self, test: impl FnOnce(&Token) -> bool) -> Option<&'t str> {
        self.rest.first().filter(|token| test(token))?;
        self.rest.split_off_first().map(|token| token.text)
    }

    fn take(&mut self, text: &str) -> bool {
        self.next_if(|token| token.is(text)).is_some()
    }

    fn expect(&mut self, test: impl FnOnce(&Token) -> bool) -> Result<&'t str> {
        self.next_if(test).ok_or_else(|| self.unexpected())
    }

    /// The tree of what has been read since `start` was the rest.
    fn tree(&self, start: &'t [Token<'t>], node: Node<'t>) -> Tree<'t> {
        Tree { tokens: &start[..start.len() - self.rest.len()], node }
    }

    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            refuse!("the expression is nested too deeply; the limit is {MAX_DEPTH} levels");
        }
        Ok(())
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.descend()?;
        read(self).inspect(|_| self.depth -= 1)
    }

    /// How tightly a token binds as a binary operator.
    fn binding(&self, token: &Token) -> Option<u32> {
        use Language::{Gp, Magma, Print, Python, Sage};
        Some(match (token.text, self.language) {
            _ if token.kind == Kind::Text => return None,
            ("and" | "or", Sage | Python | Magma) => LOGIC,
            ("==" | "!=" | "<" | ">" | "<=" | ">=", Sage | Python | Gp) | ("in", Sage | Python | Magma) => COMPARISON,
            ("eq" | "ne" | "lt" | "gt" | "le" | "ge", Magma) => COMPARISON,
            ("|", Sage | Python) => 2,
            ("^^", Sage) | ("^", Python) => 3,
            ("&", Sage | Python) => 4,
            ("<<" | ">>", Sage | Python | Print) => 5,
            ("+" | "-", _) => 6,
            ("*" | "/" | "%", _) | ("//", Sage | Python | Print) => PRODUCT,
            ("\\" | "<<" | ">>", Gp) | ("div" | "mod", Magma) => PRODUCT,
            ("^" | "**", _) => POWER,
            ("!", Magma) => POWER + 1,
            _ => return None,
        })
    }

    /// Whether a factor follows with no sign of a product. A number is none, not even in brackets: that would more
    /// likely be a part of the number before it, or a remark on it.
    fn is_at_factor(&self) -> bool {
        let is_factor = match self.rest {
            [_, inside, close, ..] if inside.kind == Kind::Number && close.nesting() < 0 => {
                self.rest[0].kind == Kind::Name
            }
            [first, ..] => first.kind == Kind::Name || first.nesting() > 0,
            [] => false,
        };
        is_factor && self.language == Language::Print
    }

    /// An expression whose operators all bind at least as tightly as `least`.
    fn expression(&mut self, least: u32) -> Result<Tree<'t>> {
        let (start, first, mut links) = (self.rest, self.prefixed(least)?, Vec::new());
        while let Some(token) = self.rest.first() {
            let (operator, binding) = match self.binding(token) {
                Some(binding) if binding >= least => (self.expect(|_| true)?, binding),
                None if PRODUCT >= least && self.is_at_factor() => ("*", PRODUCT),
                _ => break,
            };
            // A power groups to the right.
            let right = match binding {
                POWER => self.nested(|parser| parser.expression(POWER)),
                _ => self.expression(binding + 1),
            };
            links.push((operator, right?));
        }
        Ok(if links.is_empty() { first } else { self.tree(start, Node::Chain(first.into(), links)) })
    }

    fn prefixed(&mut self, least: u32) -> Result<Tree<'t>> {
        let (start, mut is_negative) = (self.rest, false);
        while let Some(sign) = self.next_if(|token| token.is_any(&["+", "-"])) {
            is_negative ^= sign == "-";
        }
        if self.rest.len() < start.len() {
            let value = self.expression(least.max(SIGN))?;
            return Ok(if is_negative { self.tree(start, Node::Prefix("-", value.into())) } else { value });
        }
        let (prefix, binding) = match self.language {
            Language::Print => return self.atom(),
            Language::Sage | Language::Python => ("not", COMPARISON),
            Language::Gp => ("'", POWER + 1),
            Language::Magma => ("#", POWER + 1),
        };
        if !self.take(prefix) {
            return self.suffixed();
        }
        let value = self.nested(|parser| parser.expression(binding))?;
        Ok(self.tree(start, Node::Prefix(prefix, value.into())))
    }

    /// An atom with its methods, arguments and indices.
    fn suffixed(&mut self) -> Result<Tree<'t>> {
        let (start, depth, mut value) = (self.rest, self.depth, self.atom()?);
        while let Some(mark) = self.next_if(|token| token.is_any(&[".", "(", "["])) {
            self.descend()?;
            let node = match mark {
                "." => {
                    Node::Member(value.into(), self.expect(|token| matches!(token.kind, Kind::Name | Kind::Number))?)
                }
                "(" => Node::Call(value.into(), self.items(Some(")"), Self::argument)?),
                _ if self.take("]") => Node::Index(value.into(), None),
                _ => Node::Index(value.into(), Some(self.sequence(Some("]"))?.into())),
            };
            value = self.tree(start, node);
        }
        self.depth = depth;
        Ok(value)
    }

    fn atom(&mut self) -> Result<Tree<'t>> {
        let start = self.rest;
        let text = self.expect(|token| token.kind != Kind::Symbol || token.nesting() > 0)?;
        let node = match (start[0].kind, text, self.language) {
            (Kind::Number, ..) => Node::Number(text),
            (Kind::Name, "ext" | "ExtensionField", Language::Magma) if self.take("<") => {
                self.nested(Self::extension)?
            }
            (Kind::Name, ..) => Node::Name(text),
            (Kind::Text, ..) => {
                let more = std::iter::from_fn(|| self.next_if(|token| token.kind == Kind::Text));
                Node::Text([text].into_iter().chain(more).collect())
            }
            (_, "(", _) => self.nested(|parser| parser.sequence(Some(")")))?.node,
            (_, _, Language::Print) => {
                self.nested(|parser| parser.sequence(Some(if text == "[" { "]" } else { "}" })))?.node
            }
            (_, "[", _) => self.nested(Self::list)?,
            _ => Node::Dictionary(self.nested(|parser| parser.items(Some("}"), Self::entry))?),
        };
        Ok(self.tree(start, node))
    }

    /// Whether a sequence ends here, at its bracket or with the tokens.
    fn closes(&mut self, bracket: Option<&str>) -> bool {
        bracket.map_or(self.rest.is_empty(), |bracket| self.take(bracket))
    }

    /// Items with commas between them, and perhaps one after the last.
    fn items<T>(&mut self, bracket: Option<&str>, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.closes(bracket) {
            items.push(item(self)?);
            if self.closes(bracket) {
                break;
            }
            self.expect(|token| token.is(","))?;
        }
        Ok(items)
    }

    fn item(&mut self) -> Result<Tree<'t>> {
        self.expression(LOGIC)
    }

    /// One expression, or a tuple.
    fn sequence(&mut self, bracket: Option<&str>) -> Result<Tree<'t>> {
        let (start, first) = (self.rest, self.item()?);
        if self.closes(bracket) {
            return Ok(first);
        }
        if self.rest.is_empty() {
            refuse!("malformed number: a parenthesis is not closed");
        }
        let has_tuples = self.language != Language::Print;
        self.expect(|token| has_tuples && token.is(","))?;
        let items = [first].into_iter().chain(self.items(bracket, Self::item)?).collect();
        Ok(self.tree(start, Node::List(items)))
    }

    fn list(&mut self) -> Result<Node<'t>> {
        /// No universe of Magma's is longer, and the bound keeps the work linear.
        const REACH: usize = 64;
        let head = split_outside(&self.rest[..self.rest.len().min(REACH)], |token| token.is_any(&["|", ",", "]"]))[0];
        if self.language != Language::Magma || !self.rest.get(head.len()).is_some_and(|token| token.is("|")) {
            return self.items(Some("]"), Self::item).map(Node::List);
        }
        let universe = self.item()?;
        self.expect(|token| token.is("|"))?;
        let (start, items) = (self.rest, self.items(Some("]"), Self::item)?);
        Ok(Node::Chain(universe.into(), vec![("|", self.tree(start, Node::List(items)))]))
    }

    fn entry(&mut self) -> Result<(&'t str, Tree<'t>)> {
        let label = self.expect(|token| matches!(token.kind, Kind::Text | Kind::Name))?;
        self.expect(|token| token.is(":"))?;
        Ok((label, self.item()?))
    }

    fn argument(&mut self) -> Result<Argument<'t>> {
        let has_keyword = self.language.is_pythonic() && self.rest.get(1).is_some_and(|token| token.is("="));
        let keyword = self.next_if(|token| has_keyword && token.kind == Kind::Name).filter(|_| self.take("="));
        Ok(Argument { keyword, value: self.item()? })
    }

    fn extension(&mut self) -> Result<Node<'t>> {
        let base = self.item()?.into();
        let variable = self.take(",").then(|| self.expect(|token| token.kind == Kind::Name)).transpose()?;
        self.expect(|token| token.is("|"))?;
        let modulus = self.item()?.into();
        self.expect(|token| token.is(">")).map(|_| Node::Extension { base, variable, modulus })
    }
}
