//! Calls, quits, input, and code that cannot be read.

use super::{Cause, RESPELL, Rule, always, on, on_any_token, when};
use crate::dialect::{Limit, Op, Rules, Unfinished};
use crate::toolkit::analysis::{Content, Guess, Item};
use crate::toolkit::call::Destination;
use crate::toolkit::report::finding::Code::{self, Control, NearLimit, OtherMeaning, Unexamined};
use crate::toolkit::rewrite::Action::{Generate, PlanQuits, Replace, Respell, Surround};
use crate::toolkit::rewrite::{Form, Usage};

pub const PLAN_QUITS: &[Form] = &[always(PlanQuits)];
const BLANK_AFTER: &[Form] = &[always(Surround("", " "))];

/// What a call may run.
fn callee<'a>(at: &Usage<'a>) -> Option<&'a Guess> {
    at.op.filter(|op| op.calls() && *op != Op::ReadLine).map(|op| at.site.callee(op))
}

fn capacities(rules: &Rules) -> [Limit; 7] {
    let Rules { defects, limits, .. } = rules;
    [
        defects.nesting,
        defects.stack,
        defects.pushed,
        defects.live_values,
        limits.nesting,
        limits.stack,
        limits.live_values,
    ]
}

const LESS_ROOM: Cause = Cause::Keys(|from, to| {
    capacities(to).iter().zip(capacities(from)).any(|(theirs, own)| *theirs < own)
});

pub static RULES: &[Rule] = &[
    on(&[Op::Quit, Op::QuitLevels])
        .between(keys![
            macros.tail_position,
            macros.tail_call_is_level,
            macros.outer_chains_count_in_full,
            macros.quit_stops_own_chain,
            macros.quit_in_macro_can_exit,
            macros.read_line_can_be_tail_call
        ])
        .when(|at| at.item.in_macro() && at.quits_otherwise())
        .says(
            Control,
            "{command} can leave other macros in {to}, where levels are counted otherwise",
        )
        .writes(PLAN_QUITS),
    on(&[Op::QuitLevels])
        .between(keys![macros.quit_too_deep])
        .when(|at| !at.item.in_macro() || at.may_overshoot())
        .says(
            Control,
            "`Q` of more levels than there are, as in `[5Q]x`, does something else in {to}",
        )
        .writes(&[when(|at| at.item.in_macro(), PlanQuits)]),
    on(&[Op::QuitLevels])
        .between(keys![arguments.zero_quit_count])
        .when(|at| at.site.top.may_be_zero())
        .says(Control, "`0Q` is an error in only one of {from} and {to}")
        .writes(&[when(
            |at| at.site.top.is(0) && at.from.arguments.zero_quit_count,
            Generate(|out, item| out.drop_operand(item).and_then(|()| out.nothing(item))),
        )]),
    on_any_token()
        .between(keys![
            macros.executing_number_fails,
            macros.conditional_needs_string,
            arithmetic.strings_are_numbers,
            arithmetic.strings_have_scale
        ])
        .when(|at| callee(at).is_some_and(Guess::may_be_number))
        .says(Control, "running a number as a macro, as in `5x`, does something else in {to}")
        .writes(&[when(
            |at| at.surroundings.is_copied && callee(at).is_some_and(Guess::is_number),
            Respell,
        )]),
    on_any_token()
        .between(LESS_ROOM)
        .when(|at| {
            callee(at).is_some()
                && at.item.in_macro()
                && at.item.rest().next().is_some()
                && at.may_grow()
        })
        .says(
            NearLimit,
            "only a call that is the last byte of its macro makes a loop in {to}, and any \
             other nests",
        )
        .writes(RESPELL),
    on_any_token().between(LESS_ROOM).when(|at| at.may_grow()).says(
        NearLimit,
        "this can go round often, and there is less room for macros and values in {to}",
    ),
    on_any_token()
        .between(keys![syntax.unfinished_command])
        .when(|at| {
            let is_before_digit = at.item.rest().next().is_some_and(Item::is_number);
            callee(at).is_some()
                && is_before_digit
                && at.to.syntax.unfinished_command == Unfinished::Continues
        })
        .says(
            Control,
            "a number that ends the macro would run on into the one after this call in {to}",
        )
        .writes(BLANK_AFTER),
    on_any_token()
        .between(keys![errors.end_run, errors.failed_arithmetic, errors.abandon_macros])
        .when(|at| {
            at.surroundings.observer.messages == Destination::Discarded
                && !at.analysis.holes.is_empty()
                && at.is_arithmetic()
        })
        .says(
            Control,
            "this call hides its errors, and after one, such as a division by zero, {to} does not go on as {from} does",
        ),
    on(&[Op::ReadLine])
        .between(keys![input.read_line_runs])
        .says(OtherMeaning, "`?` runs the line that it reads in only one of {from} and {to}")
        .writes(&[when(|at| at.from.input.read_line_runs, Replace("?x"))]),
    on_any_token()
        .between(Cause::Keys(|from, to| {
            to.input.lookahead_is_read_twice && !from.input.lookahead_is_read_twice
        }))
        .when(|at| {
            let is_followed = at.item.rest().next().is_some_and(|next| next.text() != b" ");
            at.op.and_then(Op::relation).is_some()
                && !at.item.in_macro()
                && is_followed
                && at.analysis.uses(Op::ReadLine)
        })
        .says(
            Control,
            "a `?` that this calls can be handed the next byte of the script in the real {to}",
        )
        .writes(BLANK_AFTER),
    on(&[Op::ReadLine])
        .when(|at| at.from_name != at.to_name)
        .says(Unexamined, "the line that this reads will run as {to} code"),
    on_any_token()
        .when(|at| at.from_name != at.to_name && callee(at).is_some_and(|callee| callee.built))
        .says(Unexamined, "this runs code that is built as the script runs")
        .writes(&[always(Generate(|out, item| {
            out.assume(
                item,
                Code::BuiltAtRunTime,
                "this runs code that is built as the script runs, which cannot be rewritten",
            );
            out.copy(item)
        }))]),
    on_any_token()
        .when(|at| {
            at.analysis.holes.iter().any(|hole| hole.content == Content::Value)
                && callee(at).is_some_and(|callee| callee.unknown)
        })
        .says(Unexamined, "this may run a macro that comes from the shell, which is not examined"),
    on_any_token()
        .when(|at| {
            at.from_name != at.to_name
                && at.item.is_number()
                && at.analysis.holes_in(at.item).iter().any(|hole| hole.content == Content::Code)
        })
        .says(Unexamined, "this may hold dc commands, which are not examined"),
    on(&[Op::Random, Op::RandomBelow, Op::Seed]).says(
        Unexamined,
        "dckit's random numbers repeat from a seed, but are not the original program's \
             sequence",
    ),
    on_any_token()
        .when(|at| at.analysis.too_deep == Some(at.item.offset()))
        .says(Unexamined, "macros nested this deeply are not examined"),
];
