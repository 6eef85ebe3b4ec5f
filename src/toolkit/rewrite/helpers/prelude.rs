//! Gives helpers their registers, and writes the prelude of those that were used.
//!
//! In a template `{name}` is a register of the library's, and `@` is that of the command at hand.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use super::catalogue::Pair;
use crate::dialect::{Defect, Files, Limit, NumberAsBytes, Op, Profile, Rules, Spelling};
use crate::syntax::{Kind, Lexer, Name, Setting};
use crate::toolkit::lint::migration::Migration;
use crate::toolkit::profiles::targets::{PrintedBytes, Targets};
use crate::toolkit::rewrite::rewriter::Choices;

/// Scripts favour lower case, so that comes last. Brackets, the backslash, and marks that start a
/// comment, a shell command or an extended name are left out.
const REGISTERS: &[u8] =
    b"GHJMNTUWYVRZXSQPOLKIABCDEF$&@^~|%*+-/:;=>?,._'(){}0123456789zyxwvutsrqponmlkjihgfedcba`";

#[derive(Debug)]
pub enum Lack {
    Register,
    Command(Op),
    /// A slip in the library, which its test rules out.
    Helper(String),
}

/// Where no other code runs, the plainest names can be had.
const CLOSED_REGISTERS: &[u8] = b"abcghjmtuwy";

static SPELLING: LazyLock<Option<Profile>> =
    LazyLock::new(|| Profile::parse(include_str!("library/spelling.toml"), Files::NONE).ok());

pub struct Helpers<'a> {
    targets: &'a Targets,
    to: &'a Rules,
    pair: Pair<'a>,
    own_lexer: Lexer,
    free: Vec<u8>,
    given: BTreeMap<String, u8>,
    prelude: Vec<u8>,
    pub first_macro: Option<&'static str>,
    is_inline: bool,
    /// The precision may be set, so whole-number work must first put it aside.
    guards_precision: bool,
}

impl<'a> Helpers<'a> {
    pub fn new(migration: &Migration<'a>, choices: &Choices) -> Self {
        let Migration { analysis, from, to, targets, .. } = *migration;
        let own = analysis
            .registers()
            .filter_map(|name| if let Name::Byte(byte) = name { Some(*byte) } else { None });
        let mut taken: BTreeSet<u8> = own.chain(choices.reserved.iter().copied()).collect();
        let plainest = if choices.is_closed { CLOSED_REGISTERS } else { &[] };
        let mut free: Vec<u8> =
            plainest.iter().chain(REGISTERS).copied().chain(0xa1..=0xff).collect();
        free.retain(|&byte| taken.insert(byte) && !to.refuses_byte(byte));
        free.reverse();
        Self {
            targets,
            to,
            pair: Pair::new(from, to),
            own_lexer: Lexer::new(SPELLING.as_ref().map_or(to, |own| &own.rules), false),
            free,
            given: BTreeMap::new(),
            prelude: Vec::new(),
            first_macro: None,
            is_inline: choices.is_inline,
            guards_precision: to.has(Op::Precision)
                && (!choices.is_closed || analysis.uses(Op::SetPrecision)),
        }
    }

    pub fn prelude(&self) -> &[u8] {
        &self.prelude
    }

    pub fn register(&mut self, name: &str) -> Result<u8, Lack> {
        if let Some(&register) = self.given.get(name) {
            return Ok(register);
        }
        let entry = self.pair.entry(name).ok_or_else(|| Lack::Helper(name.to_owned()))?;
        let register = self.free.pop().ok_or(Lack::Register)?;
        self.given.insert(name.to_owned(), register);
        if entry.code.starts_with('[') {
            self.first_macro.get_or_insert(entry.name);
        }
        let code = match entry.code {
            code if name == "print and drop" => self.fill_in(code, 0)?,
            _ if name == "characters" => self.characters(register),
            "" if self.to.registers.loading_unset_fails => self.expand("0s@", register)?,
            "" => return Ok(register),
            code => self.expand(code, 0).inspect_err(|_| _ = self.given.remove(name))?,
        };
        let about = format!("{} {}", entry.name, entry.summary).replace('`', "");
        if self.is_inline {
            // A line of a shell script has no room for comments.
        } else if let Some(mark) = self.to.spelling(Op::Comment) {
            self.add_to_prelude(format!("{mark} {about}").as_bytes());
        } else if self.to.limits.live_bytes == Limit::NONE {
            let drop = self.expand("s{junk}", 0)?;
            self.add_to_prelude(&[b"[", about.as_bytes(), b"]", &drop].concat());
        }
        self.add_to_prelude(&code);
        Ok(register)
    }

