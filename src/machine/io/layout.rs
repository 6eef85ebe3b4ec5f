//! How a number's digits are set on the line.

use crate::dialect::{BaseStyle, FractionDigits, Layout, LeadingZero, Wrap};
use crate::number::{self, Budget, Digits, FractionLength, Number};

/// A number spelled in an output base.
pub struct Figures {
    negative: bool,
    prefix: &'static [u8],
    digits: Digits,
    is_decimal: bool,
    is_zero: bool,
    /// With its `e`; empty if there is none.
    exponent: Vec<u8>,
}

fn fraction_length(rule: FractionDigits, scale: u32, base: &Number) -> FractionLength {
    match rule {
        FractionDigits::Enough => FractionLength::Enough,
        FractionDigits::OnePerDecimal => FractionLength::Exactly(scale.into()),
        _ if *base == Number::TEN => FractionLength::Enough,
        FractionDigits::Dropped => FractionLength::Exactly(0),
        FractionDigits::BitsPerDecimal => {
            FractionLength::Exactly((33 * u64::from(scale) / 10 / (base.bits().max(2) - 1)).max(1))
        }
    }
}

/// In base 0 one digit comes before the point, and in base 1 the exponent is a multiple of three.
fn exponential(number: &Number, step: i64, budget: &Budget) -> number::Result<(Digits, Vec<u8>)> {
    let mut digits = number.clone();
    digits.place_point(0);
    let mut whole = digits.digits(&Number::TEN, FractionLength::Enough, budget)?.whole;
    let exponent = whole.len() as i64 - i64::from(number.scale()) - 1;
    let before_point = exponent.rem_euclid(step) as usize + 1;
    whole.resize(whole.len().max(before_point), b'0');
    let fraction = whole.split_off(before_point);
    Ok((
        Digits { width: 1, whole, fraction },
        format!("e{}", exponent - exponent.rem_euclid(step)).into(),
    ))
}

impl Figures {
    pub fn new(
        number: &Number,
        base: &Number,
        layout: &Layout,
        budget: &Budget,
    ) -> number::Result<Self> {
        let length = fraction_length(layout.fraction_digits, number.scale(), base);
        let size = base.saturating_i64();
        let is_zero = number.is_zero();
        let mut exponent = Vec::new();
        let mut digits = match size {
            0 | 1 if layout.exponential_bases && !is_zero => {
                let digits;
                (digits, exponent) = exponential(number, 1 + 2 * size, budget)?;
                digits
            }
            -1..=1 => number.tally(budget)?,
            ..-1 => number.signed_digits(base, budget)?,
            _ if is_zero
                && number.scale() > 0
                && layout.leading_zero == LeadingZero::ScaledZero =>
            {
                let mut least = Number::ONE;
                least.place_point(number.scale());
                let mut digits = least.digits(base, length, budget)?;
                digits.fraction.fill(b'0');
                digits
            }
            _ => number.digits(base, length, budget)?,
        };
        let prefix: &[u8] = match (layout.base_style, size) {
            (BaseStyle::LowerCase, _) => {
                [&mut digits.whole, &mut digits.fraction]
                    .into_iter()
                    .for_each(|part| part.make_ascii_lowercase());
                b""
            }
            _ if is_zero => b"",
            (BaseStyle::Prefixed, 2) => b"0b",
            (BaseStyle::Prefixed, 8) => b"0",
            (BaseStyle::Prefixed, 16) => b"0x",
            _ => b"",
        };
        Ok(Self {
            prefix,
            negative: number.is_negative() && size >= -1,
            digits,
            is_decimal: size == 10,
            is_zero,
            exponent,
        })
    }

    /// Zeros alone: `whole` digits of them before the point, and after it as many as `scale` calls for.
    pub fn zeros(
        whole: usize,
        scale: u32,
        base: &Number,
        layout: &Layout,
        budget: &Budget,
    ) -> number::Result<Self> {
        let mut least = Number::ONE;
        least.place_point(scale);
        let mut figures = Self::new(&least, base, layout, budget)?;
        figures.digits.whole = vec![b'0'; whole * figures.digits.width];
        figures.digits.fraction.fill(b'0');
        Ok(figures)
    }

    /// The largest digit after the point, in a base above 16.
    pub fn largest_fraction_digit(&self) -> u64 {
        let fields = self.digits.fraction.chunks(self.digits.width);
        let values = fields.filter_map(|field| str::from_utf8(field).ok()?.parse().ok());
        values.max().unwrap_or(0)
    }

    fn has_leading_zero(&self, rule: LeadingZero) -> bool {
        let Digits { whole, fraction, .. } = &self.digits;
        whole.is_empty()
            && match rule {
                LeadingZero::Never => false,
                LeadingZero::Always => true,
                LeadingZero::OddScale => {
                    self.is_decimal && fraction.len() % 2 == 1 && fraction[0] != b'0'
                }
                LeadingZero::ScaledZero => self.is_zero,
            }
    }

