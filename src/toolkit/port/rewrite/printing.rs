//! The printing commands.

use super::rewriter::{Rewriter, Rewritten, refuse};
use crate::dialect::{NumberAsBytes, Op};
use crate::machine::looks_like_number;
use crate::syntax::{Kind, Name};
use crate::toolkit::analysis::{Guess, Item};
use crate::toolkit::port::helpers::Lack;
use crate::toolkit::report::finding::{Code, Emulation};

impl Rewriter<'_> {
    /// Writes code that prints exactly these bytes.
    pub fn print_text(&mut self, item: Item, text: &[u8]) -> Rewritten {
        let (to, name) = (self.migration.to, &self.migration.to_name);
        if !to.has(Op::PrintBytes) {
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
        let is_awkward = |byte: &u8| {
            b"[]\\".contains(byte) || byte.is_ascii_control() && !b"\n\t".contains(byte)
        };
        for piece in text
            .chunks(400)
            .flat_map(|piece| piece.chunk_by(|a, b| !is_awkward(a) && !is_awkward(b)))
        {
            if is_awkward(&piece[0]) && to.output.number_as_bytes != NumberAsBytes::DigitPairs {
                self.constant(item, piece[0]);
            } else {
                self.quoted(piece)?;
            }
            self.code("P")?;
        }
        Ok(())
    }

    /// Prints the operand here and now, if it is a string that the target cannot hold or cannot
    /// print this way. Returns whether it was.
    pub fn print_in_place(&mut self, item: Item, op: Op) -> Rewritten<bool> {
        let (analysis, to) = (self.migration.analysis, self.migration.to);
        let site = analysis.site(item);
        let operand = if op == Op::PrintStack { &site.register } else { &site.top };
        let text = |id| &analysis.literals[&id].body.text;
        let has_stand_in =
            operand.strings.iter().any(|&id| self.needs_stand_in(&analysis.literals[&id]));
        let prints_only_lines =
            matches!(op, Op::PrintBytes | Op::PrintInline) && !to.has(Op::PrintBytes);
        match operand.only_string().filter(|_| op != Op::PrintStack) {
            Some(id) if has_stand_in && op == Op::Print => {
                self.print_text(item, &[text(id), &b"\n"[..]].concat())?
            }
            Some(id) if has_stand_in || prints_only_lines && text(id).ends_with(b"\n") => {
                self.drop_operand()?;
                self.print_text(item, text(id))?;
            }
            None if has_stand_in => {
                return refuse(
                    Code::StringSyntax,
                    format!(
                        "this may print a string whose brackets {} has no way to write",
                        self.migration.to_name
                    ),
                );
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Whether the operand is a number. If nothing shows, a note says what is assumed.
    pub fn takes_number(&mut self, item: Item) -> Rewritten<bool> {
        let top = &self.migration.analysis.site(item).top;
        if top.may_be_number() && top.may_be_string() {
            return refuse(
                Code::Inexpressible,
                format!(
                    "this is given both numbers and strings, which {} cannot tell apart",
                    self.migration.to_name
                ),
            );
        }
        // Left as it is, `P` is still right for every string, which is what it is mostly given.
        let is_number =
            top.may_be_number() || !top.may_be_string() && item.op() != Some(Op::PrintBytes);
        if top.unknown {
            let assumed = if is_number { "a number" } else { "a string" };
            self.note(item, Code::Printing, &format!("this is rewritten for {assumed}; nothing shows that it is never given anything else"));
        }
        Ok(is_number)
    }

    /// The last token of a newline that is printed straight after `item`.
    fn newline_after<'i>(&self, item: Item<'i>) -> Option<Item<'i>> {
        let printer = item
            .next()
            .filter(|next| matches!(next.token().kind, Kind::Number(_) | Kind::String { .. }))?
            .next()?;
        let analysis = self.migration.analysis;
        let operand = &analysis.site(printer).top;
        let is_text =
            operand.only_string().is_some_and(|id| analysis.literals[&id].body.text == b"\n");
        let is_code = operand.only_constant() == Some(10)
            && self.migration.from.output.number_as_bytes != NumberAsBytes::DigitPairs;
        match printer.op()? {
            Op::PrintBytes => (is_text || is_code).then_some(printer),
            Op::PrintInline => is_text.then_some(printer),
            Op::ToCharacter => printer.next().filter(|next| {
                is_code && matches!(next.op(), Some(Op::PrintBytes | Op::PrintInline))
            }),
            _ => None,
        }
    }

    pub fn print_inline(&mut self, item: Item) -> Rewritten {
        let to = self.migration.to;
        let emulates = self.emulates(Emulation::FractionDigits, item);
        if to.has(Op::PrintInline) {
            return if emulates {
                self.code("l{print inline}x")
            } else {
                self.respell(item, Op::PrintInline, b"")
            };
        }
        if let Some(end) = self.newline_after(item) {
            self.draft.skip_to = end.index + 1;
            return self.code(if emulates { "l{print}xs{junk}" } else { "ps{junk}" });
        }
        if !to.has(Op::PrintBytes) {
            return refuse(
                Code::Inexpressible,
                format!("{} can only print whole lines", self.migration.to_name),
            );
        }
        let template = if self.takes_number(item)? { "l{show}x" } else { "P" };
        self.code(template)
    }

    pub fn print_bytes(&mut self, item: Item) -> Rewritten {
        let (from, to) = (self.migration.from.output.number_as_bytes, self.migration.to);
        let top = &self.migration.analysis.site(item).top;
        if to.has(Op::PrintBytes) && !self.migration.prints_other_bytes(item) {
            return self.respell(item, Op::PrintBytes, b"");
        }
        let prints_codes =
            to.has(Op::PrintBytes) && to.output.number_as_bytes != NumberAsBytes::DigitPairs;
        if let Some(code) = top.only_constant().filter(|code| {
            from != NumberAsBytes::DigitPairs && code.unsigned_abs() < i64::MAX as u64
        }) && !prints_codes
        {
            let bytes = code.unsigned_abs().to_be_bytes();
            let all = &bytes[bytes[..7].iter().take_while(|&&byte| byte == 0).count()..];
            self.drop_operand()?;
            return self.print_text(
                item,
                &if from == NumberAsBytes::LowByte { vec![code as u8] } else { all.to_vec() },
            );
        }
        if !to.has(Op::PrintBytes) {
            return Err(Lack::Command(Op::PrintBytes).into());
        }
        if from == NumberAsBytes::LowByte
            && !top.is_number()
            && to.has(Op::Rotate)
            && to.arguments.string_is_minus_one
        {
            self.note(
                item,
                Code::Printing,
                "this is rewritten for strings and for numbers below 2^31 in size",
            );
            return self.code("l{low byte or text}x");
        }
        match (self.takes_number(item)?, from) {
            (false, _) => self.respell(item, Op::PrintBytes, b""),
            (true, NumberAsBytes::DigitPairs) => self.code("l{digit pairs}x"),
            (true, _) if !prints_codes => refuse(
                Code::Inexpressible,
                format!("{} cannot print a byte by its code", self.migration.to_name),
            ),
            (true, NumberAsBytes::LowByte) => self.code("l{low byte}x"),
            (
                true,
                NumberAsBytes::WithFraction
                | NumberAsBytes::SignificantBytes
                | NumberAsBytes::StoredForm
                | NumberAsBytes::AllBytes,
            ) => self.code("l{all bytes}x"),
        }
    }

    /// For a target without `a`, which can make no string as it runs.
    pub fn character(&mut self, item: Item) -> Rewritten {
        let (analysis, to) = (self.migration.analysis, self.migration.to);
        let top = &analysis.site(item).top;
        let first = |id| analysis.literals[&id].body.text.first().copied().unwrap_or(0);
        let code = top.only_constant().filter(|&code| i32::try_from(code).is_ok());
        let known = code.map(|code| code as u8).or(top.only_string().map(first));
        let printer =
            item.next().filter(|next| matches!(next.op(), Some(Op::PrintBytes | Op::PrintInline)));
        if let Some(printer) = printer {
            self.draft.skip_to = printer.index + 1;
        }
        match (known, printer) {
            (Some(byte), Some(_)) => {
                self.drop_operand().and_then(|()| self.print_text(item, &[byte]))
            }
            (Some(byte), None)
                if !to.arithmetic.strings_are_numbers || !looks_like_number(&[byte]) =>
            {
                self.drop_operand().and_then(|()| self.quoted(&[byte]))
            }
            (None, Some(_))
                if to.output.number_as_bytes != NumberAsBytes::DigitPairs
                    && self.takes_number(item)? =>
            {
                self.code("l{low byte}x")
            }
            (None, None) if to.has(Op::LoadElement) && self.takes_number(item)? => {
                self.note(
                    item,
                    Code::Printing,
                    "this is rewritten for tab, newline and printable ASCII other than brackets",
                );
                self.code("l{code}x;{characters}")
            }
            _ => refuse(
                Code::Inexpressible,
                format!("{} cannot make a string from a value", self.migration.to_name),
            ),
        }
    }

    pub fn print_stack(&mut self, item: Item) -> Rewritten {
        let (from, to) = (&self.migration.from.output, &self.migration.to.output);
        if to.stack_listing_has_registers
            && !from.stack_listing_has_registers
            && !self.style.plain_listing
        {
            if !item.in_macro() && item.next().is_none() {
                return self.code("z0<{list away}");
            }
            if self.migration.analysis.site(item).register.may_be_string() {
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
        if self.emulates(Emulation::FractionDigits, item) {
            return self.code("l{list}x");
        }
        self.respell(item, Op::PrintStack, b"")?;
        if from.stack_listing_has_registers && !to.stack_listing_has_registers {
            let (site, survey) = (self.migration.analysis.site(item), self.survey);
            for name in survey
                .stored
                .iter()
                .filter(|name| site.in_library || site.registers.contains_key(name))
            {
                self.list_register(item, name, site.registers.get(name))?;
            }
        }
        Ok(())
    }

    /// A macro is listed as the original wrote it, not as it was rewritten.
    fn list_register(&mut self, item: Item, name: &Name, value: Option<&Guess>) -> Rewritten {
        let register = self.register(name)?;
        let is_sure = value.is_some_and(|value| !value.unset);
        self.write(b" ");
        let outer = (!is_sure).then(|| std::mem::take(&mut self.draft));
        self.print_text(item, &[b"\"", name.bytes(), b"\" "].concat())?;
        let literal = value.and_then(|value| Guess { unset: false, ..value.clone() }.only_string());
        match literal.map(|id| &self.migration.analysis.literals[&id].body.text) {
            Some(text) if looks_like_number(text) => self.as_number(item, text)?,
            Some(text) => self.quoted(text)?,
            None => self.code_on("l@", register)?,
        }
        self.code("ps{junk}")?;
        if let Some(outer) = outer {
            let listing = std::mem::replace(&mut self.draft, outer).bytes;
            self.quoted(&listing)?;
            self.code(&format!("s{{rest}}l{{set:{register}}}1={{rest}}"))?;
        }
        Ok(())
    }
}
