//! Rewrites a script token by token.

mod commands;
mod draft;
mod literals;
mod printing;
mod rewriter;
mod tokens;

pub use tokens::{Translation, translate};
