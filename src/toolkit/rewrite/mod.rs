//! Finds the edits that make a call work on a set of targets: the shortest that the judge accepts.
//!
//! `translation` rewrites a text token by token. `search` chooses how, `arguments` mends the command line,
//! and `mend` does both for every call of some files, and reads the result back.

mod arguments;
mod arithmetic;
mod calls;
mod commands;
mod comments;
mod draft;
mod helpers;
mod literals;
pub mod mend;
mod placing;
mod printing;
mod quits;
mod registers;
mod rewriter;
pub mod search;
mod spellings;
mod survey;
mod tokens;
mod translation;
mod writing;
