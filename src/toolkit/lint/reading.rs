//! What one dialect reads differently from another, or refuses outright.

use super::migration::Migration;
use crate::dialect::{Limit, NegativeExponent, Op, Rules};
use crate::machine::looks_like_number;
use crate::syntax::{Kind, Name, Numeral, Span};
use crate::text::Lookalike;
use crate::toolkit::analysis::{Item, Site};
use crate::toolkit::profiles::hint::portable_spelling;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::source::show;

/// A long script can have the same finding a million times.
const MOST_OF_A_CODE: usize = 2000;

/// Those at tokens that runs leave open, and those at tokens that they decide.
pub fn findings(migration: &Migration, is_decided: &dyn Fn(Item) -> bool) -> [Vec<Finding>; 2] {
    let analysis = migration.analysis;
    let mut findings = [Vec::new(), Vec::new()];
    let mut counts = std::collections::BTreeMap::new();
    // The bytes of one pasted character are one finding.
    let mut pasted = 0..0;
    for item in analysis.items() {
        if pasted.contains(&item.offset()) {
            continue;
        }
        let error = migration.obstacle(item).or_else(|| migration.misreading(item));
        for finding in error.map_or_else(|| migration.notes(item), |error| vec![error]) {
            if finding.code == Code::PastedCharacter {
                pasted = finding.span.clone();
            }
            let count = counts.entry((finding.code, finding.emulation)).or_insert(0);
            *count += 1;
            if *count <= MOST_OF_A_CODE {
                findings[usize::from(is_decided(item))].push(finding);
            }
        }
    }
    if let Some(id) = analysis.too_deep {
        findings[0].push(Finding::new(
            Code::Unexamined,
            id..id + 1,
            "macros nested this deeply are not examined",
        ));
    }
    findings
}

pub fn op_name(op: Op) -> String {
    toml::Value::try_from(op)
        .ok()
        .and_then(|name| Some(name.as_str()?.replace('-', " ")))
        .unwrap_or_default()
}

