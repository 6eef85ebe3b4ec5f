//! Gives helpers their registers, and writes the prelude of those that were used.
//!
//! In a template `{name}` is a register of the library's, and `@` is that of the command at hand.

use crate::dialect::Defect;
use crate::dialect::Limit;
use crate::dialect::NumberAsBytes;
use crate::dialect::Spelling;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use super::catalogue::Pair;
use crate::dialect::{Op, Profile, Rules};
use crate::syntax::{Kind, Lexer, Name, Setting};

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

static SPELLING: LazyLock<Option<Profile>> =
    LazyLock::new(|| Profile::from_toml(include_str!("library/spelling.toml")).ok());

pub struct Helpers<'a> {
    to: &'a Rules,
    pair: Pair,
    own_lexer: Lexer,
    free: Vec<u8>,
    given: BTreeMap<String, u8>,
    prelude: Vec<u8>,
    is_inline: bool,
}

impl<'a> Helpers<'a> {
    pub fn new(from: &'a Rules, to: &'a Rules, taken: &BTreeSet<u8>, is_inline: bool) -> Self {
        let candidates = REGISTERS.iter().copied().chain(0xa1..=0xff);
        Self {
            to,
            pair: Pair::new(from, to),
            own_lexer: Lexer::new(SPELLING.as_ref().map_or(to, |own| &own.rules), false),
            free: candidates
                .filter(|byte| !taken.contains(byte) && !to.refuses_byte(*byte))
                .rev()
                .collect(),
            given: BTreeMap::new(),
            prelude: Vec::new(),
            is_inline,
        }
    }

    pub fn is_unused(&self) -> bool {
        self.given.is_empty()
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
        let code = match entry.code {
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
        let is_shielded = self.to.has(Op::Precision);
        let (open, close) =
            if is_shielded { ("KS{precision}0k ", " L{precision}k") } else { ("", "") };
        let byte = match self.to.output.number_as_bytes {
            NumberAsBytes::DigitPairs | NumberAsBytes::StoredForm => "l{byte}x",
            _ if self.to.has_defect(Defect::LostOutput) => "an",
            _ => "P",
        };
        let mut template = template.replace('(', open).replace(')', close).replace('&', byte);
        if !self.to.has(Op::PrintBytes)
            && self.to.has(Op::PrintBytesAndKeep)
            && template.contains('P')
        {
            template = template.replace('P', "Ps{junk}");
        }
        let mut code = Vec::new();
        let mut rest = template.as_str();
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
        let (mut next, mut respelled) = (0, Vec::new());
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
                    let op = if op == Op::PrintBytes
                        && !self.to.has(op)
                        && self.to.has(Op::PrintBytesAndKeep)
                    {
                        Op::PrintBytesAndKeep
                    } else {
                        op
                    };
                    respelled.extend(self.to.spelling(op).ok_or(Lack::Command(op))?.bytes());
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
