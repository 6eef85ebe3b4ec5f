//! Commands that a target lacks, or that mean something else there.

use super::{RESPELL, Rule, always, on, on_any_token, when};
use crate::dialect::{ModularPower, Op};
use crate::syntax::Kind;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::rewrite::Action::{Generate, Replace, Respell, Surround};
use crate::toolkit::rewrite::{Form, Usage, op_name};

/// A longer rotation is not spelled out a register at a time.
const MOST_ROTATED: u64 = 12;

const fn lacks(ops: &'static [Op], forms: &'static [Form]) -> Rule {
    on(ops).finds(other_meaning).writes(forms)
}

pub static RULES: &[Rule] = &[
    // The target has it, under another letter.
    on_any_token()
        .when(|at| at.op.is_some_and(|op| at.to.has(op)))
        .finds(other_meaning)
        .writes(RESPELL),
    lacks(&[Op::Swap], &[always(Replace("s{a}s{b}l{a}l{b}"))]),
    lacks(
        &[Op::Rotate],
        &[
            when(
                |at| {
                    rotated(at).is_some_and(|count| {
                        count < 2 || at.has_values(count) || is_as_good_as_swap(at, count)
                    })
                },
                Generate(|out, item| out.rotate_in_place(item)),
            ),
            when(
                |at| rotated(at).is_some() && at.to.has(Op::Swap) && at.to.has(Op::PushRegister),
                Generate(|out, item| out.rotate_by_recursion(item)),
            ),
            when(|at| at.to.has(Op::PushRegister) && has_plain_count(at), Replace("l{rotate}x")),
        ],
    ),
    lacks(&[Op::DivideWithRemainder], &[always(Generate(|out, item| out.divide_twice(item)))]),
    lacks(
        &[Op::ModularPower],
        &[when(has_small_whole_power, Replace("s{a}^l{a}%")), DECIMAL_POWER, WHOLE_POWER],
    ),
    on(&[Op::PrintInline])
        .when(|at| !(at.target_token(at.item).kind.op() == Some(Op::Print) && at.may_end_line()))
        .finds(other_meaning)
        .writes(&[
            when(|at| at.may_end_line(), Generate(|out, item| out.print_line(item))),
            when(
                |at| at.newline_after().is_some() && !at.shows_string_otherwise(),
                Generate(|out, item| out.print_line(item)),
            ),
            when(
                |at| at.site.top.is_string() && at.can_print_bytes(),
                Generate(|out, item| out.print_plainly(item)),
            ),
            when(|at| at.can_print_bytes(), Generate(|out, item| out.print_digits(item))),
            when(|at| at.site.top.is_string(), Generate(|out, item| out.print_in_place(item))),
        ]),
    on(&[Op::PrintBytes, Op::PrintBytesAndKeep])
        .when(|at| !at.can_print_bytes())
        .finds(other_meaning)
        .writes(&[
            when(|at| at.site.top.is_string(), Generate(|out, item| out.print_in_place(item))),
            always(Generate(|out, item| out.print_bytes(item))),
        ]),
    lacks(
        &[Op::PrintToStderr],
        &[when(|at| at.surroundings.is_copied, Generate(|out, item| out.nothing(item)))],
    ),
    lacks(&[Op::ToCharacter], &[always(Generate(|out, item| out.character(item)))]),
    lacks(
        &[Op::Length],
        &[
            when(
                |at| at.analysis.known_text(&at.site.top).is_some(),
                Generate(|out, item| out.measure_string(item)),
            ),
            when(
                |at| !at.site.top.may_be_string(),
                Generate(|out, item| out.takes_number(item).and_then(|_| out.code("l{length}x"))),
            ),
        ],
    ),
    lacks(&[Op::Scale], &[when(|at| !at.to.syntax.fractions, Replace("s{junk}0"))]),
    // In any base, this is how the base is written.
    lacks(&[Op::InputBase], &[always(Replace("10"))]),
    // A library cannot find out what its caller has set.
    lacks(&[Op::OutputBase], &[when(|at| !at.site.in_library, Replace("l{output base}"))]),
    lacks(&[Op::Precision], &[when(|at| !at.site.in_library, Replace("l{set precision}"))]),
    on(&[Op::SetOutputBase])
        .when(|at| at.analysis.uses(Op::OutputBase) && !at.to.has(Op::OutputBase))
        .says(Code::MissingCommand, "the base that this sets cannot be read back in {to}")
        .writes(&[always(Surround("ds{output base}", ""))]),
    lacks(&[Op::Quit, Op::QuitLevels], super::control::PLAN_QUITS),
    lacks(&[Op::Drop], &[always(Replace("s{junk}"))]),
    lacks(&[Op::Negate], &[always(Replace("_1*"))]),
    lacks(&[Op::Absolute], &[always(Replace("d0>{negate}"))]),
    lacks(&[Op::Truncate], &[always(Replace("l{whole}x"))]),
    lacks(&[Op::SetScale], &[always(Replace("s{scale}l{rescale}x"))]),
    lacks(&[Op::ShiftLeft], &[always(Replace("l{shift left}x"))]),
    lacks(&[Op::ShiftRight], &[always(Replace("l{shift right}x"))]),
    lacks(&[Op::IsZero], &[always(Replace("l{is zero}x"))]),
    lacks(&[Op::IsEqual], &[always(Replace("0s{b}={holds}l{b}"))]),
    lacks(&[Op::IsLess], &[always(Replace("0s{b}<{holds}l{b}"))]),
    lacks(&[Op::IsGreater], &[always(Replace("0s{b}>{holds}l{b}"))]),
    lacks(&[Op::IsNotLess], &[always(Replace("0s{b}<{holds}1l{b}-"))]),
    lacks(&[Op::IsNotGreater], &[always(Replace("0s{b}>{holds}1l{b}-"))]),
    lacks(&[Op::And], &[always(Replace("l{is zero}xs{a}l{is zero}xl{a}+l{is zero}x"))]),
    lacks(&[Op::Or], &[always(Replace("l{is zero}xs{a}l{is zero}xl{a}*l{is zero}x"))]),
    lacks(
        &[Op::IsNumber],
        &[
            when(|at| at.site.top.is_number(), Replace("s{junk}1")),
            when(|at| at.site.top.is_string(), Replace("s{junk}0")),
        ],
    ),
    lacks(
        &[Op::IsString],
        &[
            when(|at| at.site.top.is_number(), Replace("s{junk}0")),
            when(|at| at.site.top.is_string(), Replace("s{junk}1")),
        ],
    ),
    // The generator itself can write a comment, a conditional or a register's stack without the command.
    on_any_token()
        .when(|at| !at.is(&[Op::PrintInline, Op::PrintBytes, Op::PrintBytesAndKeep]))
        .finds(other_meaning)
        .writes(&[when(
            |at| at.op.is_some_and(|op| op.names_register() || op == Op::Comment),
            Respell,
        )]),
];

