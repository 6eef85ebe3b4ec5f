//! Registers, their stacks and arrays, and rotation.

use super::rewriter::{Rewriter, Rewritten, refuse};
use crate::dialect::Names;
use crate::dialect::{Defect, Op};
use crate::syntax::Name;
use crate::toolkit::analysis::Item;
use crate::toolkit::lint::migration::Migration;
use crate::toolkit::report::finding::{Code, Emulation};

/// Deeper register stacks and rotations are not spelled out a register at a time.
const MOST_SPELLED_OUT: usize = 12;

impl Rewriter<'_> {
    pub fn rotate(&mut self, item: Item) -> Rewritten {
        let site = self.migration.analysis.site(item);
        let is_plain = !site.may_be_short
            && self.typed_operand(item).is_some_and(|count| (-6..=6).contains(&count));
        if self.migration.to.has(Op::PushRegister) && !is_plain {
            return self.code("l{rotate}x");
        }
        let count = self
            .migration
            .analysis
            .site(item)
            .top
            .only_constant()
            .filter(|count| count.unsigned_abs() <= MOST_SPELLED_OUT as u64);
        let Some(count) = count else {
            return refuse(
                Code::Inexpressible,
                format!(
                    "{} can rotate only a small, fixed number of values",
                    self.migration.to_name
                ),
            );
        };
        // Place 0 is the top.
        let mut places: Vec<u64> = (0..count.unsigned_abs().max(1)).collect();
        let stores: String = places.iter().map(|place| format!("s{{place:{place}}}")).collect();
        if count > 0 {
            places.rotate_right(1)
        } else {
            places.rotate_left(1)
        }
        let loads: String =
            places.iter().rev().map(|place| format!("l{{place:{place}}}")).collect();
        self.drop_operand()?;
        if !is_plain {
            self.note(
                item,
                Code::Arithmetic,
                "this is rewritten for a stack that holds all the values it rotates",
            );
        }
        self.code(&(stores + &loads))
    }

    /// The register that stands for a name. One that the target cannot spell gets a free register.
    pub fn register(&mut self, name: &Name) -> Rewritten<u8> {
        let Migration { from, to, .. } = self.migration;
        let is_awkward = |byte: u8| {
            let has_escapes =
                !from.syntax.escaped_brackets.is_empty() || !to.syntax.escaped_brackets.is_empty();
            let splits_macro = byte == b'\n' && to.has_defect(Defect::LinesInStrings);
            has_escapes && b"[]\\".contains(&byte)
                || to.refuses_byte(byte)
                || to.syntax.refused_names.as_bytes().contains(&byte)
                || splits_macro
        };
        match name {
            Name::Byte(byte) if !is_awkward(*byte) => Ok(*byte),
            _ => {
                let register = self.helpers.register(&format!("named:{:?}", name.bytes()))?;
                self.renamed.insert(name.clone(), register);
                Ok(register)
            }
        }
    }

    pub fn register_command(&mut self, item: Item, op: Op, name: &Name) -> Rewritten {
        let Migration { analysis, from, to, .. } = *self.migration;
        let register =
            if op.signature().names == Names::Array && self.survey.split_arrays.contains(name) {
                self.register(&Name::Long([b"array ", name.bytes()].concat().into()))?
            } else {
                self.register(name)?
            };
        if op == Op::PushRegister
            && from.registers.push_keeps_string
            && !to.registers.push_keeps_string
            && analysis.site(item).top.is_string()
        {
            self.code("d")?;
        }
        if to.registers.have_floor
            && self.choices.emulations.contains(&Emulation::RegisterFloor)
            && self.survey.emptied.contains(name)
        {
            match op {
                Op::PushRegister => {
                    return self.code_on(&format!("S@1S{{shadow:{register}}}"), register);
                }
                Op::PopRegister => {
                    let shadow = format!("{{shadow:{register}}}");
                    let refill = format!("{{refill:{register}}}");
                    return self.code_on(
                        &format!(
                            "[l@0s@S@1S{shadow}]s{refill}l{shadow}0={refill}L@L{shadow}s{{junk}}"
                        ),
                        register,
                    );
                }
                _ => {}
            }
        }
        if op == Op::PushRegister
            && to.registers.push_keeps_string
            && !from.registers.push_keeps_string
            && !analysis.site(item).top.is_number()
        {
            return self.code_on("S@", register);
        }
        if matches!(op, Op::PushRegister | Op::PopRegister) && !self.migration.to.has(op) {
            return self.register_stack(item, op, name, register);
        }
        self.respell(item, op, &[register])?;
        if self.emulates(Emulation::LateValues, item) {
            self.code("s{a}l{a}")?;
        }
        if op == Op::Store && self.survey.flagged.contains(name) {
            self.code(&format!("1s{{set:{register}}}"))?;
        }
        Ok(())
    }

    /// A shallow stack is a row of registers; any other is packed into one number.
    fn register_stack(&mut self, item: Item, op: Op, name: &Name, register: u8) -> Rewritten {
        let analysis = self.migration.analysis;
        let depth = analysis.register_depths.get(name).copied().unwrap_or(0).max(2);
        if depth <= MOST_SPELLED_OUT && !self.survey.unbounded.contains(name) {
            let level = |level: usize| {
                if level == 0 { "@".to_owned() } else { format!("{{level:{level} of {register}}}") }
            };
            let shift = |from: usize, to: usize| format!("l{}s{}", level(from), level(to));
            let template = match op {
                Op::PushRegister => {
                    (1..depth).rev().map(|to| shift(to - 1, to)).collect::<String>() + "s@"
                }
                _ => {
                    "l@".to_owned()
                        + &(1..depth).map(|from| shift(from, from - 1)).collect::<String>()
                }
            };
            return self.code_on(&template, register);
        }
        if op == Op::PushRegister && analysis.site(item).top.may_be_string() {
            return refuse(
                Code::Inexpressible,
                format!(
                    "{} can keep only numbers on a register stack of unknown depth",
                    self.migration.to_name
                ),
            );
        }
        let action = if op == Op::PushRegister { "l@l{pack}xs@" } else { "l@l{unpack}xs@" };
        self.code_on(
            &format!("l{{stack:{register}}}s{{packed}}{action}l{{packed}}s{{stack:{register}}}"),
            register,
        )
    }
}
