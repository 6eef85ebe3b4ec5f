//! What the analysis found.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use foldhash::HashMap;

use super::guess::{Guess, StringId};
use super::holes::Hole;
use crate::dialect::Op;
use crate::syntax::{Kind, Lexer, Name, Setting, Span, Token};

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
    /// How many strings it is inside.
    pub nesting: usize,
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
    /// Code outside the script may call it.
    pub is_entry: bool,
    pub printed: bool,
    /// By a command other than `P`.
    pub shown: bool,
    pub stored: bool,
    /// Fetched again from where it was stored.
    pub loaded: bool,
    /// Measured, cleared or taken apart.
    pub consumed: bool,
    pub as_number: bool,
    /// Stored only to be thrown away.
    pub(super) discarded: bool,
}

impl Uses {
    pub fn is_comment(self) -> bool {
        self.discarded && !self.loaded && !self.executed && !self.printed
    }

    /// A string that is kept, and never printed, is presumably for someone else to call.
    pub fn is_macro(self) -> bool {
        self.executed
            || !self.printed
                && !self.is_comment()
                && (self.stored || !self.consumed && !self.as_number)
    }
}

pub struct Literal {
    pub body: Rc<Body>,
    pub uses: Uses,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameters {
    pub precision: Guess,
    pub input_base: Guess,
    pub output_base: Guess,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            precision: Guess::constant(0),
            input_base: Guess::constant(10),
            output_base: Guess::constant(10),
        }
    }
}

impl Parameters {
    /// They are shared, since they seldom change.
    pub(super) fn join(own: &mut Rc<Self>, other: &Rc<Self>) {
        if !Rc::ptr_eq(own, other) && own != other {
            let own = Rc::make_mut(own);
            own.precision.join(&other.precision);
            own.input_base.join(&other.input_base);
            own.output_base.join(&other.output_base);
        }
    }
}

/// What is known of a command, over all the ways it is reached.
#[derive(Clone, Debug, Default)]
pub struct Site {
    pub top: Guess,
    /// The value under that; for a command that reads a register, what that holds; for `f`, the whole stack;
    /// for `R`, the values that it moves.
    pub other: Guess,
    /// The deepest of three operands.
    pub third: Guess,
    pub parameters: Rc<Parameters>,
    /// A number that ends in different places under the bases it may be read in.
    pub depends_on_base: bool,
    /// It is reached from a macro that the script leaves for others to call.
    pub in_library: bool,
    /// It is reached from the top level.
    pub in_program: bool,
    /// The stack may hold fewer than two values; or for `f` none, and for `R` fewer than it moves.
    pub may_be_short: bool,
    /// An `L` may take a value that no `S` pushed.
    pub may_take_floor: bool,
}

impl Site {
    /// What a call may run.
    pub fn callee(&self, op: Op) -> &Guess {
        if op == Op::Execute { &self.top } else { &self.other }
    }
}

/// A text cut into tokens. Most are read again when they are asked for, which keeps a long script small.
pub struct Tokens {
    pub body: Rc<Body>,
    pub(super) lexer: Rc<Lexer>,
    pub(super) starts: Vec<u32>,
    /// By index: those that are long, or that depend on the input base.
    pub(super) kept: HashMap<usize, Token>,
}

pub struct Analysis {
    pub lexer: Rc<Lexer>,
    /// The script, and every string that counts as a macro.
    pub code: BTreeMap<Option<StringId>, Rc<Tokens>>,
    pub literals: BTreeMap<StringId, Literal>,
    /// By offset in the script, an index into `sites`. The first site is for all that have none.
    pub(super) site_indexes: Vec<u32>,
    pub(super) sites: Vec<Site>,
    /// For each `f`, by offset, what the registers hold.
    pub listings: BTreeMap<usize, BTreeMap<Name, Guess>>,
    /// The most values seen on each register's stack.
    pub register_depths: BTreeMap<Name, usize>,
    /// The operations that are used, each with the registers that it names.
    pub(super) used: BTreeMap<Op, BTreeSet<Name>>,
    /// A macro nested too deeply to be read.
    pub too_deep: Option<StringId>,
    pub holes: Vec<Hole>,
    /// A bit for each hole whose value is calculated with.
    pub(super) operand_holes: u64,
    /// The script ends with a number on the stack that it typed and never looked at.
    pub(super) has_unused_number: bool,
    /// The script calls a macro, reads a line or has a hole that may do anything.
    pub runs_unknown_code: bool,
    /// The last of the top level's commands in which text from outside may run, if only as a number.
    pub last_foreign_text: Option<usize>,
    /// For each macro, one that stands for all that it leads to and that lead back to it.
    pub(super) cycles: OnceCell<BTreeMap<StringId, StringId>>,
}

/// One token of the script or of a macro.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub code: &'a Tokens,
    pub index: usize,
}

