//! Numbers and strings.

use super::rewriter::{Rewriter, Rewritten, refuse};
use crate::dialect::Defect;
use crate::dialect::Op;
use crate::dialect::Points;
use crate::dialect::TypedFractions;
use crate::machine::typed_number;
use crate::machine::{looks_like_number, number_from_pairs};
use crate::number::Budget;
use crate::number::Number;
use crate::syntax::Kind;
use crate::toolkit::analysis::{Item, Literal};
use crate::toolkit::report::finding::{Code, Emulation};

impl Rewriter<'_> {
    /// Writes a decimal integer so that it is right in whatever base it may be read.
    pub fn constant(&mut self, item: Item, value: impl ToString) {
        let text = value.to_string();
        let site = self.migration.analysis.site(item);
        let (negative, digits) =
            text.strip_prefix('-').map_or((false, &*text), |digits| (true, digits));
        let code = if digits.len() == 1 || !site.in_library && site.parameters.input_base.is(10) {
            text.replace('-', "_")
        } else {
            let horner: String = digits[1..].chars().map(|digit| format!(" A*{digit}+")).collect();
            format!("{}{horner}{}", &digits[..1], if negative { "_1*" } else { "" })
        };
        self.insert(code.as_bytes());
    }

    pub fn number(&mut self, item: Item) -> Rewritten {
        let Kind::Number(numeral) = &item.kind() else { return Ok(()) };
        let migration = self.migration;
        let from = &migration.from.arithmetic;
        let to = &migration.to.arithmetic;
        let site = migration.analysis.site(item);
        if site.depends_on_base && !migration.to.syntax.lowercase_digits {
            return refuse(
                Code::NumberSyntax,
                "where this number ends depends on the input base, which is not the same on every call",
            );
        }
        let sign: &[u8] = if numeral.negative { b"_" } else { b"" };
        let digits = numeral.figures(&item.code.body.text).to_ascii_uppercase();
        let base = site.parameters.input_base.only_constant();
        let is_large = |digit: &u8| {
            char::from(*digit)
                .to_digit(16)
                .is_some_and(|worth| i64::from(worth) >= base.unwrap_or(16))
        };
        let clamps_otherwise = digits.len() > 1
            && digits.iter().any(|digit| {
                is_large(digit) && migration.from.clamps(*digit) != migration.to.clamps(*digit)
            });
        if !numeral.exponent.is_empty() && migration.to.syntax.exponents {
            self.write(item.text());
            return Ok(());
        }
        if clamps_otherwise || !numeral.exponent.is_empty() {
            let read = |base| {
                typed_number(
                    migration.from,
                    numeral,
                    &item.code.body.text,
                    &Number::Int(base),
                    &Budget::new(10_000, usize::MAX),
                )
                .ok()
            };
            let Some(number) =
                base.and_then(read).filter(|number| base == Some(10) || number.scale() == 0)
            else {
                return refuse(
                    Code::NumberSyntax,
                    "this number can be written out only for a known input base",
                );
            };
            self.constant(item, number);
            return Ok(());
        }
        let (whole, fraction) =
            digits.split_at(digits.iter().position(|&byte| byte == b'.').unwrap_or(digits.len()));
        let is_zero = digits.iter().all(|byte| b"0.".contains(byte));
        let reads_otherwise = from.typed_fractions != to.typed_fractions && fraction.len() > 1;
        let is_odd_run = reads_otherwise
            && fraction.len() % 2 == 0
            && fraction[1..].iter().all(|&digit| digit == b'0')
            && [from, to].iter().any(|rules| rules.typed_fractions == TypedFractions::Exact);
        let is_exact = from.typed_fractions == TypedFractions::Exact;
        let is_other_base = site.parameters.input_base.constants().any(|base| base != 10)
            && migration.needs(Emulation::TypedFraction, item);
        if is_zero
            && ((!from.zero_keeps_scale || from.typed_fractions == TypedFractions::ZeroIsWhole)
                && to.zero_keeps_scale
                && fraction.len() > 1
                || whole.is_empty() && fraction.len() <= 1)
        {
            self.insert(b"0");
        } else if is_odd_run && is_exact || fraction == b"." && !migration.to.syntax.fractions {
            self.insert(&[sign, if whole.is_empty() { b"0" } else { whole }].concat());
        } else if reads_otherwise
            && !is_zero
            && (is_odd_run || is_other_base || self.emulates(Emulation::TypedFraction, item))
        {
            self.insert(&[sign, whole, &fraction[1..]].concat());
            self.constant(item, fraction.len() - 1);
            self.code(if is_exact { "l{exact fraction}x" } else { "l{cut fraction}x" })?;
        } else {
            let needs_zero = migration.to.syntax.points == Points::BeforeDecimalDigit
                && whole.is_empty()
                && !fraction[1].is_ascii_digit();
            self.write(&[sign, if needs_zero { b"0" } else { b"" }, &digits].concat());
            self.draft.is_open = migration.to.syntax.lowercase_digits
                && (site.in_library || !site.parameters.input_base.is_in(..=10));
        }
        if self.emulates(Emulation::LateValues, item) {
            self.code("s{a}l{a}")?;
        }
        Ok(())
    }

    /// A stored string that nothing calls, and that is not even valid code, is prose after all.
    fn is_code(&self, literal: &Literal) -> bool {
        let code = self.migration.analysis.code.get(&literal.body.id);
        let is_broken = |item: Item| {
            matches!(item.kind(), Kind::Unknown | Kind::MissingName(_) | Kind::Malformed(_))
                && self.migration.obstacle(item).is_none()
        };
        code.is_some_and(|code| literal.uses.executed || !code.items().any(is_broken))
    }

    /// Prose whose brackets cannot be written is held as a string of the same length, and printed in
    /// pieces wherever it is printed.
    pub fn needs_stand_in(&self, literal: &Literal) -> bool {
        literal.uses.printed && !self.is_code(literal) && !self.can_quote(&literal.body.text)
    }

    pub fn string(&mut self, item: Item) -> Rewritten {
        let migration = self.migration;
        let literal = &migration.analysis.literals[&item.offset()];
        let text = &literal.body.text;
        let uses = literal.uses;
        if item.token().cut_short {
            return refuse(Code::StringSyntax, "this string is never closed");
        }
        let breaks_lines = migration.to.has_defect(Defect::LinesInStrings) && text.contains(&b'\n');
        if !self.is_code(literal) && !uses.printed && !uses.as_number && !uses.consumed {
            let is_fit = self.can_quote(text) && !breaks_lines;
            return self.quoted(&if is_fit { text.clone() } else { self.harmless(text) });
        }
        if breaks_lines && !self.is_code(literal) {
            return self.string_of_lines(item, text);
        }
        if self.is_code(literal) {
            let mut rewritten = self.body(&migration.analysis.code[&literal.body.id])?;
            let is_open = rewritten
                .bytes
                .last()
                .is_some_and(|last| last.is_ascii_hexdigit() || *last == b'.');
            if is_open
                && migration.to.has_defect(Defect::NumberAtEnd)
                && !self.ends_in_call(literal)
            {
                rewritten.bytes.push(b' ');
            }
            if uses.printed && rewritten.bytes != *text {
                self.note(
                    item,
                    Code::Printing,
                    "this macro may also be printed, and its text has changed",
                );
            }
            let start = self.draft.bytes.len();
            self.quoted(&rewritten.bytes)?;
            // Escapes, old or new, would shift the places within it.
            if self.draft.bytes.len() == start + rewritten.bytes.len() + 2
                && item.text().len() == text.len() + 2
            {
                self.draft.adopt(&rewritten, start + 1);
            }
            return Ok(());
        }
        let own = migration.from.arithmetic.strings_are_numbers;
        let theirs = migration.to.arithmetic.strings_are_numbers;
        if own && !theirs && (uses.as_number || uses.printed && looks_like_number(text)) {
            if uses.printed && !looks_like_number(text) {
                return refuse(
                    Code::StringSyntax,
                    format!(
                        "this is both printed as text and used as a number, which {} cannot do",
                        migration.to_name
                    ),
                );
            }
            return self.as_number(item, text);
        }
        if self.needs_stand_in(literal) {
            return self.quoted(&self.harmless(text));
        }
        if theirs && !own && uses.printed && looks_like_number(text) {
            return refuse(
                Code::StringSyntax,
                format!("{} would print this string as a number", migration.to_name),
            );
        }
        self.quoted(text)
    }

    pub fn as_number(&mut self, item: Item, text: &[u8]) -> Rewritten {
        match number_from_pairs(text, &Budget::new(100_000, usize::MAX)) {
            Ok(number) => self.constant(item, number),
            Err(_) => {
                return refuse(
                    Code::PastLimit,
                    "this string is too long to be written as a number",
                );
            }
        }
        Ok(())
    }

    fn ends_in_call(&self, literal: &Literal) -> bool {
        let last = self.migration.analysis.code[&literal.body.id].items().last();
        last.is_some_and(|last| last.op().is_some_and(Op::names_register))
    }

    /// For a target that can damage a string which spans lines: it is printed a line at a time, or
    /// else moved out of its macro, to where `shield_strings` can protect it.
    fn string_of_lines(&mut self, item: Item, text: &[u8]) -> Rewritten {
        if let Some(printer) =
            item.next().filter(|next| matches!(next.op(), Some(Op::PrintBytes | Op::PrintInline)))
        {
            self.draft.skip_to = printer.index + 1;
            return self.print_text(item, text);
        }
        if !item.in_macro() {
            return self.quoted(text);
        }
        self.check_string(text)?;
        let register = self.helpers.register(&format!("text:{}", item.offset()))?;
        let store = self.helpers.expand("s@", register)?;
        self.helpers.add_to_prelude(&[b"[", text, b"]", &store].concat());
        self.code_on("l@", register)
    }
}
