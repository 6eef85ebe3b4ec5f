//! How a number's digits are set on the line.

use crate::dialect::{FractionDigits, Layout, Wrap};
use crate::number::{self, Budget, Digits, Number};

/// A number spelled in an output base.
pub struct Figures {
    negative: bool,
    digits: Digits,
}

impl Figures {
    pub fn new(
        number: &Number,
        base: &Number,
        rule: FractionDigits,
        budget: &Budget,
    ) -> number::Result<Self> {
        let one_per_decimal = rule == FractionDigits::OnePerDecimal;
        Ok(match base.saturating_i64() {
            -1..=1 => Self { negative: number.is_negative(), digits: number.tally(budget)? },
            ..-1 => Self { negative: false, digits: number.signed_digits(base, budget)? },
            _ => Self {
                negative: number.is_negative(),
                digits: number.digits(base, one_per_decimal, budget)?,
            },
        })
    }

    pub fn lay_out(&self, layout: &Layout, width: usize, out: &mut Vec<u8>) {
        let mut line = Line { out, width, line_break: layout.line_break.as_bytes(), column: 0 };
        match (layout.sign_column, self.negative) {
            (true, negative) => line.out.push(if negative { b'-' } else { b' ' }),
            (false, true) => line.put(b"-"),
            (false, false) => {}
        }
        self.put_digits(&mut line, layout.wrap, layout.space_before_first_field);
    }

    /// On one line, as every dialect would agree to spell it.
    pub fn write_plainly(&self, out: &mut Vec<u8>) {
        out.extend(self.negative.then_some(b'-'));
        self.put_digits(
            &mut Line { out, width: usize::MAX, line_break: b"", column: 0 },
            Wrap::Anywhere,
            true,
        );
    }

    fn put_digits(&self, line: &mut Line, wrap: Wrap, space_first: bool) {
        let Digits { width, whole, fraction } = &self.digits;
        line.put_fields(whole, *width, wrap, space_first);
        if !fraction.is_empty() {
            line.put(b".");
            line.put_fields(fraction, *width, wrap, false);
        }
    }
}

struct Line<'a> {
    out: &'a mut Vec<u8>,
    width: usize,
    line_break: &'a [u8],
    column: usize,
}

impl Line<'_> {
    fn break_line(&mut self) {
        self.out.extend_from_slice(self.line_break);
        self.column = 0;
    }

    fn put(&mut self, mut text: &[u8]) {
        while !text.is_empty() {
            if self.column >= self.width {
                self.break_line();
            }
            let (now, later) = text.split_at(text.len().min(self.width - self.column));
            self.out.extend_from_slice(now);
            self.column += now.len();
            text = later;
        }
    }

    /// Breaks early if that keeps `length` characters on one line.
    fn keep_together(&mut self, length: usize) {
        if length <= self.width && length > self.width - self.column {
            self.break_line();
        }
    }

    fn put_fields(&mut self, digits: &[u8], field_width: usize, wrap: Wrap, space_first: bool) {
        if field_width == 1 {
            return self.put(digits);
        }
        for (index, field) in digits.chunks(field_width).enumerate() {
            let space: &[u8] = if index > 0 || space_first { b" " } else { b"" };
            if wrap == Wrap::BetweenFields {
                self.keep_together(space.len() + field.len());
            }
            self.put(space);
            if wrap == Wrap::OutsideDigits {
                self.keep_together(field.len());
            }
            self.put(field);
        }
    }
}
