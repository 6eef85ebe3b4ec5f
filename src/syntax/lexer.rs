//! Reads one token at a time, and never a byte further than it must.

use super::skim::{Role, Skimmer};
use super::token::{Bytes, Kind, Plain, Setting, Span, Token, line_end, malformed, skip};
use super::{names, numerals};
use crate::dialect::NulInStrings;
use crate::dialect::{Checked, ElseBranches, Fault, Op, Rules, Spelling, Syntax};

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Unknown,
    Blank,
    Number,
    String,
    StrayPoint,
    /// The `e` of an else-branch, where there is no conditional.
    StrayElse,
    /// A command that is its one byte and no more.
    Plain(Op),
    Command(Op),
    /// Starts a two-byte command; alone it is this operation.
    Prefix(Op),
}

#[derive(Clone)]
pub struct Lexer {
    classes: [Class; 256],
    skimmer: Option<Box<Skimmer>>,
    pairs: Vec<(Spelling, Op)>,
    syntax: Syntax,
    /// By byte: whether a backslash makes it plain in a string.
    escapes: [bool; 256],
    extended_names: bool,
}

#[inline(always)]
fn is_plain_name(syntax: &Syntax, name: u8) -> bool {
    name.is_ascii_alphanumeric() && !syntax.refused_names.as_bytes().contains(&name)
}

impl Lexer {
    /// `extended_names` counts only in a dialect that has them.
    pub fn new(rules: &Rules, extended_names: bool) -> Self {
        let syntax = &rules.syntax;
        let mut classes = [Class::Unknown; 256];
        let mut set =
            |bytes: &[u8], class| bytes.iter().for_each(|&byte| classes[usize::from(byte)] = class);
        syntax.blanks.chars().for_each(|blank| set(&[blank as u8], Class::Blank));
        set(b"0123456789ABCDEF_", Class::Number);
        set(b".", if syntax.fractions { Class::Number } else { Class::StrayPoint });
        set(b"[", Class::String);
        if syntax.else_branches != ElseBranches::None {
            set(b"e", Class::StrayElse);
        }
        let mut pairs = Vec::new();
        // A prefix sorts before the commands that it starts.
        for (spelling, op) in rules.commands() {
            let class = &mut classes[usize::from(spelling.first)];
            *class = match (spelling.second, *class) {
                (None, _)
                    if matches!(op, Op::None | Op::Comment | Op::Shell) || op.names_register() =>
                {
                    Class::Command(op)
                }
                (None, _) => Class::Plain(op),
                (Some(_), Class::Plain(alone) | Class::Command(alone) | Class::Prefix(alone)) => {
                    Class::Prefix(alone)
                }
                (Some(_), _) => Class::Prefix(Op::None),
            };
            pairs.extend(spelling.second.map(|_| (spelling, op)));
        }
        let role = |byte: u8| match classes[usize::from(byte)] {
            _ if rules.refuses_byte(byte) => Role::Other,
            Class::Blank => Role::Whole,
            Class::Number if b"._".contains(&byte) => Role::BeforeDigit,
            Class::Number => Role::Whole,
            Class::String => Role::OpensString,
            Class::Command(Op::Load | Op::Store) => Role::BeforeName,
            Class::Plain(_) if byte != b'e' => Role::Whole,
            _ => Role::Other,
        };
        // Only a dialect that checks ahead needs one.
        let skimmer = (syntax.checked != Checked::WhenRun)
            .then(|| Box::new(Skimmer::new(role, |name| is_plain_name(syntax, name))));
        Self {
            classes,
            skimmer,
            pairs,
            syntax: syntax.clone(),
            escapes: match &*syntax.escaped_brackets {
                "" => [false; 256],
                _ => std::array::from_fn(|byte| rules.escapes(byte as u8)),
            },
            extended_names: extended_names && syntax.extended_names,
        }
    }

    #[inline]
    pub fn is_blank(&self, byte: u8) -> bool {
        self.classes[usize::from(byte)] == Class::Blank
    }

    #[inline]
    pub fn starts_literal(&self, byte: u8) -> bool {
        matches!(self.classes[usize::from(byte)], Class::Number | Class::String)
    }

    /// The first token and its length, if it is plain and the text goes on after it.
    #[inline(always)]
    pub fn plain(&self, text: &[u8]) -> Option<(Plain, usize)> {
        match self.classes[usize::from(*text.first()?)] {
            Class::Blank => Some((Plain::Blank, 1)),
            Class::Number => numerals::plain(&self.syntax, text),
            Class::Command(op @ (Op::Load | Op::Store)) => {
                let name = *text.get(1).filter(|&&name| is_plain_name(&self.syntax, name))?;
                Some((Plain::Register(op, name), 2))
            }
            Class::Plain(op) => Some((Plain::Command(op), 1)),
            _ => None,
        }
    }

    /// The length of the first token, if it is a decimal number that would be plain but for that length.
    #[inline]
    pub fn long_plain(&self, text: &[u8]) -> Option<usize> {
        numerals::long_plain(&self.syntax, text).filter(|&length| length > numerals::PLAIN_DIGITS)
    }

