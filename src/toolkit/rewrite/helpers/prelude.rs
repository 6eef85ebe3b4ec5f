//! Gives helpers their registers, and writes the prelude of those that were used.
//!
//! In a template `{name}` is a register of the library's, and `@` is that of the command at hand.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use super::catalogue::Pair;
use super::scope::Scope;
use crate::dialect::{Defect, Files, Limit, NumberAsBytes, Op, Profile, Rules, Spelling};
use crate::syntax::{Kind, Lexer, Name, Setting, Token};
use crate::toolkit::profiles::targets::{PrintedBytes, Targets};
use crate::toolkit::rewrite::{Migration, Options};

/// Scripts favour lower case, so what other code may come to see starts with the capitals. Brackets, the
/// backslash, and marks that start a comment, a shell command or an extended name are left out.
const REGISTERS: &[u8] =
    b"GHJMNTUWYVRZXSQPOLKIABCDEF$&@^~|%*+-/:;=>?,._'(){}0123456789zyxwvutsrqponmlkjihgfedcba`";
/// These come first where no other code can tell.
const PLAIN_REGISTERS: &[u8] = b"abcghjmtuwy";

#[derive(Debug)]
pub enum Lack {
    Register,
    Command(Op),
    /// A slip in the library, which its test rules out.
    Helper(String),
}

static SPELLING: LazyLock<Option<Profile>> =
    LazyLock::new(|| Profile::parse(include_str!("library/spelling.toml"), Files::NONE).ok());

pub struct Helpers<'a> {
    targets: &'a Targets,
    to: &'a Rules,
    pair: Pair<'a>,
    own_lexer: Lexer,
    /// The registers that neither the text nor the user has a use for, in the order to take them.
    free: Vec<u8>,
    /// The helpers that the whole text shares, and the code that defines them.
    given: BTreeMap<String, u8>,
    prelude: Vec<u8>,
    /// While a token is being written with helpers of its own.
    scope: Option<Scope>,
    /// No other code can see the registers.
    pub(super) owns_registers: bool,
    /// The present token has only numbers to put in registers.
    has_only_numbers: bool,
    is_inline: bool,
    /// The precision may be set, so whole-number work must first put it aside.
    guards_precision: bool,
}

impl<'a> Helpers<'a> {
    pub fn new(migration: &Migration<'a>, options: &Options, owns_registers: bool) -> Self {
        let Migration { analysis, from, to, targets, surroundings, .. } = *migration;
        let own = analysis
            .registers()
            .filter_map(|name| if let Name::Byte(byte) = name { Some(*byte) } else { None });
        let mut taken: BTreeSet<u8> = own.chain(options.reserved.iter().copied()).collect();
        let mut free: Vec<u8> =
            PLAIN_REGISTERS.iter().chain(REGISTERS).copied().chain(0xa1..=0xff).collect();
        free.retain(|&byte| taken.insert(byte) && !to.refuses_byte(byte));
        let is_precision_zero = surroundings.is_private
            && !analysis.runs_unknown_code
            && !analysis.uses(Op::SetPrecision);
        Self {
            targets,
            to,
            pair: Pair::new(from, to),
            own_lexer: Lexer::new(SPELLING.as_ref().map_or(to, |own| &own.rules), false),
            free,
            given: BTreeMap::new(),
            prelude: Vec::new(),
            scope: None,
            owns_registers,
            has_only_numbers: false,
            is_inline: options.is_inline,
            guards_precision: to.has(Op::Precision) && !is_precision_zero,
        }
    }

    /// A token's helpers can be local only where registers are stacks.
    pub fn begin_token(&mut self, is_local: bool, has_only_numbers: bool) {
        self.scope = (is_local && self.to.has(Op::PushRegister)).then(Scope::default);
        self.has_only_numbers = has_only_numbers;
    }

    pub fn end_token(&mut self) -> Option<Scope> {
        self.scope.take()
    }

    pub fn prelude(&self) -> &[u8] {
        &self.prelude
    }

    fn free_register(&self, is_plain: bool) -> Result<u8, Lack> {
        let local = self.scope.iter().flat_map(|scope| &scope.given).map(|(_, register)| register);
        let taken: Vec<&u8> = self.given.values().chain(local).collect();
        let mut free = self.free.iter().filter(|register| !taken.contains(register));
        let preferred =
            free.clone().find(|register| is_plain || !PLAIN_REGISTERS.contains(register));
        preferred.or(free.next()).copied().ok_or(Lack::Register)
    }

