//! The printing commands.

use super::generator::{Generator, Written, refuse};
use super::helpers::Lack;
use super::migration::Migration;
use super::usage::Usage;
use crate::dialect::{Characters, Limit, NumberAsBytes, Op};
use crate::machine::{looks_like_number, with_escapes};
use crate::syntax::{Kind, Name};
use crate::toolkit::analysis::{Guess, Item, StringId};
use crate::toolkit::report::finding::Code;

const ONLY_PRINTABLE: &str =
    "this can be rewritten only for tab, newline and printable ASCII other than brackets";

impl Generator<'_> {
    /// Writes code that prints exactly these bytes.
    pub fn print_text(&mut self, item: Item, text: &[u8]) -> Written {
        let to = self.migration.to;
        let name = &self.migration.to_name;
        if !self.migration.can_print_bytes() {
            let Some(line) = text.strip_suffix(b"\n") else {
                return refuse(Code::Inexpressible, format!("{name} can only print whole lines"));
            };
            if to.arithmetic.strings_are_numbers && looks_like_number(line) {
                return refuse(
                    Code::StringSyntax,
                    format!("{name} would print this text as a number"),
                );
            }
            self.quoted(line)?;
            return self.code("ps{junk}");
        }
        if to.output.number_as_bytes == NumberAsBytes::DigitPairs {
            for piece in text.split_inclusive(|&byte| byte == b'\n') {
                self.quoted(piece.strip_suffix(b"\n").unwrap_or(piece))?;
                self.code(if piece.ends_with(b"\n") { "ps{junk}" } else { "P" })?;
            }
            return Ok(());
        }
        let is_awkward = |byte: &u8| {
            b"[]\\".contains(byte)
                || byte.is_ascii_control() && !b"\n\t".contains(byte)
                || to.refuses_byte(*byte)
        };
        for piece in text
            .chunks(400)
            .flat_map(|piece| piece.chunk_by(|a, b| !is_awkward(a) && !is_awkward(b)))
        {
            if is_awkward(&piece[0]) {
                self.constant(item, piece[0]);
            } else {
                self.quoted(piece)?;
            }
            self.code("P")?;
        }
        Ok(())
    }

    /// Prints the operand here and now: a string that the target cannot hold, or cannot print in this way.
    pub fn print_in_place(&mut self, item: Item) -> Written {
        let usage = self.migration.usage(item);
        let Some(mut text) = usage.analysis.known_text(&usage.site.top).map(<[u8]>::to_vec) else {
            let to = usage.to_name;
            return refuse(
                Code::StringSyntax,
                format!("this may print a string that cannot be written for {to}"),
            );
        };
        if usage.from.output.string_escapes && usage.is(&[Op::Print, Op::PrintInline]) {
            text = with_escapes(&text).into_owned();
        }
        text.extend(usage.is(&[Op::Print]).then_some(b'\n'));
        if item.op().is_some_and(|op| op.signature().gives.is_empty()) {
            self.drop_operand(item)?;
        }
        self.print_text(item, &text)
    }

    /// Prints with `P`, and drops the operand on every target unless nothing could tell.
    pub fn print_plainly(&mut self, item: Item) -> Written {
        let usage = self.migration.usage(item);
        if usage.may_leave_value_after(item) {
            let command = self.helpers.fill_in("P", 0)?;
            self.write(&command);
            return Ok(());
        }
        self.code(if usage.is(&[Op::PrintBytesAndKeep]) { "dP" } else { "P" })
    }

    /// Prints a string so that it is not lost if a quit then ends the run.
    pub fn print_flushed(&mut self) -> Written {
        self.code(if self.migration.to.has(Op::PrintInline) { "n" } else { "l{print and flush}x" })
    }

    /// Prints the byte whose code is on top, as [`Self::print_flushed`] prints a string.
    pub fn character_flushed(&mut self) -> Written {
        self.code("a").and_then(|()| self.print_flushed())
    }

    /// Writes what `Z` or `X` gives for a string whose text is known.
    pub fn measure_string(&mut self, item: Item) -> Written {
        let usage = self.migration.usage(item);
        let text = usage.analysis.known_text(&usage.site.top).filter(|_| usage.is(&[Op::Length]));
        self.drop_operand(item)?;
        self.constant(item, text.map_or(0, <[u8]>::len));
        Ok(())
    }

    /// Prints a value and the newline that follows it with one `p`.
    pub fn print_line(&mut self, item: Item) -> Written {
        let usage = self.migration.usage(item);
        let end = usage.newline_after().unwrap_or(item);
        self.draft.skip_to = end.index + 1;
        self.token(item, Some(Op::Print))?;
        self.code(if usage.may_leave_value_after(end) { "" } else { "s{junk}" })
    }

    /// Whether the operand is to be taken for a number. Where reading does not show it, that is an assumption.
    pub fn takes_number(&mut self, item: Item) -> Written<bool> {
        let usage = self.migration.usage(item);
        let top = &usage.site.top;
        if top.may_be_number() && top.may_be_string() && !usage.is_proved_by_run() {
            let to = usage.to_name;
            return refuse(
                Code::Inexpressible,
                format!(
                    "this is given both numbers and strings, which cannot be told apart in {to}"
                ),
            );
        }
        // Left as it is, `P` is still right for every string, which is what it is mostly given.
        let is_number =
            top.may_be_number() || !top.may_be_string() && item.op() != Some(Op::PrintBytes);
        if top.unknown {
            let assumed = if is_number { "a number" } else { "a string" };
            self.assume(
                item,
                Code::Inexpressible,
                &format!("this can be rewritten only for {assumed}, and may be given anything"),
            );
        }
        Ok(is_number)
    }

    /// For a target without `n`.
    pub fn print_digits(&mut self, item: Item) -> Written {
        let usage = self.migration.usage(item);
        let site = usage.site;
        let is_decimal = site.parameters.output_base.is(10);
        if let Some(value) = usage.typed_operand().filter(|_| is_decimal) {
            self.drop_operand(item)?;
            return self.print_text(item, value.to_string().as_bytes());
        }
        let is_natural = !site.top.may_be_fraction() && !site.top.may_be_negative();
        let template = match self.takes_number(item)? {
            // It nests once for each digit.
            true if is_decimal && is_natural && usage.to.defects.nesting == Limit::NONE => {
                "l{show natural}x"
            }
            true => "l{show}x",
            false => "P",
        };
        self.code(template)
    }

    /// For a target whose `P` makes other bytes of a number.
    pub fn print_bytes(&mut self, item: Item) -> Written {
        use NumberAsBytes::{
            AllBytes, DigitPairs, LowByte, SignificantBytes, StoredForm, WithFraction,
        };
        let usage = self.migration.usage(item);
        let [from, to] = [usage.from, usage.to].map(|rules| rules.output.number_as_bytes);
        let is_like_all = |way| matches!(way, AllBytes | WithFraction | SignificantBytes);
        let prints_codes =
            usage.can_print_bytes() && (is_like_all(to) || to == LowByte) && from != StoredForm;
        self.code(if usage.is(&[Op::PrintBytesAndKeep]) { "d" } else { "" })?;
        if let Some(code) = usage.typed_operand().filter(|_| from != DigitPairs && !prints_codes) {
            let pairs = std::iter::successors(Some(code.unsigned_abs()), |rest| Some(rest / 100));
            let bytes = code.unsigned_abs().to_be_bytes();
            let text = match from {
                StoredForm => {
                    pairs.map(|rest| (rest % 100) as u8).take_while(|&pair| pair != 0).collect()
                }
                LowByte => vec![code as u8],
                _ => bytes[bytes[..7].iter().take_while(|&&byte| byte == 0).count()..].to_vec(),
            };
            self.drop_operand(item)?;
            return self.print_text(item, &text);
        } else if !usage.can_print_bytes() || from == StoredForm {
            return Err(Lack::Command(Op::PrintBytes).into());
        } else if from == LowByte
            && !usage.site.top.is_number()
            && usage.to.has(Op::Rotate)
            && usage.to.arguments.string_is_minus_one
        {
            self.assume(
                item,
                Code::Inexpressible,
                "this can be rewritten only for strings, and for numbers below 2^31",
            );
            return self.code("l{low byte or text}x");
        }
        match (self.takes_number(item)?, from) {
            (false, _) => self.code("P"),
            (true, DigitPairs) => self.code("l{digit pairs}x"),
            (true, LowByte) => self.assume_printable(item).code("l{low byte}x"),
            (true, AllBytes)
                if to == WithFraction
                    && usage.targets.all(|to| to.output.number_as_bytes != SignificantBytes) =>
            {
                self.code("(1/)P")
            }
            (true, _) => self.assume_printable(item).code("l{all bytes}x"),
        }
    }

    /// Where bytes are printed from a table, it has only some of them.
    fn assume_printable(&mut self, item: Item) -> &mut Self {
        if matches!(
            self.migration.to.output.number_as_bytes,
            NumberAsBytes::DigitPairs | NumberAsBytes::StoredForm
        ) {
            self.assume(item, Code::Inexpressible, ONLY_PRINTABLE);
        }
        self
    }

    /// For a target whose `a` is right only from 1 to 255.
    pub fn exact_character(&mut self, item: Item) -> Written {
        if self.migration.from.arguments.characters == Characters::Magnitude {
            self.code("d0>{negate}")?;
        }
        let Some(printer) = item.next().filter(|next| next.op() == Some(Op::PrintBytes)) else {
            return self.code("l{code}xa");
        };
        self.draft.skip_to = printer.index + 1;
        self.code("l{low byte}x")
    }

    /// For a target without `a`, which can make no string as it runs.
    pub fn character(&mut self, item: Item) -> Written {
        let analysis = self.migration.analysis;
        let to = self.migration.to;
        let top = &analysis.site(item).top;
        let code =
            self.migration.usage(item).typed_operand().filter(|&code| i32::try_from(code).is_ok());
        let first = analysis.known_text(top).map(|text| text.first().copied().unwrap_or(0));
        let known = code.map(|code| code as u8).or(first);
        let printer =
            item.next().filter(|next| matches!(next.op(), Some(Op::PrintBytes | Op::PrintInline)));
        if let Some(printer) = printer {
            self.draft.skip_to = printer.index + 1;
        }
        match (known, printer) {
            (Some(byte), Some(_)) => {
                self.drop_operand(item).and_then(|()| self.print_text(item, &[byte]))
            }
            (Some(byte), None)
                if !to.arithmetic.strings_are_numbers || !looks_like_number(&[byte]) =>
            {
                self.drop_operand(item).and_then(|()| self.quoted(&[byte]))
            }
            (None, Some(_)) if self.takes_number(item)? => {
                self.assume_printable(item).code("l{low byte}x")
            }
            (None, None) if to.has(Op::LoadElement) && self.takes_number(item)? => {
                self.assume(item, Code::Inexpressible, ONLY_PRINTABLE);
                self.code("l{code}x;{characters}")
            }
            _ => refuse(
                Code::Inexpressible,
                format!("{} cannot make a string from a value", self.migration.to_name),
            ),
        }
    }

    pub fn print_stack(&mut self, item: Item) -> Written {
        let from = &self.migration.from.output;
        let to = &self.migration.to.output;
        if to.stack_listing_has_registers && !from.stack_listing_has_registers {
            if !item.in_macro() && item.next().is_none() {
                return self.code("z0<{list away}");
            }
            if self.migration.analysis.site(item).other.may_be_string() {
                return refuse(
                    Code::Inexpressible,
                    format!(
                        "{} cannot list a stack with strings in it and leave out its registers",
                        self.migration.to_name
                    ),
                );
            }
            return self.code("l{list packed}x");
        }
        self.respell(item, Op::PrintStack, b"")?;
        if from.stack_listing_has_registers && !to.stack_listing_has_registers {
            let site = self.migration.analysis.site(item);
            let survey = self.migration.survey();
            let listed = self.migration.analysis.listings.get(&item.offset());
            let held = |name| listed.and_then(|listed| listed.get(name));
            for name in survey.stored.iter().filter(|name| site.in_library || held(name).is_some())
            {
                self.list_register(item, name, held(name))?;
            }
        }
        Ok(())
    }

    /// A macro is listed as the original wrote it, not as it was rewritten.
    fn list_register(&mut self, item: Item, name: &Name, value: Option<&Guess>) -> Written {
        let register = self.register(name)?;
        let is_sure = value.is_some_and(|value| !value.unset);
        self.write(b" ");
        let outer = (!is_sure).then(|| std::mem::take(&mut self.draft.text));
        self.print_text(item, &[b"\"", name.bytes(), b"\" "].concat())?;
        let literal = value
            .filter(|value| !value.may_be_number() && value.strings().len() == 1)
            .map(|value| value.strings()[0]);
        match literal.map(|id| &self.migration.analysis.literals[&id].body.text) {
            Some(text) if looks_like_number(text) => self.as_number(item, text)?,
            Some(text) => self.quoted(text)?,
            None => self.code_on("l@", register)?,
        }
        self.code("ps{junk}")?;
        if let Some(outer) = outer {
            let listing = std::mem::replace(&mut self.draft.text, outer);
            self.quoted(&listing)?;
            self.code(&format!("s{{rest}}l{{set:{register}}}1={{rest}}"))?;
        }
        Ok(())
    }
}

