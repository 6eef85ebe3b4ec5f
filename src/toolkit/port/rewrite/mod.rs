//! Rewrites a script token by token.

mod arithmetic;
mod calls;
mod commands;
mod draft;
mod literals;
mod printing;
mod registers;
mod rewriter;
mod tokens;

pub use rewriter::Choices;
pub use tokens::{Translation, translate};
