//! Arithmetic, registers and control.

use super::rewriter::{Rewriter, Rewritten, refuse};
use crate::dialect::{NegativeExponent, Op, Power, Precision, TailLevel};
use crate::syntax::{Kind, Name};
use crate::toolkit::analysis::Item;
use crate::toolkit::report::finding::{Code, Emulation};

/// Deeper register stacks and rotations are not spelled out a register at a time.
const MOST_SPELLED_OUT: usize = 12;

impl Rewriter<'_> {
    pub fn command(&mut self, item: Item, op: Op) -> Rewritten {
        let (to, top) = (self.migration.to, &self.migration.analysis.site(item).top);
        let is_missing = !to.has(op);
        if matches!(op, Op::Print | Op::PrintInline | Op::PrintBytes | Op::PrintStack)
            && self.print_in_place(item, op)?
        {
            return Ok(());
        }
        match op {
            Op::Add
            | Op::Subtract
            | Op::Multiply
            | Op::Divide
            | Op::Remainder
            | Op::Power
            | Op::SquareRoot => self.arithmetic(item, op),
            Op::DivideWithRemainder if is_missing || self.emulates(Emulation::ZeroScale, item) => {
                self.code("s{a}s{b}l{b}l{a}")?;
                self.arithmetic(item, Op::Divide)?;
                self.code("l{b}l{a}")?;
                self.arithmetic(item, Op::Remainder)
            }
            Op::ModularPower if is_missing => {
                self.refuse_fractions().and_then(|()| self.code("l{modular power}x"))
            }

            Op::Print if self.emulates(Emulation::FractionDigits, item) => self.code("l{print}x"),
            Op::PrintInline => self.print_inline(item),
            Op::PrintBytes => self.print_bytes(item),
            Op::PrintStack => self.print_stack(item),
            Op::ToCharacter if is_missing => self.character(item),

            Op::Swap if self.emulates(Emulation::ShortStack, item) => self.code("z1<{swap}"),
            Op::Swap if is_missing => self.code("s{a}s{b}l{a}l{b}"),
            Op::Rotate if is_missing => self.rotate(item),

            Op::SetPrecision => self.set_precision(item),
            Op::SetInputBase | Op::SetOutputBase => {
                let (getter, copy) = if op == Op::SetInputBase {
                    (Op::InputBase, "ds{input base}")
                } else {
                    (Op::OutputBase, "ds{output base}")
                };
                if self.survey.uses(getter) && !to.has(getter) {
                    self.code(copy)?;
                }
                self.respell(item, op, b"")
            }
            Op::InputBase if is_missing => self.code("l{input base}"),
            Op::OutputBase if is_missing => self.code("l{output base}"),
            Op::Precision if is_missing => self.code("l{set precision}"),
            Op::Scale if is_missing && !to.syntax.fractions => self.code("s{junk}0"),
            Op::Length if is_missing => match top.only_string() {
                Some(id) => self.drop_operand().map(|()| {
                    self.constant(item, self.migration.analysis.literals[&id].body.text.len())
                }),
                None if self.takes_number(item)? => self.code("l{length}x"),
                None => refuse(
                    Code::Inexpressible,
                    format!("{} cannot measure a string", self.migration.to_name),
                ),
            },

            Op::Quit | Op::QuitLevels => self.quit(item, op),
            _ => self.respell(item, op, b""),
        }
    }

    fn precision_is_implied(&self) -> [bool; 2] {
        [self.migration.from, self.migration.to]
            .map(|rules| rules.arithmetic.precision == Precision::Implied)
    }

    fn refuse_fractions(&self) -> Rewritten {
        if self.precision_is_implied() == [false, true] && self.survey.may_have_precision {
            return refuse(
                Code::Inexpressible,
                format!(
                    "with the precision set, this gives a fraction, which {} does not have",
                    self.migration.to_name
                ),
            );
        }
        Ok(())
    }

    fn set_precision(&mut self, item: Item) -> Rewritten {
        match self.precision_is_implied() {
            [true, false] if self.survey.may_have_precision => self.code("s{a}Al{a}^s{unit}"),
            [false, true] if self.survey.may_have_precision => self.code("s{set precision}"),
            _ => self.respell(item, Op::SetPrecision, b""),
        }
    }

    fn arithmetic(&mut self, item: Item, op: Op) -> Rewritten {
        let exponent_is_natural =
            self.migration.analysis.site(item).top.always(|exponent| exponent >= 0);
        if matches!(op, Op::Divide | Op::Remainder | Op::SquareRoot)
            || op == Op::Power && !exponent_is_natural
        {
            self.refuse_fractions()?;
        }
        let is_scaled =
            self.precision_is_implied() == [true, false] && self.survey.may_have_precision;
        match op {
            Op::Multiply if is_scaled => self.code("*l{unit}/")?,
            Op::Divide if is_scaled => self.code("s{a}l{unit}*l{a}/")?,
            Op::SquareRoot if is_scaled => self.code("l{unit}*v")?,
            Op::SquareRoot if self.emulates(Emulation::Root, item) => self.code("l{root}x")?,
            Op::Power => self.power(item)?,
            _ => self.respell(item, op, b"")?,
        }
        if self.emulates(Emulation::ZeroScale, item) {
            self.code("d0={zero}")?;
        }
        Ok(())
    }

    fn power(&mut self, item: Item) -> Rewritten {
        let (from, to) = (&self.migration.from.arithmetic, &self.migration.to.arithmetic);
        let is_negative = self
            .migration
            .analysis
            .site(item)
            .top
            .constants
            .first()
            .is_some_and(|&least| least < 0);
        let surely_differs = is_negative
            && from.negative_exponent != to.negative_exponent
            && self.migration.needs(Emulation::Power, item);
        if !surely_differs && !self.emulates(Emulation::Power, item) {
            return self.respell(item, Op::Power, b"");
        }
        self.code(match (from.negative_exponent, to.negative_exponent) {
            (NegativeExponent::ZeroUnlessUnit, _) => "d0>{unit or zero}^",
            (_, NegativeExponent::ZeroUnlessUnit) => "d0>{flip exponent}^",
            _ if from.power == Power::Stepwise => "l{stepwise power}x",
            _ => "l{exact power}x",
        })
    }

    fn rotate(&mut self, item: Item) -> Rewritten {
        if self.migration.to.has(Op::PushRegister) {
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
        self.note(
            item,
            Code::Arithmetic,
            "this is rewritten for a stack that holds all the values it rotates",
        );
        self.code(&(stores + &loads))
    }

    /// The register that stands for a name. One that the target cannot spell gets a free register.
    pub fn register(&mut self, name: &Name) -> Rewritten<u8> {
        let is_awkward =
            |byte: u8| self.migration.from.syntax.extended_names && b"[]\\".contains(&byte);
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
        let register = self.register(name)?;
        if matches!(op, Op::PushRegister | Op::PopRegister) && !self.migration.to.has(op) {
            return self.register_stack(item, op, name, register);
        }
        self.respell(item, op, &[register])?;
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
        if op == Op::PushRegister && analysis.site(item).register.may_be_string() {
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

    fn counts_at(&self, call: Item) -> bool {
        self.migration
            .analysis
            .site(call)
            .callees
            .iter()
            .any(|callee| self.plan.counting.contains(callee))
    }

    /// Whether the top level must look for a marked exit after this token.
    pub fn checks_exit(&self, item: Item) -> bool {
        self.plan.exit_checks.contains(&item.offset())
            || self.counts_at(item) && self.migration.from.macros.quit_in_macro_can_exit
    }

    pub fn call(&mut self, item: Item, op: Op) -> Rewritten {
        let (migration, site) = (self.migration, self.migration.analysis.site(item));
        let callee = if op == Op::Execute { &site.top } else { &site.register };
        let mut register = match &item.token().kind {
            Kind::Register(_, name) => Some(self.register(name)?),
            _ => None,
        };
        if op == Op::ReadLine {
            if migration.from.input.read_line_runs != migration.to.input.read_line_runs {
                return refuse(
                    Code::Inexpressible,
                    "one of these dialects runs the line that `?` reads, and the other pushes it",
                );
            }
            return self.respell(item, op, b"");
        }
        let runs_digits = migration.from.arithmetic.strings_are_numbers;
        if callee.built
            || runs_digits && (callee.number || callee.constants.iter().any(|&value| value != 0))
        {
            return refuse(
                Code::BuiltAtRunTime,
                "this runs code that is built as the script runs, which cannot be rewritten",
            );
        }
        if callee.is_number()
            && migration.runs_numbers_otherwise()
            && !migration.from.macros.executing_number_fails
        {
            // The original only pushes the number, or runs the no digits of a zero.
            let Some(own) = register else {
                return if runs_digits { self.code("s{junk}") } else { self.nothing(item) };
            };
            self.code_on(if runs_digits { "[]s{callee}" } else { "[l@]s{callee}" }, own)?;
            register = Some(self.helpers.register("callee")?);
        } else if callee.may_be_number()
            && callee.may_be_string()
            && migration.runs_numbers_otherwise()
            && !callee.unset
        {
            self.note(
                item,
                Code::Control,
                "this is rewritten for a string, but may be given a number",
            );
        }
        if self.counts_at(item) {
            self.counted_call(item, op, register)
        } else {
            self.plain_call(item, op, register)
        }
    }

    fn plain_call(&mut self, item: Item, op: Op, register: Option<u8>) -> Rewritten {
        let to = self.migration.to;
        let Some(register) = register else { return self.respell(item, op, b"") };
        match op {
            _ if to.has(op) || to.syntax.fractions => self.respell(item, op, &[register]),
            Op::IfNotLess => self.code_on("1+>@", register),
            Op::IfNotGreater => self.code_on("1-<@", register),
            Op::IfNotEqual => self.code_on("-d*0<@", register),
            _ => self.respell(item, op, &[register]),
        }
    }

    fn counted_call(&mut self, item: Item, op: Op, register: Option<u8>) -> Rewritten {
        if !item.in_macro() {
            self.plain_call(item, op, register)?;
            let can_exit = self.migration.from.macros.quit_in_macro_can_exit;
            return self.code(if can_exit {
                " l{leaving}l{may exit}*0<{mark exit} 0s{leaving}"
            } else {
                " 0s{leaving}"
            });
        }
        if item.next().is_some() {
            self.code("l{cover}x")?;
            self.plain_call(item, op, register)?;
            return self.code(" l{returned}x0<{leave} ");
        }
        let adds_level = |&callee| match self.migration.from.macros.tail_call_is_level {
            _ if !self.migration.is_tail_in_source(item) => true,
            TailLevel::UnlessSameText => !self.migration.has_same_text(item, callee),
            level => level == TailLevel::Always,
        };
        let answers: Vec<bool> =
            self.migration.analysis.site(item).callees.iter().map(adds_level).collect();
        if answers.iter().any(|answer| *answer != answers[0]) {
            return refuse(
                Code::Inexpressible,
                "whether this call is a level for `q` and `Q` depends on which macro it calls",
            );
        }
        let pass = if answers[0] { "l{links}s{passed}" } else { "l{links}1-s{passed}" };
        let Some(register) = register else {
            return self.code(pass).and_then(|()| self.plain_call(item, op, None));
        };
        // The count is passed on only if the call is made.
        self.code_on(&format!("[{pass}l@x]s{{tail}}"), register)?;
        let tail = self.helpers.register("tail")?;
        self.plain_call(item, op, Some(tail))
    }

    fn quit(&mut self, item: Item, op: Op) -> Rewritten {
        let (from, top) = (self.migration.from, &self.migration.analysis.site(item).top);
        if op == Op::QuitLevels && top.only_constant() == Some(0) {
            self.drop_operand()?;
            return self.nothing(item);
        }
        if !item.in_macro() {
            return if self.is_guarded && op == Op::Quit {
                self.code("1s{exiting}1Q")
            } else {
                self.respell(item, op, b"")
            };
        }
        if !self.plan.counting.is_empty() {
            if !from.macros.quit_stops_own_chain {
                return refuse(
                    Code::Inexpressible,
                    "whether this stops its own macro depends on how that was called",
                );
            }
            let start = if op == Op::Quit { "1s{may exit}2" } else { "0s{may exit}" };
            // The no-op at the end keeps `leave` from being a tail call.
            return self.code(&format!("{start}l{{quit}}x0<{{leave}} 0s{{junk}}"));
        }
        let Some(&quit) = self.plan.quits.get(&item.offset()) else {
            return self.respell(item, op, b"");
        };
        if op == Op::QuitLevels {
            self.drop_operand()?;
        }
        if quit.marks_exit {
            self.code("1s{exiting}")?;
            if self.migration.analysis.site(item).in_library {
                self.note(item, Code::Control, "called from code that is not ported, this leaves every macro but does not end the run");
            }
        }
        let plain = quit.count.map_or("q".to_owned(), |count| format!("{count:X}Q"));
        // The digit after the wrapped call is never reached; it keeps that from being a tail call.
        self.code(&if quit.is_wrapped { format!("[{plain}]x 0") } else { plain })
    }
}
