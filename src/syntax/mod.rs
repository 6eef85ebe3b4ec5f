//! Bytes to commands with source spans. The machine and every tool read scripts through this.

mod lexer;
mod token;

pub use lexer::{Lexer, Setting, line_end, shebang_length};
pub use token::*;
