//! Bytes to commands with source spans. The machine and every tool read scripts through this.

mod lexer;
mod names;
mod numerals;
mod skim;
mod token;

pub use lexer::{Lexer, shebang_length};
pub use numerals::PLAIN_DIGITS;
pub use token::*;
