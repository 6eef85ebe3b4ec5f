//! Text that a target reads differently, or refuses outright.

use super::{RESPELL, Rule, always, on, on_any_token, when};
use crate::dialect::{Limit, Op, Rules};
use crate::machine::looks_like_number;
use crate::syntax::{Kind, Name, Numeral};
use crate::text::Lookalike;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::rewrite::Action::{Generate, Surround};
use crate::toolkit::rewrite::{Usage, op_name};
use crate::toolkit::source::show;

pub static RULES: &[Rule] = &[
    on_any_token().when(|at| at.kind == Kind::Unknown).finds(pasted_character),
    on_any_token()
        .when(|at| {
            at.item.is_number()
                && !at.to.syntax.fractions
                && at.item.text().split_last().is_some_and(|(_, digits)| digits.contains(&b'.'))
        })
        .says(Code::NumberSyntax, "there are no fractions in {to}"),
    on_any_token().when(|at| !matches!(at.kind, Kind::String { .. })).finds(too_long),
    // A macro's length is judged again once it is rewritten.
    on_any_token().finds(too_long).writes(RESPELL),
    on_any_token().finds(argument_past_limit),
    on_any_token().when(|at| at.kind == Kind::Blank).finds(other_blank).writes(RESPELL),
    on_any_token()
        .between(keys![syntax.illegal_bytes])
        .when(|at| {
            at.item
                .text()
                .iter()
                .any(|&byte| at.to.refuses_byte(byte) && !at.from.refuses_byte(byte))
        })
        .says(Code::StringSyntax, "a line with a byte such as this one has is refused in {to}")
        .writes(RESPELL),
    on(&[Op::Comment])
        .when(|at| {
            let theirs = at.target_token(at.item);
            theirs.kind == Kind::Comment
                && theirs.span != at.item.extent()
                && at.item.next().is_some()
                || at.item.in_macro()
                    && theirs.kind == Kind::Comment
                    && theirs.cut_short != at.item.token().cut_short
        })
        .says(Code::OtherMeaning, "a comment in a macro ends elsewhere in the real {to}")
        .writes(RESPELL),
    on_any_token().when(|at| at.item.is_number()).finds(other_number).writes(RESPELL),
    on_any_token()
        .when(|at| {
            at.item.is_number() && !at.site.parameters.input_base.is_in(..) && has_large_digit(at)
        })
        .says(
            Code::Arithmetic,
            "if a digit here is too large for the input base, as in `1A`, it has another \
             worth in {to}",
        ),
    on_any_token()
        .between(keys![syntax.lowercase_digits])
        .when(|at| {
            let is_before_letter =
                at.item.rest().next().is_some_and(|next| matches!(next.text()[0], b'a'..=b'f'));
            at.item.is_number() && is_before_letter && !at.site.parameters.input_base.is_in(..=10)
        })
        .says(
            Code::Arithmetic,
            "in a base above ten, the letter after this number is a digit in only one of \
             {from} and {to}",
        )
        .writes(&[always(Surround("", " "))]),
    on_any_token()
        .between(keys![syntax.lone_sign])
        .when(|at| at.item.is_number() && at.item.text().trim_ascii_end() == b"_")
        .says(Code::Arithmetic, "a `_` with no digits, as in `1 _+p`, is read otherwise in {to}"),
    on_any_token().finds(other_string).writes(RESPELL),
    on_any_token()
        .when(|at| at.kind == Kind::StrayPoint && at.to.syntax.fractions)
        .says(Code::NumberSyntax, "a point is skipped in {from}, but starts a fraction in {to}")
        .writes(RESPELL),
    on_any_token().finds(other_name).writes(RESPELL),
    on_any_token()
        .between(keys![syntax.unfinished_command])
        .when(|at| matches!(at.kind, Kind::MissingName(_)))
        .says(Code::OtherMeaning, "this has no register, which is taken otherwise in {to}"),
    // A stray byte is a mistake, so a patch leaves it. A port must not let it become a command.
    on_any_token().finds(stray_byte).writes(&[when(
        |at| {
            let ends_macros = at.item.in_macro() && at.from.errors.abandon_macros;
            at.surroundings.is_copied && !at.from.errors.end_run && !ends_macros
        },
        Generate(|out, item| out.nothing(item)),
    )]),
];

