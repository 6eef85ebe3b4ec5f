//! The printing commands.

use super::rewriter::{Rewriter, Rewritten, refuse};
use crate::dialect::Characters;
use crate::dialect::Defect;
use crate::dialect::LeadingZero;
use crate::dialect::Limit;
use crate::dialect::{NumberAsBytes, Op};
use crate::machine::looks_like_number;
use crate::machine::with_escapes;
use crate::syntax::{Kind, Name};
use crate::toolkit::analysis::{Guess, Item};
use crate::toolkit::lint::migration::Migration;
use crate::toolkit::report::finding::{Code, Emulation};
use crate::toolkit::rewrite::helpers::Lack;

impl Rewriter<'_> {
    /// Writes code that prints exactly these bytes.
    pub fn print_text(&mut self, item: Item, text: &[u8]) -> Rewritten {
        let to = self.migration.to;
        let name = &self.migration.to_name;
        if !self.can_print_bytes() {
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
        let flushes = self.choices.emulations.contains(&Emulation::LostOutput);
        for piece in text
            .chunks(400)
            .flat_map(|piece| piece.chunk_by(|a, b| !is_awkward(a) && !is_awkward(b)))
        {
            if is_awkward(&piece[0]) {
                self.constant(item, piece[0]);
                self.code(if flushes { "an" } else { "P" })?;
            } else {
                self.quoted(piece)?;
                self.code(if flushes { "n" } else { "P" })?;
            }
        }
        Ok(())
    }

    fn can_print_bytes(&self) -> bool {
        self.migration.targets.printed_bytes().is_some()
    }

    /// Whether the target's `p` and `n` would show this string otherwise than as it is.
    fn shows_otherwise(&self, text: &[u8]) -> bool {
        let Migration { from, to, .. } = self.migration;
        let is_escaped = to.output.string_escapes
            && !from.output.string_escapes
            && (text.is_empty() || text.contains(&b'\\'));
        is_escaped
            || to.arithmetic.strings_have_scale
                && !from.shows_strings_as_numbers()
                && looks_like_number(text)
    }

    /// Prints the operand here and now, if it is a string that the target cannot hold or cannot
    /// print this way. Returns whether it was.
    pub fn print_in_place(&mut self, item: Item, op: Op) -> Rewritten<bool> {
        let analysis = self.migration.analysis;
        let to = self.migration.to;
        let site = analysis.site(item);
        let operand = if op == Op::PrintStack { &site.other } else { &site.top };
        let text = |id| &analysis.literals[&id].body.text;
        let has_stand_in =
            operand.strings().iter().any(|&id| self.needs_stand_in(&analysis.literals[&id]));
        let shows = matches!(op, Op::Print | Op::PrintInline);
        let expands =
            shows && self.migration.from.output.string_escapes && !to.output.string_escapes;
        if let Some(id) =
            operand.only_string().filter(|&id| expands && *with_escapes(text(id)) != **text(id))
        {
            if op == Op::PrintInline {
                self.drop_operand()?;
            }
            let end: &[u8] = if op == Op::Print { b"\n" } else { b"" };
            return self.print_text(item, &[&with_escapes(text(id)), end].concat()).map(|()| true);
        }
        if shows
            && !has_stand_in
            && operand.is_string()
            && (operand.strings().iter().any(|&id| self.shows_otherwise(text(id)))
                || operand.built && self.shows_otherwise(b""))
        {
            return self.code(if op == Op::Print { "dPAP" } else { "P" }).map(|()| true);
        }
        let prints_only_lines =
            matches!(op, Op::PrintBytes | Op::PrintInline) && !self.can_print_bytes();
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
                        "this may print a string that {} has no way to write",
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

    pub fn print_inline(&mut self, item: Item) -> Rewritten {
        let to = self.migration.to;
        let emulates = self.emulates(Emulation::FractionDigits, item);
        if to.has(Op::PrintInline) {
            return if emulates {
                self.code("l{print inline}x")
            } else {
                if self.emulates(Emulation::PrintZero, item)
                    && to.output.leading_zero == LeadingZero::ScaledZero
                    && self.is_given_numbers(item)
                {
                    self.code("d0={zero}")?;
                }
                self.respell(item, Op::PrintInline, b"")
            };
        }
        let site = self.migration.analysis.site(item);
        if let Some(end) = self
            .migration
            .newline_after(item)
            .filter(|_| !site.top.may_be_string() || !self.can_print_bytes())
        {
            self.draft.skip_to = end.index + 1;
            return self.code(if emulates { "l{print}xs{junk}" } else { "ps{junk}" });
        }
        if !self.can_print_bytes() {
            return refuse(
                Code::Inexpressible,
                format!("{} can only print whole lines", self.migration.to_name),
            );
        }
        let is_decimal = site.parameters.output_base.is(10);
        if let Some(value) = self
            .typed_operand(item)
            .filter(|value| is_decimal && value.unsigned_abs() < i64::MAX as u64)
        {
            self.drop_operand()?;
            return self.print_text(item, value.to_string().as_bytes());
        }
        if self.choices.emulations.contains(&Emulation::LateValues)
            && to.has_defect(Defect::CopiedElement)
        {
            self.code("s{a}l{a}")?;
        }
        let is_natural = !site.top.may_be_fraction() && !site.top.may_be_negative();
        let template = match self.takes_number(item)? {
            // It nests once for each digit.
            true if is_decimal && is_natural && to.defects.nesting == Limit::NONE => {
                "l{show natural}x"
            }
            true => "l{show}x",
            false => "P",
        };
        self.code(template)
    }

    /// The operand, if it is an integer that is typed just before the command. One that is worked out is
    /// never replaced by its value, since people edit their constants.
    pub fn typed_operand(&self, item: Item) -> Option<i64> {
        self.migration
            .analysis
            .site(item)
            .top
            .only_constant()
            .filter(|_| self.draft.literal_start.is_some())
    }

    /// Whether all that is known of the operand says that it is a number.
    pub fn is_given_numbers(&self, item: Item) -> bool {
        let top = &self.migration.analysis.site(item).top;
        top.may_be_number() && !top.may_be_string()
    }

    pub fn print_bytes(&mut self, item: Item) -> Rewritten {
        let from = self.migration.from.output.number_as_bytes;
        let to = self.migration.to;
        let top = &self.migration.analysis.site(item).top;
        let way = to.output.number_as_bytes;
        let flushes = self.emulates(Emulation::LostOutput, item);
        if flushes && top.is_string() {
            let is_plain = |&id: &usize| {
                !self.shows_otherwise(&self.migration.analysis.literals[&id].body.text)
            };
            return self.code(if top.strings().iter().all(is_plain) { "n" } else { "P" });
        }
        let is_like_all = |way| {
            matches!(
                way,
                NumberAsBytes::AllBytes
                    | NumberAsBytes::WithFraction
                    | NumberAsBytes::SignificantBytes
            )
        };
        let is_near = is_like_all(from) && is_like_all(way);
        if is_near
            && !flushes
            && way == NumberAsBytes::WithFraction
            && self.emulates(Emulation::WholeBytes, item)
            && self.is_given_numbers(item)
        {
            return self.code("(1/)P");
        }
        let keeps = !flushes && (is_near || !self.migration.prints_other_bytes(item));
        if self.can_print_bytes() && (keeps || from == NumberAsBytes::StoredForm && !top.is_in(..))
        {
            return if to.has(Op::PrintBytes) {
                self.respell(item, Op::PrintBytes, b"")
            } else {
                self.code("P")
            };
        }
        let prints_codes = self.can_print_bytes()
            && !flushes
            && (is_like_all(way) || way == NumberAsBytes::LowByte)
            && from != NumberAsBytes::StoredForm;
        if let Some(code) = self.typed_operand(item).filter(|code| {
            from != NumberAsBytes::DigitPairs && code.unsigned_abs() < i64::MAX as u64
        }) && !prints_codes
        {
            let pairs = std::iter::successors(Some(code.unsigned_abs()), |rest| Some(rest / 100))
                .map(|rest| (rest % 100) as u8);
            if from == NumberAsBytes::StoredForm {
                self.drop_operand()?;
                return self
                    .print_text(item, &pairs.take_while(|&pair| pair != 0).collect::<Vec<u8>>());
            }
            let bytes = code.unsigned_abs().to_be_bytes();
            let all = &bytes[bytes[..7].iter().take_while(|&&byte| byte == 0).count()..];
            self.drop_operand()?;
            return self.print_text(
                item,
                &if from == NumberAsBytes::LowByte { vec![code as u8] } else { all.to_vec() },
            );
        }
        if !self.can_print_bytes() {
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
            (false, _) | (true, NumberAsBytes::StoredForm) => self.code("P"),
            (true, NumberAsBytes::DigitPairs) => self.code("l{digit pairs}x"),
            (true, NumberAsBytes::LowByte) => self.note_table(item).code("l{low byte}x"),
            (
                true,
                NumberAsBytes::AllBytes
                | NumberAsBytes::WithFraction
                | NumberAsBytes::SignificantBytes,
            ) => self.note_table(item).code("l{all bytes}x"),
        }
    }

    /// Says so where bytes are printed from a table.
    fn note_table(&mut self, item: Item) -> &mut Self {
        if matches!(
            self.migration.to.output.number_as_bytes,
            NumberAsBytes::DigitPairs | NumberAsBytes::StoredForm
        ) {
            self.note(
                item,
                Code::Printing,
                "this is rewritten for tab, newline and printable ASCII other than brackets",
            );
        }
        self
    }

    /// For a target whose `a` is right only from 1 to 255.
    pub fn exact_character(&mut self, item: Item) -> Rewritten {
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
    pub fn character(&mut self, item: Item) -> Rewritten {
        let analysis = self.migration.analysis;
        let to = self.migration.to;
        let top = &analysis.site(item).top;
        let first = |id| analysis.literals[&id].body.text.first().copied().unwrap_or(0);
        let code = self.typed_operand(item).filter(|&code| i32::try_from(code).is_ok());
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
            (None, Some(_)) if self.takes_number(item)? => {
                self.note_table(item).code("l{low byte}x")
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
        let from = &self.migration.from.output;
        let to = &self.migration.to.output;
        if to.stack_listing_has_registers
            && !from.stack_listing_has_registers
            && !self.style.plain_listing
        {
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
        if self.emulates(Emulation::FractionDigits, item) {
            return self.code("l{list}x");
        }
        if self.emulates(Emulation::EmptyListing, item) {
            self.code("z0<{list any}")?;
        } else {
            self.respell(item, Op::PrintStack, b"")?;
        }
        if from.stack_listing_has_registers && !to.stack_listing_has_registers {
            let site = self.migration.analysis.site(item);
            let survey = self.survey;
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
    fn list_register(&mut self, item: Item, name: &Name, value: Option<&Guess>) -> Rewritten {
        let register = self.register(name)?;
        let is_sure = value.is_some_and(|value| !value.unset);
        self.write(b" ");
        let outer = (!is_sure).then(|| std::mem::take(&mut self.draft));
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
            let listing = std::mem::replace(&mut self.draft, outer).bytes;
            self.quoted(&listing)?;
            self.code(&format!("s{{rest}}l{{set:{register}}}1={{rest}}"))?;
        }
        Ok(())
    }
}

impl Migration<'_> {
    /// The last token of a newline that is printed straight after `item`.
    pub fn newline_after<'i>(&self, item: Item<'i>) -> Option<Item<'i>> {
        let printer = item
            .next()
            .filter(|next| matches!(next.kind(), Kind::Number(_) | Kind::String { .. }))?
            .next()?;
        let analysis = self.analysis;
        let operand = &analysis.site(printer).top;
        let is_text =
            operand.only_string().is_some_and(|id| analysis.literals[&id].body.text == b"\n");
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
