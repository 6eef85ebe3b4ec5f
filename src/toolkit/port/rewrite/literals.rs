//! Numbers and strings.

use super::draft::without_brackets;
use super::rewriter::{Rewriter, Rewritten, refuse};
use crate::dialect::TypedFractions;
use crate::machine::{looks_like_number, number_from_pairs};
use crate::number::Budget;
use crate::syntax::{Kind, Numeral};
use crate::toolkit::analysis::{Item, Literal};
use crate::toolkit::report::finding::{Code, Emulation};

impl Rewriter<'_> {
    /// Writes a decimal integer so that it is right in whatever base it may be read.
    pub fn constant(&mut self, item: Item, value: impl ToString) {
        let (text, site) = (value.to_string(), self.migration.analysis.site(item));
        let (negative, digits) =
            text.strip_prefix('-').map_or((false, &*text), |digits| (true, digits));
        let code = if digits.len() == 1
            || !site.in_library && site.input_base.always(|base| base == 10)
        {
            text.replace('-', "_")
        } else {
            let horner: String = digits[1..].chars().map(|digit| format!(" A*{digit}+")).collect();
            format!("{}{horner}{}", &digits[..1], if negative { "_1*" } else { "" })
        };
        self.insert(code.as_bytes());
    }

    pub fn number(&mut self, item: Item) -> Rewritten {
        let Kind::Number(Numeral { negative, digits, .. }) = &item.token().kind else {
            return Ok(());
        };
        let migration = self.migration;
        let (from, to, site) =
            (&migration.from.arithmetic, &migration.to.arithmetic, migration.analysis.site(item));
        if site.depends_on_base && !migration.to.syntax.lowercase_digits {
            return refuse(
                Code::NumberSyntax,
                "where this number ends depends on the input base, which is not the same on every call",
            );
        }
        let sign: &[u8] = if *negative { b"_" } else { b"" };
        let digits = item.code.body.text[digits.clone()].to_ascii_uppercase();
        let (whole, fraction) =
            digits.split_at(digits.iter().position(|&byte| byte == b'.').unwrap_or(digits.len()));
        let is_zero = digits.iter().all(|byte| b"0.".contains(byte));
        let reads_otherwise = from.typed_fractions != to.typed_fractions && fraction.len() > 1;
        let is_odd_run = reads_otherwise && migration.is_odd_zero_run(item);
        let is_exact = from.typed_fractions == TypedFractions::Exact;
        let is_other_base = site.input_base.constants.iter().any(|&base| base != 10)
            && migration.needs(Emulation::TypedFraction, item);
        if is_zero
            && (!from.zero_keeps_scale && to.zero_keeps_scale && fraction.len() > 1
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
            self.write(&[sign, &digits].concat());
            self.draft.is_open = migration.to.syntax.lowercase_digits
                && (site.in_library || !site.input_base.always(|base| base <= 10));
        }
        Ok(())
    }

    /// A stored string that nothing calls, and that is not even valid code, is prose after all.
    fn is_code(&self, literal: &Literal) -> bool {
        let code = self.migration.analysis.code.get(&literal.body.id);
        let is_broken = |item: Item| {
            matches!(item.token().kind, Kind::Unknown | Kind::MissingName(_))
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
        let (text, uses) = (&literal.body.text, literal.uses);
        if item.token().cut_short {
            return refuse(Code::StringSyntax, "this string is never closed");
        }
        if self.is_code(literal) {
            let rewritten = self.body(&migration.analysis.code[&literal.body.id])?;
            if uses.printed && rewritten != *text {
                self.note(
                    item,
                    Code::Printing,
                    "this macro may also be printed, and its text has changed",
                );
            }
            return self.quoted(&rewritten);
        }
        let (own, theirs) = (
            migration.from.arithmetic.strings_are_numbers,
            migration.to.arithmetic.strings_are_numbers,
        );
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
            let plain: Vec<u8> = text.iter().map(|&byte| without_brackets(byte)).collect();
            return self.quoted(&plain);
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

    pub fn quoted(&mut self, text: &[u8]) -> Rewritten {
        self.check_string(text)?;
        self.write(&[b"[", text, b"]"].concat());
        Ok(())
    }
}