const DECIMAL_POWER: Form = when(
    |at| at.from.arithmetic.modular_power == ModularPower::Decimal,
    Replace("l{modular power}x"),
);
const WHOLE_POWER: Form = always(Replace("(l{modular power}x)"));
pub const MODULAR_POWER: &[Form] = &[DECIMAL_POWER, WHOLE_POWER];

/// How many values `R` moves, if that is a small constant.
fn rotated(at: &Usage) -> Option<u64> {
    Some(at.site.top.only_constant()?.unsigned_abs()).filter(|&count| count <= MOST_ROTATED)
}

/// With too few values, `SarLar` still does on the source what `3R` did, and on a target it fails as `r` would.
/// That will do for a patch of shared text, whose callers give it its operands.
fn is_as_good_as_swap(at: &Usage, count: u64) -> bool {
    let is_silent = at.from.errors.short_stack_is_silent.contains(&Op::Swap);
    let is_shared = !at.surroundings.is_private && !at.surroundings.is_copied;
    let keeps_stack = !at.analysis.runs_unknown_code && !at.analysis.uses(Op::Clear);
    count <= 3 && is_silent && at.to.has(Op::Swap) && is_shared && keeps_stack
}

/// GNU dc keeps only the low 32 bits of a count.
fn has_plain_count(at: &Usage) -> bool {
    at.site.top.constants().all(|count| i32::try_from(count).is_ok())
}

/// Whether the full power is small enough to work out, and its remainder is what `|` gives.
fn has_small_whole_power(at: &Usage) -> bool {
    let is_whole = !at.site.third.may_be_fraction() && !at.site.top.may_be_fraction();
    is_whole && at.site.other.is_in(1..=1000) && !at.has_decimals()
}

fn other_meaning(at: &Usage) -> Option<Finding> {
    let op = at.op?;
    let theirs = match at.target_token(at.item).kind {
        // The name is at fault, and not the command.
        Kind::Malformed(_) if op.names_register() && at.to.has(op) => Some(op),
        kind => kind.op().filter(|op| *op != Op::Withdrawn),
    };
    if theirs == Some(op) {
        return None;
    }
    let (command, from, to) = (at.quoted(at.item), at.from_name, at.to_name);
    let span = at.item.span();
    let span = if op == Op::Comment { span.start..span.start + 1 } else { span };
    Some(match theirs.map(op_name) {
        Some(other) => {
            let message =
                format!("{command} means \"{}\" in {from}, but \"{other}\" in {to}", op_name(op));
            Finding::new(Code::OtherMeaning, span, message)
        }
        None => Finding::new(
            Code::MissingCommand,
            span,
            format!("there is no {command} ({}) in {to}", op_name(op)),
        ),
    })
}
