//! The one grammar of expressions: those of the options, of documents, and of scripts in four languages.

mod parser;
mod token;

pub use parser::{Argument, Node, Tree, parse};
pub use token::{CodeLine, Kind, Language, Token, code_lines, is_listed, split_outside};