    /// `may_fill` lets the last character have the last column, where only it can.
    pub fn lay_out(&self, layout: &Layout, line: &mut Line, may_fill: bool) {
        let field = if self.digits.width > 1 { self.digits.width + 1 } else { 1 };
        match layout.wrap {
            _ if line.width == usize::MAX => {}
            Wrap::BeforeLastColumn | Wrap::ShortOfLastColumn => {
                line.width = (line.width - 1).max(1)
            }
            Wrap::WhenFullUnlessDecimal if self.is_decimal => line.width = line.width.max(3) - 2,
            Wrap::WhenFull | Wrap::WhenFullUnlessDecimal => {
                line.width = (line.width / field * field).max(1);
                line.is_eager = true;
            }
            Wrap::Anywhere | Wrap::OutsideDigits | Wrap::BetweenFields => {}
        }
        match (layout.sign_column, self.negative) {
            (true, negative) => line.out.push(if negative { b'-' } else { b' ' }),
            (false, true) => line.put(b"-"),
            (false, false) => {}
        }
        if !self.prefix.is_empty() {
            line.put(self.prefix);
        }
        let has_zero = self.has_leading_zero(layout.leading_zero);
        if line.is_eager && self.is_decimal {
            return self.put_pairs(line, has_zero);
        }
        if has_zero {
            line.put(b"0");
        }
        self.put_digits(line, layout.wrap, layout.space_before_first_field);
        if layout.space_after_fraction && field > 1 && !self.digits.fraction.is_empty() {
            line.put(b" ");
        }
        if layout.wrap == Wrap::BeforeLastColumn && may_fill {
            line.take_back_last_character();
        }
    }

    /// On one line, as every dialect would agree to spell it.
    pub fn write_plainly(&self, out: &mut Vec<u8>) {
        if self.negative {
            out.push(b'-');
        }
        out.extend(self.prefix);
        self.put_digits(&mut Line::new(out, usize::MAX, b"", 0), Wrap::Anywhere, true);
    }

    fn put_digits(&self, line: &mut Line, wrap: Wrap, space_first: bool) {
        let Digits { width, whole, fraction } = &self.digits;
        line.put_fields(whole, *width, wrap, space_first);
        if !fraction.is_empty() {
            line.put(b".");
            line.put_fields(fraction, *width, wrap, false);
        }
        if !self.exponent.is_empty() {
            line.put(&self.exponent);
        }
    }

    /// Pairs are counted from the last digit, and each takes two columns even if it shows as one.
    fn put_pairs(&self, line: &mut Line, has_zero: bool) {
        let Digits { whole, fraction, .. } = &self.digits;
        let whole = if has_zero { b"0" } else { &whole[..] };
        let is_straddled = fraction.len() % 2 == 1 && !whole.is_empty();
        let (before, straddling) = whole.split_at(whole.len() - usize::from(is_straddled));
        before.rchunks(2).rev().for_each(|pair| line.put_pair(pair));
        let zeros = fraction.iter().take_while(|&&digit| digit == b'0').count();
        let alone = match straddling {
            [digit] => {
                line.put_pair(&[*digit, b'.']);
                1
            }
            _ => {
                line.put(if fraction.is_empty() { b"" } else { b"." });
                if whole.is_empty() {
                    fraction.len().saturating_sub((fraction.len() - zeros).next_multiple_of(2))
                } else {
                    0
                }
            }
        };
        line.put(&fraction[..alone]);
        fraction[alone..].chunks(2).for_each(|pair| line.put_pair(pair));
    }
}

pub struct Line<'a> {
    out: &'a mut Vec<u8>,
    width: usize,
    line_break: &'a [u8],
    pub column: usize,
    /// A full line is broken at once, and not when more comes.
    is_eager: bool,
    has_broken: bool,
}

impl<'a> Line<'a> {
    pub fn new(out: &'a mut Vec<u8>, width: usize, line_break: &'a [u8], column: usize) -> Self {
        Self { out, width, line_break, column, is_eager: false, has_broken: false }
    }

    fn break_line(&mut self) {
        self.out.extend_from_slice(self.line_break);
        self.column = 0;
        self.has_broken = true;
    }

    fn break_if_eager(&mut self) {
        if self.is_eager && self.column >= self.width {
            self.break_line();
        }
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
        self.break_if_eager();
    }

    fn put_pair(&mut self, pair: &[u8]) {
        self.out.extend_from_slice(pair);
        self.column += 2;
        self.break_if_eager();
    }

    /// Undoes a break that only one character follows.
    fn take_back_last_character(&mut self) {
        if self.has_broken && self.column == 1 {
            let end = self.out.len() - 1;
            self.out.drain(end - self.line_break.len()..end);
        }
    }

    /// Breaks early if that keeps `length` characters on one line.
    fn keep_together(&mut self, length: usize) {
        if length <= self.width && length > self.width.saturating_sub(self.column) {
            self.break_line();
        }
    }

    #[inline]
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