fn error(at: &Usage, code: Code, message: String) -> Option<Finding> {
    Some(Finding::new(code, at.item.span(), message))
}

fn stray_byte(at: &Usage) -> Option<Finding> {
    let (from, to) = (at.from_name, at.to_name);
    if !matches!(at.kind, Kind::Unknown | Kind::Malformed(_)) {
        return None;
    }
    match at.target_token(at.item).kind.op().filter(|_| at.kind == Kind::Unknown).map(op_name) {
        Some(meaning) => error(
            at,
            Code::OtherMeaning,
            format!(
                "{} is an error in {from}, but means \"{meaning}\" in {to}",
                at.quoted(at.item)
            ),
        ),
        None => error(at, Code::NotACommand, format!("this is not a command in {from}")),
    }
}

fn other_blank(at: &Usage) -> Option<Finding> {
    let byte = at.item.text()[0];
    let name =
        if byte == b'\t' { "a tab".to_owned() } else { format!("`{}`", show::escape(&[byte])) };
    error(at, Code::Blank, format!("{name} is not a blank in {}", at.to_name))
        .filter(|_| !at.route.is_blank(byte))
}

fn too_long(at: &Usage) -> Option<Finding> {
    let (what, length, limit): (_, _, fn(&Rules) -> Limit) = match &at.kind {
        Kind::Number(Numeral { digits, .. }) => {
            let digits = at.item.code.body.text[digits.clone()].iter();
            ("number", digits.filter(|&&digit| digit != b'.').count(), |rules| {
                rules.limits.number_length
            })
        }
        Kind::String { body, .. } => ("string", body.len(), |rules| rules.limits.string_length),
        Kind::Shell { command } => {
            ("shell command", command.len(), |rules| rules.limits.command_length)
        }
        _ => return None,
    };
    let (to, most) = (at.to_name, limit(at.to));
    if most.allows(length) || !limit(at.from).allows(length) {
        return None;
    }
    error(
        at,
        Code::PastLimit,
        format!("a {what} can have {} characters in {to}, and this has {length}", most.0),
    )
}

