//! What a rewrite in progress holds, and why it may be refused.

use std::collections::{BTreeMap, BTreeSet};

use super::draft::Draft;
use super::spellings::Spelling;
use crate::syntax::Name;
use crate::toolkit::lint::migration::Migration;
use crate::toolkit::report::finding::{Code, Emulation, Finding};
use crate::toolkit::rewrite::helpers::{Helpers, Lack};
use crate::toolkit::rewrite::quits::QuitPlan;
use crate::toolkit::rewrite::survey::Survey;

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
    /// The script is a piece of some longer line, so its end stays as it is, and the prelude is kept apart.
    pub is_inline: bool,
    /// Comments and blanks after a macro's last call stay, though the target then makes no tail call of it.
    pub keeps_layout: bool,
    /// No other code runs before the script or after it.
    pub is_closed: bool,
    /// By offset, the tokens that get a short spelling in place of the general rewrite.
    pub spellings: BTreeMap<usize, Spelling>,
}

pub struct Rewriter<'a> {
    pub migration: &'a Migration<'a>,
    pub choices: &'a Choices,
    pub helpers: Helpers<'a>,
    pub plan: &'a QuitPlan,
    pub draft: Draft,
    pub findings: Vec<Finding>,
    /// The offsets of the tokens that could not stay as they were.
    pub touched: Vec<usize>,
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
