//! Gives helpers their registers, and writes the prelude of those that were used.
//!
//! Helper code is written as a template: `{name}` is a register of the port's own, which holds a
//! macro if the library defines one by that name, and `@` is the register of the command at hand.

use std::collections::{BTreeMap, BTreeSet};

use super::library;
use crate::dialect::{Op, Profile, Rules};
use crate::syntax::{Kind, Lexer, Setting};

/// Scripts favour lower case, so that comes last. Brackets, the backslash, and marks that start a
/// comment, a shell command or an extended name are left out.
const REGISTERS: &[u8] =
    b"GHJMNTUWYVRZXSQPOLKIABCDEF$&@^~|%*+-/:;=>?,._`'(){}0123456789zyxwvutsrqponmlkjihgfedcba";

#[derive(Debug)]
pub enum Lack {
    Register,
    Command(Op),
}

pub struct Helpers<'a> {
    from: &'a Rules,
    to: &'a Rules,
    /// Templates are written in the default dialect.
    own_lexer: Lexer,
    target_lexer: Lexer,
    free: Vec<u8>,
    given: BTreeMap<String, u8>,
    prelude: Vec<u8>,
}

impl<'a> Helpers<'a> {
    pub fn new(from: &'a Rules, to: &'a Rules, taken: &BTreeSet<u8>) -> Self {
        let own = Profile::load(crate::dialect::built_in_names()[0]);
        let candidates = REGISTERS.iter().copied().chain(0xa1..=0xff);
        Self {
            from,
            to,
            own_lexer: Lexer::new(own.as_ref().map_or(to, |own| &own.rules), false),
            target_lexer: Lexer::new(to, false),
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
        let register = self.free.pop().ok_or(Lack::Register)?;
        self.given.insert(name.to_owned(), register);
        let table = (name == "characters")
            .then(|| library::character_table(self.to))
            .map(|(data, code)| (data, code.to_owned()));
        if let Some((data, template)) =
            table.or_else(|| Some((Vec::new(), library::definition(name, self.from, self.to)?)))
        {
            let code =
                self.expand(&template, register).inspect_err(|_| _ = self.given.remove(name))?;
            self.add_to_prelude(&[data, code].concat());
        }
        Ok(register)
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
        self.check(&code)?;
        Ok(code)
    }

    /// Makes sure that the target reads each command as the template means it.
    fn check(&self, mut code: &[u8]) -> Result<(), Lack> {
        let mut next = 0;
        while let Some(token) = self.own_lexer.token(&mut code, next, Setting::default()) {
            let theirs = self
                .target_lexer
                .token(&mut code, next, Setting::default())
                .and_then(|token| token.kind.op());
            match (token.kind.op(), &token.kind) {
                (Some(op), _) if theirs != Some(op) => return Err(Lack::Command(op)),
                (_, Kind::String { body, .. }) if code.get(token.span.end) != Some(&b'P') => {
                    self.check(&code[body.clone()])?
                }
                _ => {}
            }
            next = token.span.end;
        }
        Ok(())
    }
}
