//! The printing commands for the fast loop, on short values. Each does exactly what the full command
//! would, or prints nothing and returns `None`.

use super::layout::Figures;
use super::output::Output;
use crate::dialect::{BaseStyle, Column, Layout, LeadingZero, NumberAsBytes, Rules, Wrap};
use crate::machine::state::value::{Value, looks_like_number};
use crate::number::{Budget, Number};

/// No rule of wrapping acts this far from the end of a line.
const MARGIN: usize = 6;
const WORD_WIDTH: usize = 20;
const LONGEST_TEXT: usize = 1024;

impl Output<'_> {
    /// `p` if it `ends_line`, or else `n`.
    #[inline(always)]
    pub fn print_short(
        &mut self,
        value: &Value,
        ends_line: bool,
        rules: &Rules,
        base: &Number,
        budget: &Budget,
    ) -> Option<()> {
        self.has_room().then_some(())?;
        let layout = &rules.output;
        if let (Some(word), Some(10)) = (value.as_int(), base.as_int())
            && self.width >= WORD_WIDTH + MARGIN
            && self.column == 0
            && (ends_line || layout.column == Column::PerValue)
            && layout.indent.is_empty()
            && !layout.sign_column
        {
            // The commonest case by far needs none of the rules.
            self.pending.extend_from_slice(itoa::Buffer::new().format(word).as_bytes());
            if ends_line {
                self.pending.push(b'\n');
            }
            return Some(());
        }
        self.print_by_rules(value, ends_line, rules, base, budget)
    }

    #[inline(never)]
    fn print_by_rules(
        &mut self,
        value: &Value,
        ends_line: bool,
        rules: &Rules,
        base: &Number,
        budget: &Budget,
    ) -> Option<()> {
        let layout = &rules.output;
        let mut room = [0; _];
        let indent = if ends_line { layout.indent.as_bytes() } else { b"" };
        let number = match value {
            Value::Number(number) => number,
            Value::Text(text) => {
                return self.print_short_text(indent, text.bytes(), ends_line, rules);
            }
        };
        let base = base.as_int()?;
        let digits = number
            .short_digits(base, &mut room)
            .filter(|_| base == 10 || layout.base_style == BaseStyle::Capitals);
        let Some(digits) = digits else {
            return self.print_in_full(number, base, indent, ends_line, layout, budget);
        };
        let is_counted = !ends_line && layout.column != Column::PerValue;
        if self.column + digits.len() + MARGIN > self.width
            || is_counted && matches!(layout.wrap, Wrap::WhenFull | Wrap::WhenFullUnlessDecimal)
        {
            return self.print_in_full(number, base, indent, ends_line, layout, budget);
        }
        self.put_indent(indent);
        if layout.sign_column || number.is_negative() {
            self.pending.push(if number.is_negative() { b'-' } else { b' ' });
        }
        let has_zero = digits[0] == b'.'
            && match layout.leading_zero {
                LeadingZero::Never | LeadingZero::ScaledZero => false,
                LeadingZero::Always => true,
                LeadingZero::OddScale => number.scale() % 2 == 1 && digits[1] != b'0',
            };
        if has_zero {
            self.pending.push(b'0');
        }
        self.pending.extend_from_slice(digits);
        if ends_line {
            self.pending.push(b'\n');
        }
        let length = usize::from(number.is_negative() && !layout.sign_column)
            + usize::from(has_zero)
            + digits.len();
        self.column = if is_counted { self.column + length } else { 0 };
        Some(())
    }

    /// By all the rules, for a number that takes little time and room.
    #[inline(never)]
    fn print_in_full(
        &mut self,
        number: &Number,
        base: i64,
        indent: &[u8],
        ends_line: bool,
        layout: &Layout,
        budget: &Budget,
    ) -> Option<()> {
        (base >= 2 && number.rough_bits() / 3 + u64::from(number.scale()) <= LONGEST_TEXT as u64)
            .then_some(())?;
        let figures = Figures::new(number, &base.into(), layout, budget).ok()?;
        self.put_indent(indent);
        self.put_figures(&figures, layout, ends_line);
        if ends_line {
            self.pending.push(b'\n');
            self.column = 0;
        }
        Some(())
    }

    #[inline(always)]
    pub(super) fn put_indent(&mut self, indent: &[u8]) {
        if !indent.is_empty() {
            self.pending.extend_from_slice(indent);
        }
    }

    fn print_short_text(
        &mut self,
        indent: &[u8],
        text: &[u8],
        ends_line: bool,
        rules: &Rules,
    ) -> Option<()> {
        let is_changed = rules.shows_strings_as_numbers() && looks_like_number(text)
            || rules.output.string_escapes && (text.is_empty() || text.contains(&b'\\'));
        (!is_changed && text.len() <= LONGEST_TEXT).then_some(())?;
        self.put_indent(indent);
        self.put_text(text, rules.output.column != Column::PerValue);
        if ends_line {
            self.put_text(b"\n", rules.output.column == Column::Running);
        }
        Some(())
    }

    #[inline(always)]
    fn put_text(&mut self, text: &[u8], is_counted: bool) {
        if is_counted {
            self.count_columns(text);
        }
        match *text {
            [byte] => self.pending.push(byte),
            _ => self.pending.extend_from_slice(text),
        }
    }

    /// `P`.
    #[inline(always)]
    pub fn print_short_bytes(&mut self, value: &Value, rules: &Rules) -> Option<()> {
        self.has_room().then_some(())?;
        let layout = &rules.output;
        let is_stored = layout.number_as_bytes == NumberAsBytes::StoredForm;
        match (value, value.as_int()) {
            (Value::Text(text), _) => {
                let text = text.bytes();
                (text.len() <= LONGEST_TEXT && !(is_stored && text.contains(&0))).then_some(())?;
                self.put_text(text, layout.column == Column::Running);
            }
            (_, Some(byte @ 1..=255))
                if layout.number_as_bytes != NumberAsBytes::DigitPairs
                    && !(is_stored && byte > 99) =>
            {
                self.pending.push(byte as u8);
                self.column += usize::from(layout.column != Column::PerValue);
            }
            (_, Some(word @ 256..))
                if matches!(
                    layout.number_as_bytes,
                    NumberAsBytes::AllBytes
                        | NumberAsBytes::SignificantBytes
                        | NumberAsBytes::WithFraction
                ) =>
            {
                let bytes = &word.to_be_bytes()[word.leading_zeros() as usize / 8..];
                self.pending.extend_from_slice(bytes);
                self.column += if layout.column == Column::PerValue { 0 } else { bytes.len() };
            }
            _ => return None,
        }
        Some(())
    }
}
