//! The stack, registers and arrays.

use super::{RESPELL, Rule, always, on, on_any_token, when};
use crate::dialect::{Defect, LateValues, Op};
use crate::toolkit::analysis::Guess;
use crate::toolkit::report::finding::Code::Registers;
use crate::toolkit::rewrite::Action::{Generate, Replace, Respell, Surround};
use crate::toolkit::rewrite::{Form, Usage};

/// Putting a value through a register makes the target work it out at once.
pub const SETTLE_VALUE: &[Form] = &[always(Surround("", "s{a}l{a}"))];

/// Other code may know the array by its name, so only a whole program's can move.
pub const OWN_ARRAY: &[Form] = &[
    when(
        |at| is_split(at) && at.is(&[Op::StoreElement, Op::LoadElement]),
        Generate(|out, item| out.move_array(item)),
    ),
    when(is_split, Respell),
];

fn is_split(at: &Usage) -> bool {
    at.surroundings.is_private
        && at.kind.names().any(|name| at.survey().split_arrays.contains(name))
}

pub static RULES: &[Rule] = &[
    on(&[Op::Swap])
        .between(keys![errors.short_stack_is_silent])
        .when(|at| at.from.errors.short_stack_is_silent.contains(&Op::Swap) && !at.has_values(2))
        .assumed_away(|at| !at.surroundings.is_private || at.analysis.runs_unknown_code)
        .says(
            Registers,
            "`r` with fewer than two values does nothing in {from}, but is an error in {to}",
        )
        .writes(&[always(Replace("z1<{swap}"))]),
    on_any_token()
        .between(keys![arguments.refuse_strings])
        .when(|at| at.is(&at.to.arguments.refuse_strings) && at.either(Guess::may_be_string))
        .says(Registers, "{command} does not take a string in {to}"),
    on(&[Op::PushRegister, Op::PopRegister])
        .between(keys![registers.have_floor])
        .when(|at| {
            at.to.registers.have_floor
                && at.kind.names().any(|name| at.survey().emptied.contains(name))
        })
        .assumed_away(|at| {
            !at.surroundings.is_private
                && at.kind.names().all(|name| at.analysis.names(&[Op::PushRegister], name))
        })
        .says(Registers, "an `L` with no `S` before it, as in `1sa La`, is an error in {to}")
        .writes(&[always(Generate(|out, item| out.keep_shadow_stack(item)))]),
    on_any_token()
        .between(keys![registers.have_floor, registers.array_is_value, errors.array_hides_register])
        .when(|at| at.names_shared_register())
        .says(
            Registers,
            "a register that also has an array, as in `5sa 1 0:a la`, behaves otherwise in {to}",
        )
        .writes(OWN_ARRAY),
    on(&[Op::Load])
        .between(keys![registers.loading_unset_fails, errors.array_hides_register])
        .when(|at| {
            let is_hidden = at.to.errors.array_hides_register && at.names_shared_register();
            at.site.other.unset
                && (is_hidden
                    || at.from.registers.loading_unset_fails != at.to.registers.loading_unset_fails)
        })
        .says(
            Registers,
            "loading a register that is not set is an error in only one of {from} and {to}",
        )
        .writes(&[when(
            |at| {
                !at.from.registers.loading_unset_fails
                    && at.surroundings.is_private
                    && at.analysis.last_foreign_text.is_none()
            },
            Generate(|out, item| out.set_register_first(item)),
        )]),
    on(&[Op::PushRegister])
        .between(keys![registers.push_keeps_string])
        .when(|at| !at.site.top.is_number())
        .says(Registers, "`S` leaves a string on the stack in only one of {from} and {to}")
        .writes(RESPELL),
    on_any_token()
        .between(keys![registers.late_values])
        .when(|at| {
            let is_no_defect = at.from.registers.late_values != LateValues::None
                || !at.to.has_defect(Defect::LateElement);
            is_no_defect && (at.loads_changing_element() || at.is_changing_number())
        })
        .says(
            Registers,
            "a value on the stack follows a later change of its array or of the base in only \
             one of {from} and {to}",
        ),
];
