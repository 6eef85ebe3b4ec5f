//! What a rewrite in progress holds, and why it may be refused.

use std::collections::{BTreeMap, BTreeSet};

use crate::syntax::Name;
use crate::toolkit::differences::migration::Migration;
use crate::toolkit::port::helpers::{Helpers, Lack};
use crate::toolkit::port::quits::QuitPlan;
use crate::toolkit::port::survey::Survey;
use crate::toolkit::report::finding::{Code, Emulation, Finding};

/// Why a token cannot be carried over.
pub enum Refusal {
    Lack(Lack),
    Because(Code, String),
    Found(Box<Finding>),
}

impl From<Lack> for Refusal {
    fn from(lack: Lack) -> Self {
        Self::Lack(lack)
    }
}

pub type Rewritten<T = ()> = Result<T, Refusal>;

pub fn refuse<T>(code: Code, reason: impl Into<String>) -> Rewritten<T> {
    Err(Refusal::Because(code, reason.into()))
}

/// What a rewrite is asked to do beyond the necessary.
#[derive(Clone, Default)]
pub struct Choices {
    pub emulations: BTreeSet<Emulation>,
    /// Registers that helpers must not take.
    pub reserved: Vec<u8>,
    /// The offsets of commands that only ever complain of an empty stack.
    pub idle: BTreeSet<usize>,
    /// The script is a piece of some longer line, so its end stays as it is.
    pub is_inline: bool,
}

pub struct Rewriter<'a> {
    pub migration: &'a Migration<'a>,
    pub choices: &'a Choices,
    pub helpers: Helpers<'a>,
    pub plan: &'a QuitPlan,
    pub draft: Draft,
    pub findings: Vec<Finding>,
    pub renamed: BTreeMap<Name, u8>,
    pub style: Style,
    pub survey: &'a Survey,
    /// The top level is being written inside macros that an exit can skip.
    pub is_guarded: bool,
}

/// Choices that only a first attempt can show to be wrong.
#[derive(Clone, Copy)]
pub struct Style {
    pub comments_in_macros: bool,
    /// The target's `f` has no registers to list.
    pub plain_listing: bool,
}

/// The text of one macro, or of the top level, as it is written.
#[derive(Default)]
pub struct Draft {
    pub bytes: Vec<u8>,
    /// Where the last token starts, if it is a literal.
    pub literal_start: Option<usize>,
    /// Tokens before this index have been dealt with.
    pub skip_to: usize,
    /// What was written last could run on into a digit.
    pub is_open: bool,
}
