//! Gives helpers their registers, and writes the prelude of those that were used.
//!
//! In a template `{name}` is a register of the library's, and `@` is that of the command at hand.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use super::catalogue::Pair;
use crate::dialect::{Op, Profile, Rules};
use crate::syntax::{Kind, Lexer, Name, Setting};

/// Scripts favour lower case, so that comes last. Brackets, the backslash, and marks that start a
/// comment, a shell command or an extended name are left out.
const REGISTERS: &[u8] =
    b"GHJMNTUWYVRZXSQPOLKIABCDEF$&@^~|%*+-/:;=>?,._`'(){}0123456789zyxwvutsrqponmlkjihgfedcba";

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
}

impl<'a> Helpers<'a> {
    pub fn new(from: &'a Rules, to: &'a Rules, taken: &BTreeSet<u8>) -> Self {
        let candidates = REGISTERS.iter().copied().chain(0xa1..=0xff);
        Self {
            to,
            pair: Pair::new(from, to),
            own_lexer: Lexer::new(SPELLING.as_ref().map_or(to, |own| &own.rules), false),
            free: candidates.filter(|byte| !taken.contains(byte)).rev().collect(),
            given: BTreeMap::new(),
            prelude: Vec::new(),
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
        if !entry.code.is_empty() {
            let data = if name == "characters" { self.characters() } else { Vec::new() };
            let code = self.expand(entry.code, 0).inspect_err(|_| _ = self.given.remove(name))?;
            self.add_to_prelude(&[data, code].concat());
        }
        Ok(register)
    }

    /// The printable one-character strings that can be written.
    fn characters(&self) -> Vec<u8> {
        let is_writable = |byte: u8| {
            !b"[]".contains(&byte) && (byte != b'\\' || self.to.syntax.escaped_brackets.is_empty())
        };
        (b' '..=b'~')
            .flat_map(|byte| [b'[', if is_writable(byte) { byte } else { b'?' }, b']'])
            .collect()
    }

    pub fn add_to_prelude(&mut self, line: &[u8]) {
        self.prelude.extend(line.iter().chain(b"\n"));
    }

    pub fn expand(&mut self, template: &str, register: u8) -> Result<Vec<u8>, Lack> {
        // `(...)` is worked out in whole numbers, whatever the precision.
        let is_shielded = self.to.has(Op::Precision);
        let (open, close) =
            if is_shielded { ("KS{precision}0k ", " L{precision}k") } else { ("", "") };
        let template = template.replace('(', open).replace(')', close);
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
                (Some(op), kind) => {
                    respelled.extend(self.to.spelling(op).ok_or(Lack::Command(op))?.bytes());
                    respelled.extend(kind.names().flat_map(Name::bytes));
                }
                (_, Kind::String { body, .. }) if code.get(token.span.end) != Some(&b'P') => {
                    respelled
                        .extend([b"[", &self.respell(&code[body.clone()])?[..], b"]"].concat());
                }
                _ => respelled.extend(&code[token.span.clone()]),
            }
            next = token.span.end;
        }
        Ok(respelled)
    }
}
