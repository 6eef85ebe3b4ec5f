//! The commands that measure, test and convert a value, and random numbers.

use crate::dialect::{Arithmetic, Characters, Fault, Length, Op};
use crate::machine::core::Machine;
use crate::machine::state::value::Value;
use crate::machine::trap::Attempt;
use crate::number::{self, Budget, Number};

impl Machine<'_> {
    pub fn change(&mut self, op: Op, change: impl FnOnce(&mut Number)) -> Attempt {
        self.numbers(op).map(|[number]| change(number))
    }

    pub fn test(&mut self, op: Op, holds: impl FnOnce(&Number, &Number) -> bool) -> Attempt {
        let [second, top] = self.numbers(op)?;
        *second = i64::from(holds(second, top)).into();
        self.stack.discard(1);
        Ok(())
    }

    /// A whole number that is not negative.
    fn natural(number: &Number) -> Attempt<Number> {
        match number {
            _ if number.has_fraction() => Err(Fault::NotAnInteger.into()),
            _ if number.is_negative() => Err(Fault::NegativeArgument.into()),
            _ => Ok(number.whole()),
        }
    }

    pub fn move_point(
        &mut self,
        op: Op,
        by: impl FnOnce(&mut Number, u32, &Budget) -> number::Result,
    ) -> Attempt {
        let budget = self.calculator.budget;
        let [number, places] = self.numbers(op)?;
        let places = Self::natural(places)?.to_u64().ok_or(Fault::ArgumentOverflow)?;
        by(number, u32::try_from(places).map_err(|_| Fault::DigitLimit)?, &budget)?;
        self.stack.discard(1);
        Ok(())
    }

    pub fn refuse_string(&self, op: Op, value: &Value) -> Attempt {
        let is_refused =
            value.as_number().is_none() && self.rules.arguments.refuse_strings.contains(&op);
        if is_refused { Err(Fault::NotANumber.into()) } else { Ok(()) }
    }

    pub fn measure(&mut self, op: Op, of: impl FnOnce(&Arithmetic, &Value) -> i64) -> Attempt {
        let value = self.pop()?;
        self.refuse_string(op, &value)?;
        self.give(of(&self.rules.arithmetic, &value))
    }

    pub fn length_of(rules: &Arithmetic, value: &Value) -> i64 {
        match value {
            Value::Text(text) if rules.strings_have_scale => match text.bytes() {
                [pairs @ .., highest, _] => 2 * pairs.len() as i64 + 2 - i64::from(*highest < 10),
                short => 2 * short.len() as i64 - 2,
            },
            Value::Text(text) => text.bytes().len() as i64,
            Value::Number(number) => {
                let digits = number.digit_count() as i64;
                let scale = i64::from(number.scale());
                match (rules.length, number.is_zero()) {
                    (Length::ZeroHasItsScale, true) => scale.max(1),
                    (Length::ZeroHasNone, true) => 0,
                    (Length::WithLeadingZeros, true) => scale,
                    (Length::WithLeadingZeros, false) => digits.max(scale),
                    _ => digits,
                }
            }
        }
    }

    pub fn scale_of(rules: &Arithmetic, value: &Value) -> i64 {
        match value {
            Value::Number(number) => number.scale().into(),
            Value::Text(text) if rules.strings_have_scale => {
                text.bytes().last().map_or(0, |&last| last.into())
            }
            Value::Text(_) => 0,
        }
    }

    pub fn make_character(&mut self) -> Attempt {
        let rule = self.rules.arguments.characters;
        let byte = match (self.stack.values().last().ok_or(Fault::StackEmpty)?, rule) {
            (Value::Text(text), _) => text.bytes().first().copied().unwrap_or(0),
            (_, Characters::LowByte) => self.integer_argument(Op::ToCharacter)?.low_byte(),
            (Value::Number(number), Characters::AnyLowByte)
                if number.whole().is_zero() && !number.is_zero() =>
            {
                self.report(Fault::IntegerOverflow)?;
                b'?'
            }
            (Value::Number(number), Characters::AnyLowByte) => number.low_byte(),
            (Value::Number(number), _) if !number.is_negative() || number.low_byte() == 0 => {
                number.low_byte()
            }
            (Value::Number(number), Characters::Magnitude) => number.low_byte().wrapping_neg(),
            (_, Characters::Unsigned) => return Err(Fault::NegativeArgument.into()),
        };
        self.stack.discard(1);
        self.stack.push(Value::text(
            if byte == 0 && matches!(rule, Characters::Magnitude | Characters::Unsigned) {
                Vec::new()
            } else {
                vec![byte]
            },
        ));
        Ok(())
    }

    /// SplitMix64, whose whole state is the seed.
    fn next_random(&mut self) -> u64 {
        self.seed = self.seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.seed ^ self.seed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn random(&mut self) -> Attempt {
        let word = self.next_random();
        self.give(Number::from_u64(word))
    }

    pub fn random_below(&mut self) -> Attempt {
        let [bound] = self.numbers(Op::RandomBelow)?;
        let bound = Self::natural(bound)?;
        let budget = self.calculator.budget;
        let mut number = Number::ZERO;
        if bound.compare(&Number::ONE).is_gt() {
            // A word more than the bound has leaves a bias of 2^-64 at most.
            let bytes =
                (0..bound.bits() / 64 + 2).flat_map(|_| self.next_random().to_le_bytes()).collect();
            number = Number::from_digits(bytes, &Number::int(256), &budget)?;
            number.remainder(&bound, 0, &budget)?;
        }
        self.stack.discard(1);
        self.give(number)
    }

    /// What `J` gives comes back unchanged, and any other number is folded into a word.
    pub fn set_seed(&mut self) -> Attempt {
        let [seed] = self.numbers(Op::SetSeed)?;
        let fold = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        let word = seed.to_u64().filter(|_| seed.scale() == 0 && !seed.is_negative());
        self.seed = word.unwrap_or_else(|| seed.to_string().bytes().fold(0, fold));
        self.stack.discard(1);
        Ok(())
    }
}