    /// How much of the text surely has no bad syntax and no illegal byte, found without reading its
    /// tokens. That much ends in a blank, and each newline in it is one. Then how far it had to look:
    /// short of there, another look would find no more.
    pub fn sound_length(&self, text: &[u8]) -> (usize, usize) {
        let Some(skimmer) = &self.skimmer else { return (0, 0) };
        let (seen, mut in_string) = skimmer.skim(text);
        // The brackets there are all those of strings, and do not nest.
        let last_blank = text[..seen].iter().rposition(|&byte| {
            in_string ^= matches!(byte, b'[' | b']');
            !in_string && self.is_blank(byte)
        });
        (last_blank.map_or(0, |blank| blank + 1), seen)
    }

    /// The token at `start`, or `None` at the end of the text.
    #[inline]
    pub fn token(&self, text: &mut impl Bytes, start: usize, setting: Setting) -> Option<Token> {
        let first = text.get(start)?;
        let single = |kind| (kind, start + 1, false);
        let (kind, end, cut_short) = match self.classes[usize::from(first)] {
            Class::Blank => single(Kind::Blank),
            Class::Unknown => single(Kind::Unknown),
            Class::StrayPoint => single(Kind::StrayPoint),
            Class::StrayElse => single(Kind::Malformed(Fault::BadToken)),
            Class::Number => numerals::scan(&self.syntax, text, start, setting),
            Class::String => self.string(text, start),
            Class::Plain(op) | Class::Command(op) => self.command(op, text, start + 1, setting),
            Class::Prefix(alone) => {
                let spelling = Spelling { first, second: text.get(start + 1) };
                match self.pairs.iter().find(|(known, _)| *known == spelling) {
                    Some(&(_, op)) => self.command(op, text, start + 2, setting),
                    // A letter is only ever the start of a longer command, so the next byte is at fault.
                    None if alone == Op::None && first.is_ascii_alphabetic() => {
                        malformed(Fault::UnknownCommand, text, start + 1)
                    }
                    None => self.command(alone, text, start + 1, setting),
                }
            }
        };
        Some(Token { kind, span: start..end, cut_short })
    }

    /// The bad syntax in a token, for a dialect that looks before it runs.
    pub fn flaw(&self, token: &Token, in_macro: bool) -> Option<Fault> {
        match token.kind {
            Kind::Unknown => Some(Fault::UnknownCommand),
            Kind::Malformed(fault) => Some(fault),
            Kind::MissingName(_) if in_macro => Some(Fault::UnfinishedMacro),
            Kind::MissingName(_) => Some(Fault::UnfinishedFile),
            Kind::String { .. } if token.cut_short => Some(Fault::UnclosedString),
            _ => None,
        }
    }

    fn is_escaped(&self, byte: Option<u8>) -> bool {
        byte.is_some_and(|byte| self.escapes[usize::from(byte)])
    }

    fn string(&self, text: &mut impl Bytes, open: usize) -> (Kind, usize, bool) {
        let known = if self.is_escaped(Some(b'\\')) { None } else { text.known_close(open) };
        let mut index = known.unwrap_or(open + 1);
        let mut depth = 1usize;
        let mut has_escapes = false;
        let closed = loop {
            match text.get(index) {
                None => break false,
                Some(b']') if depth == 1 => break true,
                Some(b']') => depth -= 1,
                Some(b'[') => depth += 1,
                Some(b'\\') if self.is_escaped(text.get(index + 1)) => {
                    has_escapes = true;
                    index += 1;
                }
                Some(0) => has_escapes |= self.syntax.nul_in_strings != NulInStrings::Kept,
                Some(_) => {}
            }
            index += 1;
        };
        (Kind::String { body: open + 1..index, has_escapes }, index + usize::from(closed), !closed)
    }

    /// The offsets of the bytes that a string's body stands for: all but its escaping backslashes.
    pub fn unescaped(&self, text: &[u8], body: Span) -> impl Iterator<Item = usize> {
        let end = body.end;
        let mut is_plain = false;
        let rule = self.syntax.nul_in_strings;
        let body = body.take_while(move |&at| text[at] != 0 || rule != NulInStrings::Ends);
        body.filter(move |&at| text[at] != 0 || rule == NulInStrings::Kept).filter(move |&at| {
            is_plain = !is_plain
                && text[at] == b'\\'
                && at + 1 < end
                && self.is_escaped(Some(text[at + 1]));
            !is_plain
        })
    }

    #[inline]
    fn command(
        &self,
        op: Op,
        text: &mut impl Bytes,
        after: usize,
        setting: Setting,
    ) -> (Kind, usize, bool) {
        match op {
            Op::None => (Kind::Unknown, after, false),

            Op::Comment | Op::Shell => {
                let takes_all = setting.in_macro && !self.syntax.lines_in_macros;
                let end =
                    if takes_all { skip(text, after, |_| true) } else { line_end(text, after) };
                if op == Op::Comment {
                    return (
                        Kind::Comment,
                        end,
                        self.syntax.comments_run_on && text.get(end).is_none(),
                    );
                }
                (
                    Kind::Shell { command: after..end },
                    end + usize::from(text.get(end).is_some()),
                    false,
                )
            }
            _ if !op.names_register() => (Kind::Command(op), after, false),
            _ => names::scan(&self.syntax, self.extended_names, op, text, after),
        }
    }
}

/// The length of a first line such as `#!/usr/bin/dc`, without its newline, or 0.
pub fn shebang_length(text: &mut impl Bytes) -> usize {
    if text.get(0) != Some(b'#') || text.get(1) != Some(b'!') {
        return 0;
    }
    let path = if text.get(2) == Some(b' ') { 3 } else { 2 };
    if text.get(path) == Some(b'/') { line_end(text, path) } else { 0 }
}
