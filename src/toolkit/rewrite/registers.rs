//! Registers, their stacks and arrays, and rotation.

use super::generator::{Generator, Written, refuse};

use super::migration::Migration;
use crate::dialect::{Defect, Op};
use crate::syntax::{Kind, Name};
use crate::toolkit::analysis::Item;
use crate::toolkit::report::finding::Code;

/// A deeper register stack is not spelled out a register at a time.
const DEEPEST_ROW: usize = 12;

/// Rotating three values up is `sa r la r`, and each further value adds a register.
fn swaps(count: i64) -> String {
    let store = format!("s{{place:{}}}", count.abs());
    let load = format!("l{{place:{}}}", count.abs());
    match count {
        -1..=1 => String::new(),
        -2 | 2 => "r".to_owned(),
        3.. => format!("{store}{}{load}r", swaps(count - 1)),
        _ => format!("r{store}{}{load}", swaps(count + 1)),
    }
}

impl Generator<'_> {
    /// Takes the count of `R`, which is a constant, out of the code.
    fn take_count(&mut self, item: Item) -> Written<i64> {
        self.drop_operand(item)?;
        Ok(self.migration.analysis.site(item).top.only_constant().unwrap_or(0))
    }

    /// For a stack that holds all the values.
    pub fn rotate_in_place(&mut self, item: Item) -> Written {
        let count = self.take_count(item)?;
        if self.migration.to.has(Op::Swap) || count.abs() < 2 {
            return self.code(&swaps(count));
        }
        // Place 0 is the top.
        let mut places: Vec<u64> = (0..count.unsigned_abs()).collect();
        let stores: String = places.iter().map(|place| format!("s{{place:{place}}}")).collect();
        if count > 0 {
            places.rotate_right(1)
        } else {
            places.rotate_left(1)
        }
        let loads: String =
            places.iter().rev().map(|place| format!("l{{place:{place}}}")).collect();
        self.code(&(stores + &loads))
    }

    /// For a stack that may hold fewer values than the count.
    pub fn rotate_by_recursion(&mut self, item: Item) -> Written {
        let count = self.take_count(item)?;
        self.constant(item, count.abs() - 1);
        self.code(if count > 0 { "s{count}z1<{rotate up}" } else { "s{count}z1<{rotate down}" })
    }

    /// The register that stands for a name. One that the target cannot spell gets a free register.
    pub fn register(&mut self, name: &Name) -> Written<u8> {
        match name {
            Name::Byte(byte) if self.migration.can_name_register(*byte) => Ok(*byte),
            _ => {
                let register = self.helpers.register(&format!("named:{:?}", name.bytes()))?;
                self.renamed.insert(name.clone(), register);
                Ok(register)
            }
        }
    }

    pub fn register_command(&mut self, item: Item, op: Op, name: &Name) -> Written {
        let Migration { analysis, from, to, .. } = *self.migration;
        let register = self.register(name)?;
        if op == Op::PushRegister
            && from.registers.push_keeps_string
            && !to.registers.push_keeps_string
            && analysis.site(item).top.is_string()
        {
            self.code("d")?;
        }
        if op == Op::PushRegister
            && to.registers.push_keeps_string
            && !from.registers.push_keeps_string
            && !analysis.site(item).top.is_number()
        {
            return self.code_on("0S@s@", register);
        }
        if matches!(op, Op::PushRegister | Op::PopRegister) && !self.migration.to.has(op) {
            return self.register_stack(item, op, name, register);
        }
        self.respell(item, op, &[register])?;
        if op == Op::Store && self.migration.survey().flagged.contains(name) {
            self.code(&format!("1s{{set:{register}}}"))?;
        }
        Ok(())
    }

    /// Gives an array a register of its own, apart from the value of the same name.
    pub fn move_array(&mut self, item: Item) -> Written {
        let Kind::Register(op, name) = item.kind() else { return self.copy(item) };
        let register = self.register(&Name::Long([b"array ", name.bytes()].concat().into()))?;
        self.respell(item, op, &[register])
    }

    /// For a target whose `L` cannot take a register's last value: a shadow stack says when that would happen.
    pub fn keep_shadow_stack(&mut self, item: Item) -> Written {
        let register = self.register(&item.name().unwrap_or(Name::Byte(0)))?;
        let shadow = format!("{{shadow:{register}}}");
        let refill = format!("{{refill:{register}}}");
        let template = match item.op() {
            Some(Op::PushRegister) => format!("S@1S{shadow}"),
            _ => format!("[l@0s@S@1S{shadow}]s{refill}l{shadow}0={refill}L@L{shadow}s{{junk}}"),
        };
        self.code_on(&template, register)
    }

    /// For a target in which loading a register that is not set is an error, and not zero.
    pub fn set_register_first(&mut self, item: Item) -> Written {
        let register = self.register(&item.name().unwrap_or(Name::Byte(0)))?;
        let line = self.helpers.expand("0s@", register)?;
        self.helpers.add_to_prelude(&line);
        self.respell(item, Op::Load, &[register])
    }

    /// A shallow stack is a row of registers; any other is packed into one number.
    fn register_stack(&mut self, item: Item, op: Op, name: &Name, register: u8) -> Written {
        let analysis = self.migration.analysis;
        let depth = analysis.register_depths.get(name).copied().unwrap_or(0).max(2);
        if depth <= DEEPEST_ROW && !self.migration.survey().unbounded.contains(name) {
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

impl Migration<'_> {
    pub fn can_name_register(&self, byte: u8) -> bool {
        let Self { from, to, .. } = self;
        let has_escapes =
            !from.syntax.escaped_brackets.is_empty() || !to.syntax.escaped_brackets.is_empty();
        !(has_escapes && b"[]\\".contains(&byte)
            || to.refuses_byte(byte)
            || to.syntax.refused_names.as_bytes().contains(&byte)
            || byte == b'\n' && to.has_defect(Defect::LinesInStrings))
    }
}
