//! What the analysis found.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::guess::{Guess, StringId};
use crate::dialect::Op;
use crate::syntax::{Kind, Lexer, Name, Span, Token};

/// The script itself, or a string in it.
#[derive(Debug)]
pub struct Body {
    /// `None` for the script.
    pub id: Option<StringId>,
    /// Without escapes.
    pub text: Vec<u8>,
    /// The script's offset of each byte, if they are not simply `start` onward.
    pub(super) offsets: Option<Vec<usize>>,
    pub(super) start: usize,
    pub(super) nesting: usize,
}

impl Body {
    pub fn offset(&self, index: usize) -> usize {
        self.offsets
            .as_ref()
            .and_then(|offsets| offsets.get(index).copied())
            .unwrap_or(self.start + index)
    }

    /// Where a span of this text lies in the script.
    pub fn locate(&self, span: &Span) -> Span {
        self.offset(span.start)..self.offset(span.end.max(span.start + 1) - 1) + 1
    }
}

/// What becomes of a string.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses {
    pub executed: bool,
    pub printed: bool,
    pub stored: bool,
    /// Measured, cleared or taken apart.
    pub consumed: bool,
    pub as_number: bool,
}

impl Uses {
    /// A string that is kept, and never printed, is presumably for someone else to call.
    pub fn is_macro(self) -> bool {
        self.executed || !self.printed && (self.stored || !self.consumed && !self.as_number)
    }
}

pub struct Literal {
    pub body: Rc<Body>,
    pub uses: Uses,
}

/// What is known of a command, over all the ways it is reached.
#[derive(Clone, Debug, Default)]
pub struct Site {
    pub top: Guess,
    pub input_base: Guess,
    /// What its register holds.
    pub register: Guess,
    /// For `f` in a dialect that lists registers.
    pub registers: BTreeMap<Name, Guess>,
    pub callees: BTreeSet<StringId>,
    /// A number that ends in different places under the bases it may be read in.
    pub depends_on_base: bool,
    /// It is reached from a macro that the script leaves for others to call.
    pub in_library: bool,
}

pub struct Tokens {
    pub body: Rc<Body>,
    pub tokens: Rc<[Token]>,
}

pub struct Analysis {
    pub lexer: Lexer,
    /// The script, and every string that counts as a macro.
    pub code: BTreeMap<Option<StringId>, Tokens>,
    pub literals: BTreeMap<StringId, Literal>,
    /// By offset in the script.
    pub(super) sites: BTreeMap<usize, Site>,
    /// The most values seen on each register's stack.
    pub register_depths: BTreeMap<Name, usize>,
    /// A macro nested too deeply to be read.
    pub too_deep: Option<StringId>,
    pub(super) unvisited: Site,
}

/// One token of the script or of a macro.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub code: &'a Tokens,
    pub index: usize,
}

impl<'a> Item<'a> {
    pub fn token(self) -> &'a Token {
        &self.code.tokens[self.index]
    }

    pub fn op(self) -> Option<Op> {
        self.token().kind.op()
    }

    pub fn text(self) -> &'a [u8] {
        &self.code.body.text[self.token().span.clone()]
    }

    pub fn span(self) -> Span {
        self.code.body.locate(&self.token().span)
    }

    pub fn offset(self) -> usize {
        self.span().start
    }

    pub fn in_macro(self) -> bool {
        self.code.body.id.is_some()
    }

    pub fn rest(self) -> impl Iterator<Item = Self> {
        (self.index + 1..self.code.tokens.len()).map(move |index| Self { index, ..self })
    }

    /// The next that is not a blank or a comment.
    pub fn next(self) -> Option<Self> {
        self.rest().find(|item| !matches!(item.token().kind, Kind::Blank | Kind::Comment))
    }
}

impl Tokens {
    pub fn items(&self) -> impl Iterator<Item = Item<'_>> {
        (0..self.tokens.len()).map(|index| Item { code: self, index })
    }
}

impl Analysis {
    pub fn items(&self) -> impl Iterator<Item = Item<'_>> {
        self.code.values().flat_map(Tokens::items)
    }

    pub fn site(&self, item: Item) -> &Site {
        self.sites.get(&item.offset()).unwrap_or(&self.unvisited)
    }

    pub fn uses(&self, op: Op) -> bool {
        self.items().any(|item| item.op() == Some(op))
    }

    /// The macros that `id` can lead to, which include itself only if it is recursive.
    pub fn reachable_from(&self, id: Option<StringId>) -> BTreeSet<StringId> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![id]);
        while let Some(caller) = pending.pop() {
            let items = self.code.get(&caller).into_iter().flat_map(Tokens::items);
            for &callee in items.flat_map(|item| &self.site(item).callees) {
                if reached.insert(callee) {
                    pending.push(Some(callee));
                }
            }
        }
        reached
    }
}