    /// The register of a helper, which is defined if it is not yet.
    pub fn register(&mut self, name: &str) -> Result<u8, Lack> {
        let entry = self.pair.entry(name).ok_or_else(|| Lack::Helper(name.to_owned()))?;
        let is_local = self.scope.is_some() && !entry.is_lasting;
        let known = match &self.scope {
            Some(scope) if is_local => {
                scope.given.iter().find(|(known, _)| known == name).map(|(_, register)| register)
            }
            _ => self.given.get(name),
        };
        if let Some(&register) = known {
            return Ok(register);
        }
        let register = self.free_register(is_local || self.is_inline)?;
        match &mut self.scope {
            Some(scope) if is_local => {
                scope.given.push((name.to_owned(), register));
                scope.changed.extend((!entry.is_balanced && name != "junk").then_some(register));
            }
            _ => drop(self.given.insert(name.to_owned(), register)),
        }
        let had_only_numbers = std::mem::take(&mut self.has_only_numbers);
        let code = match entry.code {
            _ if name == "characters" => Ok(self.characters(register)),
            "" if self.to.registers.loading_unset_fails && !is_local => {
                self.expand("0s@", register)
            }
            code if entry.is_verbatim => self.fill_in(code, 0),
            code => self.expand(code, 0),
        };
        self.has_only_numbers = had_only_numbers;
        let code = code.inspect_err(|_| _ = self.given.remove(name))?;
        match &mut self.scope {
            Some(scope) if is_local => scope.definitions.extend(code),
            _ if code.is_empty() => {}
            _ => self.define(&format!("{} {}", entry.name, entry.summary), &code)?,
        }
        Ok(register)
    }

    /// Adds code to the prelude, with a comment where there is room for one.
    fn define(&mut self, about: &str, code: &[u8]) -> Result<(), Lack> {
        let about = about.replace('`', "");
        if self.is_inline {
            // A line of a shell script has no room for comments.
        } else if let Some(mark) = self.to.spelling(Op::Comment) {
            self.add_to_prelude(format!("{mark} {about}").as_bytes());
        } else if self.to.limits.live_bytes == Limit::NONE {
            let scope = self.scope.take();
            let drop = self.expand("s{junk}", 0);
            self.scope = scope;
            self.add_to_prelude(&[b"[", about.as_bytes(), b"]", &drop?[..]].concat());
        }
        self.add_to_prelude(code);
        Ok(())
    }

    /// Where a table of strings must not grow while a macro is read, this grows it beforehand.
    pub fn add_spare_strings(&mut self, count: usize) -> Result<(), Lack> {
        let code = self.respell(&b"[]Zd<a".repeat(count))?;
        self.define(
            "room for the strings of macros, which would crash this dc if it had to make it later",
            &code,
        )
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
        // The indexes are decimal, whatever the input base is here.
        let entries = [b'\t', b'\n'].into_iter().chain(b' '..=b'~').flat_map(entry);
        b"IAi".iter().copied().chain(entries).chain(*b"i").collect()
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
        // `d<a` drops a number without touching a register, and `Z` makes a number of anything.
        let template =
            if self.scope.is_some() { &template.replace("s{junk}", "Zd<{junk}") } else { template };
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

    /// Cuts code into tokens, as the helpers are spelled.
    pub fn tokens(&self, mut code: &[u8]) -> Vec<Token> {
        let mut end = 0;
        let next = || {
            self.own_lexer
                .token(&mut code, end, Setting::default())
                .inspect(|token| end = token.span.end)
        };
        std::iter::from_fn(next).collect()
    }

    /// A command that names a register, as the target spells it.
    pub(super) fn command(&self, op: Op, register: u8) -> Result<Vec<u8>, Lack> {
        Ok(self.to.spelling(op).ok_or(Lack::Command(op))?.bytes().chain([register]).collect())
    }

    /// Whether an `S` after this token could be given a string, in a target that then leaves it on the stack.
    pub(super) fn may_keep_operand(&self, previous: Option<&Token>) -> bool {
        let is_number = match previous.map(|token| &token.kind) {
            Some(Kind::String { .. }) => false,
            Some(Kind::Number(_) | Kind::Command(Op::Precision)) => true,
            _ => self.has_only_numbers,
        };
        self.to.registers.push_keeps_string && !is_number
    }

    /// Writes each command as the target spells it.
    pub(super) fn respell(&self, code: &[u8]) -> Result<Vec<u8>, Lack> {
        let tokens = self.tokens(code);
        let mut respelled = Vec::new();
        for (index, token) in tokens.iter().enumerate() {
            match (token.kind.op(), &token.kind) {
                (Some(Op::PushRegister), Kind::Register(_, Name::Byte(register)))
                    if self.may_keep_operand(tokens[..index].last()) =>
                {
                    respelled.push(b'0');
                    respelled.extend(self.command(Op::PushRegister, *register)?);
                    respelled.extend(self.command(Op::Store, *register)?);
                }
                (Some(op), kind) => {
                    // Targets that differ on these are told apart as the code runs.
                    let own =
                        self.targets.members.iter().find_map(|member| member.rules.spelling(op));
                    let spelling = match (op, self.targets.printed_bytes()) {
                        (Op::PrintBytes, Some(PrintedBytes::Kept)) => {
                            self.to.spelling(Op::PrintBytesAndKeep)
                        }
                        (Op::PrintBytes | Op::PrintInline, Some(PrintedBytes::Either)) => own,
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
        }
        Ok(respelled)
    }
}
