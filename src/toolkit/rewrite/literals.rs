//! Numbers and strings.

use super::generator::{Generator, Written, refuse};
use super::migration::Migration;
use super::writing::is_balanced;
use crate::dialect::{Defect, Op, Points, TypedFractions};
use crate::machine::{looks_like_number, number_from_pairs, typed_number};
use crate::number::{Budget, Number};
use crate::syntax::Kind;
use crate::toolkit::analysis::{Item, Literal};
use crate::toolkit::edit::{self, Edit};
use crate::toolkit::report::finding::Code;

impl Generator<'_> {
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
        self.write(code.as_bytes());
    }

    pub(super) fn number(&mut self, item: Item) -> Written {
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
        if !migration.analysis.holes_in(item).is_empty()
            || !numeral.exponent.is_empty() && migration.to.syntax.exponents
        {
            self.write(item.text());
            return self.end_number(item);
        }
        if clamps_otherwise || !numeral.exponent.is_empty() {
            let read = |base| {
                typed_number(
                    migration.from,
                    numeral,
                    &item.code.body.text,
                    &Number::int(base),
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
        if is_zero
            && ((!from.zero_keeps_scale || from.typed_fractions == TypedFractions::ZeroIsWhole)
                && to.zero_keeps_scale
                && fraction.len() > 1
                || whole.is_empty() && fraction.len() <= 1)
        {
            self.write(b"0");
        } else if is_odd_run && is_exact || fraction == b"." && !migration.to.syntax.fractions {
            self.write(&[sign, if whole.is_empty() { b"0" } else { whole }].concat());
        } else if is_odd_run && !is_zero {
            self.fraction_by_division(item)?;
        } else {
            let needs_zero = migration.to.syntax.points == Points::BeforeDecimalDigit
                && whole.is_empty()
                && !fraction[1].is_ascii_digit();
            self.write(&[sign, if needs_zero { b"0" } else { b"" }, &digits].concat());
        }
        self.end_number(item)
    }

    /// Writes a blank if the target would read what follows as part of the number.
    fn end_number(&mut self, item: Item) -> Written {
        let runs_on = self.migration.target_token(item).span.end > item.extent().end;
        self.code(if runs_on { " " } else { "" })
    }

    /// Writes a fraction as its digits, and then divides as the source does when it reads one.
    pub fn fraction_by_division(&mut self, item: Item) -> Written {
        let Kind::Number(numeral) = &item.kind() else { return Ok(()) };
        let mut digits = numeral.figures(&item.code.body.text).to_ascii_uppercase();
        let places = digits.iter().rev().position(|&byte| byte == b'.').unwrap_or(0);
        digits.retain(|&byte| byte != b'.');
        self.write(&[if numeral.negative { &b"_"[..] } else { b"" }, &digits].concat());
        self.constant(item, places);
        let is_exact = self.migration.from.arithmetic.typed_fractions == TypedFractions::Exact;
        self.code(if is_exact { "l{exact fraction}x" } else { "l{cut fraction}x" })
    }

    /// Takes over the edits of a macro. It is quoted afresh only if they cannot be made in place.
    pub(super) fn macro_text(&mut self, item: Item, inner: Vec<(usize, Edit)>) -> Written {
        let literal = &self.migration.analysis.literals[&item.offset()];
        let old = &literal.body.text;
        let new = edit::apply(old, inner.iter().map(|(_, edit)| edit)).unwrap_or_default();
        if item.token().cut_short {
            return refuse(Code::StringSyntax, "this string is never closed");
        } else if literal.uses.printed && new != *old {
            self.assume(
                item,
                Code::Inexpressible,
                "this macro may also be printed, and its text has changed",
            );
        }
        self.check_string(&new)?;
        let is_plain = |text: &[u8]| !text.contains(&b'\\') && is_balanced(text);
        let is_read_alike = self.migration.target_token(item) == item.token();
        let start = item.extent().start + 1;
        if is_read_alike
            && item.text().len() == old.len() + 2
            && inner.iter().all(|(_, edit)| is_plain(&edit.text))
        {
            self.draft
                .edits
                .extend(inner.iter().map(|(owner, edit)| (*owner, edit.moved(0, start))));
            return Ok(());
        }
        self.start_edit(item, item.index);
        self.quoted(&new)?;
        let owner = inner.first().map_or(item.offset(), |(owner, _)| *owner);
        self.draft
            .edits
            .push((owner, Edit::new(item.extent(), std::mem::take(&mut self.draft.text))));
        Ok(())
    }

    /// Writes a string that is no macro.
    pub(super) fn prose(&mut self, item: Item) -> Written {
        let migration = self.migration;
        let literal = &migration.analysis.literals[&item.offset()];
        let text = &literal.body.text;
        let uses = literal.uses;
        if item.token().cut_short {
            return refuse(Code::StringSyntax, "this string is never closed");
        }
        let breaks_lines = migration.to.has_defect(Defect::LinesInStrings) && text.contains(&b'\n');
        if uses.is_comment()
            || !uses.printed
                && !uses.as_number
                && !uses.consumed
                && migration.surroundings.is_private
        {
            let is_fit = migration.can_quote(text) && !breaks_lines;
            return self.quoted(&if is_fit { text.clone() } else { self.harmless(text) });
        }
        if breaks_lines {
            return self.string_of_lines(item, text);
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
        if migration.needs_stand_in(literal) {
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

    pub fn as_number(&mut self, item: Item, text: &[u8]) -> Written {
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

    /// For a target in which a string's lines pick up the rest of longer lines before them. It is printed a line at a
    /// time, or else follows blank lines of just those lengths, which leave nothing there to pick up.
    fn string_of_lines(&mut self, item: Item, text: &[u8]) -> Written {
        if let Some(printer) =
            item.next().filter(|next| matches!(next.op(), Some(Op::PrintBytes | Op::PrintInline)))
        {
            self.draft.skip_to = printer.index + 1;
            return self.print_text(item, text);
        }
        self.check_string(text)?;
        let string = [b"[", text, b"]"].concat();
        let lines =
            string.split_inclusive(|&byte| byte == b'\n').filter(|line| line.ends_with(b"\n"));
        let lengths: std::collections::BTreeSet<usize> = lines.map(<[u8]>::len).collect();
        let blanks: String =
            lengths.iter().rev().map(|&length| " ".repeat(length) + "\n").collect();
        let shielded = [b"\n", blanks.as_bytes(), &string].concat();
        if !item.in_macro() {
            self.write(&shielded);
            return Ok(());
        }
        let register = self.helpers.register(&format!("text:{}", item.offset()))?;
        let store = self.helpers.expand("s@", register)?;
        self.helpers.add_to_prelude(&[shielded, store].concat());
        self.code_on("l@", register)
    }
}

impl Migration<'_> {
    /// Prose whose brackets cannot be written is held as a string of the same length, and printed in
    /// pieces wherever it is printed.
    pub fn needs_stand_in(&self, literal: &Literal) -> bool {
        literal.uses.printed && !literal.uses.executed && !self.can_quote(&literal.body.text)
    }
}