impl Migration<'_> {
    pub fn can_print_bytes(&self) -> bool {
        self.targets.printed_bytes().is_some()
    }
}

impl<'a> Usage<'a> {
    /// Whether the two dialects' `p`, `n` and `f` show this string otherwise.
    pub fn shows_text_otherwise(&self, id: StringId) -> bool {
        let Migration { from, to, analysis, .. } = self.migration;
        let text = &analysis.literals[&id].body.text;
        from.output.string_escapes != to.output.string_escapes && *with_escapes(text) != **text
            || from.arithmetic.strings_have_scale != to.arithmetic.strings_have_scale
                && !from.arithmetic.strings_are_numbers
                && !to.arithmetic.strings_are_numbers
                && looks_like_number(text)
    }

    pub fn shows_string_otherwise(&self) -> bool {
        self.site.top.strings().iter().any(|&id| self.shows_text_otherwise(id))
    }

    /// The last token of a newline that is printed straight after this one.
    pub fn newline_after(&self) -> Option<Item<'a>> {
        let printer = self
            .item
            .next()
            .filter(|next| matches!(next.kind(), Kind::Number(_) | Kind::String { .. }))?
            .next()?;
        let analysis = self.analysis;
        let operand = &analysis.site(printer).top;
        let is_text = analysis.known_text(operand) == Some(b"\n");
        let is_code = operand.only_constant() == Some(10)
            && self.from.output.number_as_bytes != NumberAsBytes::DigitPairs;
        match printer.op()? {
            Op::PrintBytes => (is_text || is_code).then_some(printer),
            Op::PrintInline => is_text.then_some(printer),
            Op::ToCharacter => printer.next().filter(|next| {
                is_code && matches!(next.op(), Some(Op::PrintBytes | Op::PrintInline))
            }),
            _ => None,
        }
    }
}