    /// The registers that have been given out, in order.
    pub fn taken(&self) -> Vec<u8> {
        self.given.values().copied().collect::<BTreeSet<u8>>().into_iter().collect()
    }

    /// Fills an array with the one-character strings that can be written.
    fn characters(&self, register: u8) -> Vec<u8> {
        let has_escapes = !self.to.syntax.escaped_brackets.is_empty();
        let store = self
            .to
            .spelling(Op::StoreElement)
            .into_iter()
            .flat_map(Spelling::bytes)
            .chain([register])
            .collect::<Vec<u8>>();
        let entry = |byte: u8| {
            let text: &[u8] = match byte {
                b'[' if has_escapes => b"\\[",
                b'[' | b']' => b"?",
                b'\\' if has_escapes => b"?",
                _ => &[byte],
            };
            let end: &[u8] = if byte.is_multiple_of(10) { b"\n" } else { b"" };
            [b"[", text, format!("]{byte}").as_bytes(), &store, end].concat()
        };
        [b'\t', b'\n'].into_iter().chain(b' '..=b'~').flat_map(entry).collect()
    }

    pub fn add_to_prelude(&mut self, line: &[u8]) {
        self.prelude.extend(line.iter().chain(if self.is_inline { b" " } else { b"\n" }));
    }

    pub fn expand(&mut self, template: &str, register: u8) -> Result<Vec<u8>, Lack> {
        // `(...)` is worked out in whole numbers, whatever the precision.
        let (open, close) =
            if self.guards_precision { ("KS{precision}0k ", " L{precision}k") } else { ("", "") };
        let byte = match self.to.output.number_as_bytes {
            NumberAsBytes::DigitPairs | NumberAsBytes::StoredForm => "l{byte}x",
            _ if self.to.has_defect(Defect::LostOutput) => "an",
            _ => "P",
        };
        let print = match self.targets.printed_bytes() {
            Some(PrintedBytes::Kept) => "Ps{junk}",
            Some(PrintedBytes::Either) => "l{print and drop}x",
            _ => "P",
        };
        self.fill_in(
            &template.replace('(', open).replace(')', close).replace('&', byte).replace('P', print),
            register,
        )
    }

    /// Puts in the registers, and respells the commands.
    pub fn fill_in(&mut self, template: &str, register: u8) -> Result<Vec<u8>, Lack> {
        let mut code = Vec::new();
        let mut rest = template;
        while let Some(mark) = rest.find(['{', '@']) {
            code.extend(rest[..mark].bytes());
            let (name, after) =
                rest[mark + 1..].split_once('}').filter(|_| rest[mark..].starts_with('{')).unzip();
            code.push(name.map_or(Ok(register), |name| self.register(name))?);
            rest = after.unwrap_or(&rest[mark + 1..]);
        }
        code.extend(rest.bytes());
        self.respell(&code)
    }

    /// Writes each command as the target spells it.
    fn respell(&self, mut code: &[u8]) -> Result<Vec<u8>, Lack> {
        let mut next = 0;
        let mut respelled = Vec::new();
        while let Some(token) = self.own_lexer.token(&mut code, next, Setting::default()) {
            match (token.kind.op(), &token.kind) {
                (Some(Op::PushRegister), Kind::Register(_, name))
                    if self.to.registers.push_keeps_string =>
                {
                    respelled.extend(b" 0");
                    for op in [Op::PushRegister, Op::Store] {
                        respelled.extend(
                            self.to
                                .spelling(op)
                                .ok_or(Lack::Command(op))?
                                .bytes()
                                .chain(name.bytes().iter().copied()),
                        );
                    }
                }
                (Some(op), kind) => {
                    let first = &self.targets.members[0].rules;
                    let spelling = match op {
                        Op::PrintBytes if self.targets.printed_bytes().is_some() => {
                            first.spelling(op).or(first.spelling(Op::PrintBytesAndKeep))
                        }
                        _ => self.to.spelling(op),
                    };
                    respelled.extend(spelling.ok_or(Lack::Command(op))?.bytes());
                    respelled.extend(kind.names().flat_map(Name::bytes));
                }
                (_, Kind::String { body, .. }) if code.get(token.span.end) != Some(&b'P') => {
                    let body = self.respell(&code[body.clone()])?;
                    let is_open = self.to.has_defect(Defect::NumberAtEnd)
                        && body.last().is_some_and(u8::is_ascii_hexdigit);
                    respelled
                        .extend([&b"["[..], &body, if is_open { b" ]" } else { b"]" }].concat());
                }
                _ => respelled.extend(&code[token.span.clone()]),
            }
            next = token.span.end;
        }
        Ok(respelled)
    }
}