fn pasted_character(at: &Usage) -> Option<Finding> {
    let item = at.item;
    let text = &item.code.body.text;
    let start = item.extent().start;
    // A byte that continues some other UTF-8 character is not a character itat.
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

fn argument_past_limit(at: &Usage) -> Option<Finding> {
    let (op, site) = (at.op?, at.site);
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
    let (_, own) = range(at.from)?;
    let (what, allowed) = range(at.to)?;
    let is_past = |value: &i64| own.contains(value) && !allowed.contains(value);
    let value = &site
        .top
        .constants()
        .next()
        .filter(|_| site.top.is_in(..) && site.top.constants().all(|value| is_past(&value)))?;
    let bound = if value > allowed.end() {
        format!("at most {}", allowed.end())
    } else {
        format!("at least {}", allowed.start())
    };
    let error = Finding::new(
        Code::PastLimit,
        at.item.typed_before().unwrap_or(at.item).offset()..at.item.span().end,
        format!("{what} of {value} is past the limit of {}: {bound}", at.to_name),
    );
    let is_liftable = !matches!(op, Op::SetInputBase | Op::SetOutputBase);
    Some(if is_liftable {
        error.help("`dc --no-limits` lifts the limit; the original program cannot")
    } else {
        error
    })
}

fn other_name(at: &Usage) -> Option<Finding> {
    let to = at.to_name;
    let theirs = at.target_token(at.item);
    let is_awkward = |name: &Name| matches!(name, Name::Byte(byte) if !at.can_name_register(*byte));
    at.kind.names().next()?;
    match (&at.kind, &theirs.kind) {
        (Kind::Either(..), Kind::Register(..)) => {
            error(at, Code::MissingCommand, format!("there is no else-branch here in {to}"))
        }
        (Kind::Register(..), Kind::Either(..)) => error(
            at,
            Code::OtherMeaning,
            format!("the `e` after this starts an else-branch in {to}"),
        ),
        // The command itself is read otherwise, which is another rule's to say.
        (own, other) if other.op() != own.op() && !matches!(other, Kind::Malformed(_)) => None,
        (own, other)
            if own == other && theirs.span == at.item.extent() && !own.names().any(is_awkward) =>
        {
            None
        }
        _ => error(at, Code::ExtendedName, format!("this is no name for a register in {to}")),
    }
}

/// Whether a number may have a digit that is too large for the base, and that the two dialects value otherwise.
fn has_large_digit(at: &Usage) -> bool {
    let base = &at.site.parameters.input_base;
    let least = base.constants().min().unwrap_or(10);
    let is_large =
        |digit: u8| char::from(digit).to_digit(16).is_some_and(|worth| i64::from(worth) >= least);
    let differs = |&digit: &u8| is_large(digit) && at.from.clamps(digit) != at.to.clamps(digit);
    at.item.text().len() > 1 && at.item.text().iter().any(differs)
}

fn other_number(at: &Usage) -> Option<Finding> {
    let Usage { item, site, .. } = *at;
    let error = |message: String| error(at, Code::NumberSyntax, message);
    let to = at.to_name;
    if site.depends_on_base && !at.to.syntax.lowercase_digits {
        return error("where this number ends depends on the input base".to_owned());
    }
    let theirs = at.target_token(item);
    if site.parameters.input_base.is_in(..) && has_large_digit(at) {
        return error(format!(
            "a digit that is too large for the base has another worth in {to}: `1A` is 19 in \
             one dc, and 20 in another"
        ));
    }
    // A point that the source skips has its own rule, which parts the two numbers.
    let ends_at_point = item.rest().next().is_some_and(|next| next.kind() == Kind::StrayPoint)
        && item.text().iter().all(u8::is_ascii_digit);
    if theirs.span == item.extent() && theirs.kind == item.kind() || ends_at_point {
        return None;
    }
    error(if matches!(&at.kind, Kind::Number(numeral) if !numeral.exponent.is_empty()) {
        format!("numbers have no exponents in {to}")
    } else if item.text().iter().any(u8::is_ascii_lowercase) {
        format!("lower-case hexadecimal digits are commands in {to}")
    } else if theirs.span.end > item.extent().end {
        format!("what follows is read as part of this number in {to}")
    } else {
        format!("this number ends sooner in {to}")
    })
}

fn other_string(at: &Usage) -> Option<Finding> {
    let (item, from, to) = (at.item, at.from_name, at.to_name);
    let literal = at.analysis.literals.get(&item.offset())?;
    let error = |message: String| error(at, Code::StringSyntax, message);
    let escapes = |rules: &Rules| {
        item.text().windows(2).filter(|pair| pair[0] == b'\\' && rules.escapes(pair[1])).count()
    };
    let theirs = at.target_token(item);
    if theirs.span != item.extent() || theirs.kind != item.kind() && !literal.uses.is_comment() {
        let (has, lacks) = if escapes(at.from) > escapes(at.to) { (from, to) } else { (to, from) };
        return error(format!(
            "a backslash in this string is an escape in {has}, but not in {lacks}"
        ));
    }
    let text = &literal.body.text;
    let [own, theirs] = [at.from, at.to].map(|rules| rules.arithmetic.strings_are_numbers);
    let is_number = literal.uses.shown && looks_like_number(text)
        || at.from.arithmetic.strings_are_numbers && literal.uses.as_number;
    if own != theirs && is_number {
        let (has, lacks) = if own { (from, to) } else { (to, from) };
        return error(format!("this string is a base-100 number in {has}, but text in {lacks}"));
    }
    None
}