impl Migration<'_> {
    /// What no rewriting gets past.
    pub fn obstacle(&self, item: Item) -> Option<Finding> {
        let to = &self.to_name;
        let limits = &self.to.limits;
        let too_long = |what: &str, length: usize, own: Limit, limit: Limit| {
            let message =
                format!("{to} allows {} characters in a {what}, and this has {length}", limit.0);
            (own.allows(length) && !limit.allows(length))
                .then(|| Finding::new(Code::PastLimit, item.span(), message))
        };
        match &item.kind() {
            Kind::Unknown => self.pasted_character(item),
            Kind::Number(Numeral { digits, .. }) => {
                let digits = &item.code.body.text[digits.clone()];
                if !self.to.syntax.fractions
                    && digits.strip_suffix(b".").unwrap_or(digits).contains(&b'.')
                {
                    let error = Finding::new(
                        Code::NumberSyntax,
                        item.span(),
                        format!("{to} has no fractions"),
                    );
                    return Some(error.help("scale the values up to integers"));
                }
                too_long(
                    "number",
                    digits.iter().filter(|&&digit| digit != b'.').count(),
                    self.from.limits.number_length,
                    limits.number_length,
                )
            }
            Kind::String { body, .. } => {
                too_long("string", body.len(), self.from.limits.string_length, limits.string_length)
            }
            Kind::Shell { command } => too_long(
                "shell command",
                command.len(),
                self.from.limits.command_length,
                limits.command_length,
            ),
            kind => self.argument_past_limit(item, kind.op()?, self.analysis.site(item)),
        }
    }

    fn pasted_character(&self, item: Item) -> Option<Finding> {
        let text = &item.code.body.text;
        let start = item.extent().start;
        // A byte that continues some other UTF-8 character is not a character itself.
        let is_alone = start == 0 || text[start - 1] < 0x80;
        let (pasted, length) = Lookalike::in_utf8(&text[start..])
            .or_else(|| Lookalike::in_code_page(text[start]).filter(|_| is_alone).zip(Some(1)))?;
        let message = format!("this is {pasted}, which no dc reads");
        Some(
            Finding::new(
                Code::PastedCharacter,
                item.code.body.locate(&(start..start + length)),
                message,
            )
            .help(pasted.advice),
        )
    }

    fn argument_past_limit(&self, item: Item, op: Op, site: &Site) -> Option<Finding> {
        let range = |rules: &Rules| {
            let limits = &rules.limits;
            let arguments = &rules.arguments;
            let least_base = if arguments.bases_below_two { i64::MIN } else { 2 };
            let (what, least, most) = match op {
                Op::SetPrecision => ("a precision", 0, limits.precision),
                Op::Power => ("an exponent", i64::MIN, limits.exponent),
                Op::StoreElement | Op::LoadElement => ("an array index", 0, limits.array_index),
                Op::SetInputBase => ("an input base", least_base, arguments.max_input_base),
                Op::SetOutputBase => ("an output base", least_base, arguments.max_output_base),
                _ => return None,
            };
            Some((what, least..=i64::try_from(most.0).unwrap_or(i64::MAX)))
        };
        let (_, own) = range(self.from)?;
        let (what, allowed) = range(self.to)?;
        let is_past = |value: &i64| own.contains(value) && !allowed.contains(value);
        let value =
            &site.top.constants().next().filter(|_| {
                site.top.is_in(..) && site.top.constants().all(|value| is_past(&value))
            })?;
        let bound = if value > allowed.end() {
            format!("at most {}", allowed.end())
        } else {
            format!("at least {}", allowed.start())
        };
        let error = Finding::new(
            Code::PastLimit,
            self.with_literal(item),
            format!("{what} of {value} is past the limit of {}: {bound}", self.to_name),
        );
        let is_liftable = !matches!(op, Op::SetInputBase | Op::SetOutputBase);
        Some(if is_liftable {
            error.help("`dc --no-limits` lifts the limit; the original program cannot")
        } else {
            error
        })
    }

    /// The command's span, from the number typed just before it if there is one.
    fn with_literal(&self, item: Item) -> Span {
        let mut before = (0..item.index).rev().map(|index| Item { index, ..item });
        let literal = before
            .find(|item| item.kind() != Kind::Blank)
            .filter(|item| matches!(item.kind(), Kind::Number(_)));
        literal.unwrap_or(item).offset()..item.span().end
    }

    /// What the target lacks, or takes for something else.
    fn misreading(&self, item: Item) -> Option<Finding> {
        let from = &self.from_name;
        let to = &self.to_name;
        let error = |code, message: String| Some(Finding::new(code, item.span(), message));
        match &item.kind() {
            Kind::Blank if !self.is_blank_in_target(item.text()[0]) => {
                let name = if item.text() == b"\t" {
                    "a tab".to_owned()
                } else {
                    format!("`{}`", show::escape(item.text()))
                };
                Some(
                    error(Code::Blank, format!("{name} is not a blank in {to}"))?
                        .help("write a space"),
                )
            }
            _ if item
                .text()
                .iter()
                .any(|&byte| self.to.refuses_byte(byte) && !self.from.refuses_byte(byte)) =>
            {
                error(
                    Code::StringSyntax,
                    format!("{to} refuses a line with a byte such as this one has"),
                )
            }
            Kind::Comment => self.other_command(item, Op::Comment).or_else(|| {
                let theirs = self.target_token(item);
                let loses_code = theirs.span != item.extent() && item.next().is_some()
                    || item.in_macro() && theirs.cut_short != item.token().cut_short;
                error(
                    Code::OtherMeaning,
                    format!("a comment in a macro ends elsewhere in the real {to}"),
                )
                .filter(|_| loses_code)
            }),
            Kind::Number(_) => self.other_number(item),
            Kind::String { .. } => self.other_string(item),
            Kind::Unknown => {
                let meaning = self.target_token(item).kind.op()?;
                error(
                    Code::OtherMeaning,
                    format!(
                        "{} is an error in {from}, but means \"{}\" in {to}",
                        self.quoted(item),
                        op_name(meaning)
                    ),
                )
            }
            Kind::StrayPoint if self.to.syntax.fractions => error(
                Code::NumberSyntax,
                format!("{from} skips a point, but {to} reads a fraction"),
            ),
            kind @ (Kind::Register(op, _) | Kind::Either(op, ..)) => self
                .other_command(item, *op)
                .or_else(|| self.other_name(item, kind))
                .or_else(|| self.other_argument(item, *op)),
            Kind::MissingName(_)
                if self.from.syntax.unfinished_command != self.to.syntax.unfinished_command =>
            {
                error(
                    Code::OtherMeaning,
                    format!("this has no register, which {from} and {to} take differently"),
                )
            }
            kind => self
                .other_command(item, kind.op()?)
                .or_else(|| self.other_argument(item, kind.op()?)),
        }
    }

    fn other_name(&self, item: Item, own: &Kind) -> Option<Finding> {
        let to = self.to_name;
        let theirs = self.target_token(item);
        let error = |code, message: String| Finding::new(code, item.span(), message);
        match (own, &theirs.kind) {
            _ if *own == theirs.kind && theirs.span == item.extent() => None,
            (Kind::Either(..), Kind::Register(..)) => {
                Some(error(Code::MissingCommand, format!("{to} has no else-branch here")))
            }
            (Kind::Register(..), Kind::Either(..)) => Some(error(
                Code::OtherMeaning,
                format!("{to} takes the `e` after this for an else-branch"),
            )),
            _ => {
                let help = match item.name()? {
                    Name::Byte(byte) if byte.is_ascii_alphanumeric() => {
                        format!("write the name as `{}`", char::from(byte))
                    }
                    _ => "give it a one-character name that the script does not use".to_owned(),
                };
                Some(
                    error(
                        Code::ExtendedName,
                        format!("{to} does not take this for a register's name"),
                    )
                    .help(help),
                )
            }
        }
    }

    fn other_command(&self, item: Item, op: Op) -> Option<Finding> {
        let theirs = match self.target_token(item).kind {
            // The name is at fault, and not the command.
            Kind::Malformed(_) if op.names_register() && self.to.has(op) => Some(op),
            kind => kind.op().filter(|op| *op != Op::Withdrawn),
        };
        let command = self.quoted(item);
        let from = &self.from_name;
        let to = &self.to_name;
        let span = if op == Op::Comment { item.offset()..item.offset() + 1 } else { item.span() };
        let error = match theirs {
            Some(same) if same == op => return None,
            Some(Op::PrintBytes | Op::PrintBytesAndKeep)
                if matches!(op, Op::PrintBytes | Op::PrintBytesAndKeep) =>
            {
                let keeps = if op == Op::PrintBytes { to } else { from };
                return Some(Finding::new(
                    Code::Printing,
                    span,
                    format!("{command} leaves its operand on the stack in {keeps}"),
                ));
            }
            Some(other) => Finding::new(
                Code::OtherMeaning,
                span,
                format!(
                    "{command} means \"{}\" in {from}, but \"{}\" in {to}",
                    op_name(op),
                    op_name(other)
                ),
            ),
            None => Finding::new(
                Code::MissingCommand,
                span,
                format!("{to} has no {command} ({})", op_name(op)),
            ),
        };
        let spelling = self.to.spelling(op).map(|spelling| format!("write `{spelling}`"));
        let portable = || {
            portable_spelling(op, self.to).map(|text| match op {
                Op::IfNotLess | Op::IfNotGreater | Op::IfNotEqual => {
                    format!("for integers, write `{text}` with the register for `r`")
                }
                Op::ModularPower => {
                    format!("for small exponents, write `{text}` with a register that is free")
                }
                _ => format!("write `{text}`, with registers that are free"),
            })
        };
        let printing = || {
            (op == Op::PrintInline)
                .then(|| "write `p`, which adds a newline and keeps the value".to_owned())
        };
        Some(Finding { help: spelling.or_else(portable).or_else(printing), ..error })
    }

    fn other_argument(&self, item: Item, op: Op) -> Option<Finding> {
        let from = &self.from.arithmetic;
        let to = &self.to.arithmetic;
        let top = &self.analysis.site(item).top;
        let fails = |rule| rule == NegativeExponent::Fails;
        match op {
            Op::SetPrecision if from.precision != to.precision && !top.is(0) => {
                let names = [&self.from_name, &self.to_name];
                let implied = usize::from(to.precision == crate::dialect::Precision::Implied);
                let message = format!(
                    "`k` gives results decimals in {}, but in {} it scales `*`, `/` and `v` by 10^k",
                    names[1 - implied],
                    names[implied]
                );
                Some(Finding::new(Code::OtherMeaning, item.span(), message))
            }
            Op::Power
                if fails(to.negative_exponent)
                    && !fails(from.negative_exponent)
                    && top.constants().any(|exponent| exponent < 0) =>
            {
                let error = Finding::new(
                    Code::PastLimit,
                    self.with_literal(item),
                    format!("{} allows no negative exponent", self.to_name),
                );
                Some(error.help("divide 1 by the positive power"))
            }
            _ => None,
        }
    }

    fn other_number(&self, item: Item) -> Option<Finding> {
        let site = self.analysis.site(item);
        let error = |message: String, help: &str| {
            Some(Finding::new(Code::NumberSyntax, item.span(), message).help(help))
        };
        let to = &self.to_name;
        if site.depends_on_base && !self.to.syntax.lowercase_digits {
            return error(
                "where this number ends depends on the input base".to_owned(),
                "write digits in capitals, and a space before a command",
            );
        }
        let theirs = self.target_token(item);
        let base = site.parameters.input_base.constants().min().unwrap_or(10);
        let is_large = |digit: &u8| {
            char::from(*digit).to_digit(16).is_some_and(|worth| i64::from(worth) >= base)
        };
        let is_clamped_otherwise = |digit| self.from.clamps(digit) != self.to.clamps(digit);
        if item.text().len() > 1
            && item.text().iter().any(|digit| is_large(digit) && is_clamped_otherwise(*digit))
        {
            return error(
                format!("{to} gives another worth to a digit that is too large for the base"),
                "use only the base's own digits",
            );
        }
        if theirs.span == item.extent() && theirs.kind == item.kind() {
            return None;
        }
        let span = theirs.span;
        if matches!(item.kind(), Kind::Number(numeral) if !numeral.exponent.is_empty()) {
            error(format!("{to} has no exponents in numbers"), "write out the digits")
        } else if item.text().iter().any(u8::is_ascii_lowercase) {
            error(
                format!("{to} reads lower-case hexadecimal digits as commands"),
                &format!("write `{}`", show::excerpt(&item.text().to_ascii_uppercase(), 40)),
            )
        } else if span.end > item.extent().end {
            error(
                format!("{to} reads what follows as part of this number"),
                "put a space after the number",
            )
        } else {
            error(
                format!("{to} ends this number sooner"),
                "write the sign and the digits together, and no bare point",
            )
        }
    }

    fn other_string(&self, item: Item) -> Option<Finding> {
        let from = &self.from_name;
        let to = &self.to_name;
        let literal = self.analysis.literals.get(&item.offset())?;
        let error = |message: String| Some(Finding::new(Code::StringSyntax, item.span(), message));
        let escapes = |rules: &Rules| {
            item.text().windows(2).filter(|pair| pair[0] == b'\\' && rules.escapes(pair[1])).count()
        };
        let theirs = self.target_token(item);
        if theirs.span != item.extent() || theirs.kind != item.kind() && !literal.uses.is_comment()
        {
            let (has, lacks) =
                if escapes(self.from) > escapes(self.to) { (from, to) } else { (to, from) };
            return Some(
                error(format!(
                    "a backslash in this string is an escape in {has}, but not in {lacks}"
                ))?
                .help("keep brackets balanced, and print a lone one by its code: `91P`, `93P`"),
            );
        }
        let text = &literal.body.text;
        if literal.uses.shown
            && self.from.output.string_escapes != self.to.output.string_escapes
            && (text.is_empty() || text.contains(&b'\\'))
        {
            return error(format!(
                "{from} and {to} print an empty string, or one with a backslash, differently"
            ));
        }
        let [own, theirs] = [self.from, self.to].map(Rules::shows_strings_as_numbers);
        let is_number = literal.uses.shown && looks_like_number(text)
            || self.from.arithmetic.strings_are_numbers && literal.uses.as_number;
        if own != theirs && is_number {
            let (has, lacks) = if own { (from, to) } else { (to, from) };
            return error(format!(
                "this string is a base-100 number in {has}, but text in {lacks}"
            ));
        }
        None
    }
}