impl<'a> Item<'a> {
    /// Within its own text.
    pub fn extent(self) -> Span {
        let start = |index: usize| {
            self.code.starts.get(index).map_or(self.code.body.text.len(), |&start| start as usize)
        };
        start(self.index)..start(self.index.saturating_add(1))
    }

    pub fn token(self) -> Token {
        let Tokens { body, lexer, kept, .. } = self.code;
        let setting = Setting { base_above_ten: false, in_macro: self.in_macro() };
        let read = || lexer.token(&mut &body.text[..], self.extent().start, setting);
        kept.get(&self.index).cloned().or_else(read).unwrap_or(Token {
            kind: Kind::Blank,
            span: self.extent(),
            cut_short: false,
        })
    }

    pub fn kind(self) -> Kind {
        self.token().kind
    }

    pub fn op(self) -> Option<Op> {
        self.kind().op()
    }

    pub fn is_number(self) -> bool {
        matches!(self.kind(), Kind::Number(_))
    }

    /// The first register that it names.
    pub fn name(self) -> Option<Name> {
        self.kind().names().next().cloned()
    }

    pub fn text(self) -> &'a [u8] {
        &self.code.body.text[self.extent()]
    }

    pub fn span(self) -> Span {
        self.code.body.locate(&self.extent())
    }

    pub fn offset(self) -> usize {
        self.span().start
    }

    pub fn in_macro(self) -> bool {
        self.code.body.id.is_some()
    }

    pub fn rest(self) -> impl Iterator<Item = Self> {
        (self.index + 1..self.code.starts.len()).map(move |index| Self { index, ..self })
    }

    /// Whether it is the `Z` or the `<a` of `Zd<a`, which only drops a value, since nothing is less than itself.
    pub fn only_drops(self) -> bool {
        let text = &self.code.body.text;
        let start = self.extent().start;
        text[start..].starts_with(b"Zd<")
            || self.op() == Some(Op::IfLess)
                && self.previous().is_some_and(|before| before.text() == b"d")
    }

    /// The number or string before it, if only blanks lie between.
    pub fn typed_before(self) -> Option<Self> {
        let mut before = (0..self.index).rev().map(|index| Self { index, ..self });
        let last = before.find(|item| item.kind() != Kind::Blank)?;
        matches!(last.kind(), Kind::Number(_) | Kind::String { .. }).then_some(last)
    }

    /// The next that is not a blank or a comment.
    pub fn next(self) -> Option<Self> {
        self.rest().find(|item| !item.kind().is_blank_or_comment())
    }

    /// The last before it that is not a blank or a comment.
    pub fn previous(self) -> Option<Self> {
        (0..self.index)
            .rev()
            .map(|index| Self { index, ..self })
            .find(|item| !item.kind().is_blank_or_comment())
    }
}

impl Tokens {
    pub fn items(&self) -> impl Iterator<Item = Item<'_>> + Clone {
        (0..self.starts.len()).map(|index| Item { code: self, index })
    }
}

impl Analysis {
    pub fn items(&self) -> impl Iterator<Item = Item<'_>> {
        self.code.values().flat_map(|code| code.items())
    }

    pub fn site(&self, item: Item) -> &Site {
        self.site_at(item.offset())
    }

    pub fn site_at(&self, offset: usize) -> &Site {
        &self.sites[self.site_indexes.get(offset).map_or(0, |&index| index as usize)]
    }

    /// The script's macros that a command may start.
    pub fn callees(&self, item: Item) -> &[StringId] {
        item.op()
            .filter(|op| op.calls() && *op != Op::ReadLine)
            .map_or(&[], |op| self.site(item).callee(op).strings())
    }

    /// The innermost token that an offset is in.
    pub fn item_at(&self, offset: usize) -> Option<Item<'_>> {
        self.code.range(..Some(offset)).rev().find_map(|(_, code)| {
            let index = code
                .starts
                .partition_point(|&start| code.body.offset(start as usize) <= offset)
                .checked_sub(1)?;
            Some(Item { code, index }).filter(|item| item.span().contains(&offset))
        })
    }

    pub fn uses(&self, op: Op) -> bool {
        self.used.contains_key(&op)
    }

    /// Whether any of these operations names the register.
    pub fn names(&self, ops: &[Op], name: &Name) -> bool {
        ops.iter().any(|op| self.used.get(op).is_some_and(|names| names.contains(name)))
    }

    pub fn registers(&self) -> impl Iterator<Item = &Name> {
        self.used.values().flatten()
    }

    pub fn has_array(&self, name: &Name) -> bool {
        self.names(&[Op::StoreElement, Op::LoadElement], name)
    }

    /// Whether a register is used both for its array and for its value.
    pub fn is_shared(&self, name: &Name) -> bool {
        self.has_array(name)
            && self.used.iter().any(|(op, names)| {
                op.signature().names != crate::dialect::Names::Array && names.contains(name)
            })
    }
}
