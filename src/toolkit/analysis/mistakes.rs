//! Slips that people make in any dialect.

use crate::dialect::{Op, Precision, Rules};
use crate::machine::typed_number;
use crate::number::{Budget, Number};
use crate::syntax::Kind;
use crate::toolkit::analysis::{Analysis, Item};

use crate::toolkit::edit::Edit;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::source::show;

/// Their spans and their edits are in the template's text. The script expects `wanted_decimals` of the result.
pub fn mistakes(
    analysis: &Analysis,
    rules: &Rules,
    wanted_decimals: Option<usize>,
) -> Vec<Finding> {
    let found = analysis.items().filter_map(|item| match item.kind() {
        Kind::Number(_) => hexadecimal_prefix(analysis, item)
            .or_else(|| comma(item))
            .or_else(|| foreign_number(analysis, rules, item))
            .or_else(|| {
                lost_digits(analysis, rules, item).filter(|_| analysis.holes_in(item).is_empty())
            }),
        Kind::Command(Op::Subtract) => minus_sign(analysis, item),
        Kind::Command(op @ (Op::SetInputBase | Op::SetOutputBase)) => {
            base_in_base(analysis, rules, item, op)
        }
        Kind::Command(Op::Divide) => cut_quotient(analysis, rules, item, wanted_decimals),
        _ => None,
    });
    found.take(2000).collect()
}

impl Finding {
    fn remedy(self, edit: Edit) -> Self {
        Self { edits: vec![(0, edit)], ..self }
    }
}

fn text(item: Item) -> String {
    show::excerpt(item.text(), 24)
}

/// A slip can leave a number unused, and an expansion then looks like code that might set the base.
fn input_base(analysis: &Analysis, item: Item) -> Option<i64> {
    let base = analysis.site(item).parameters.input_base.only_constant();
    if analysis.uses(Op::SetInputBase) { base } else { Some(10) }
}

/// `5 -3*`: a blank before the sign, none after it, and too little on the stack.
fn minus_sign(analysis: &Analysis, item: Item) -> Option<Finding> {
    let number = item.rest().next().filter(|next| next.is_number() && next.text()[0] != b'_')?;
    let is_apart = item.index == 0 || Item { index: item.index - 1, ..item }.kind() == Kind::Blank;
    (is_apart
        && !item.in_macro()
        && analysis.site(item).may_be_short
        && !analysis.uses(Op::ReadLine))
    .then(|| {
        Finding::new(
            Code::MinusSign,
            item.offset()..number.span().end,
            "`-` subtracts, and is never a number's sign",
        )
        .help(if !analysis.holes_in(number).is_empty() {
            "write `_`".to_owned()
        } else {
            format!("write `_{}`", text(number))
        })
        .remedy(Edit::new(item.span(), "_"))
    })
}

/// `0x8000`.
fn hexadecimal_prefix(analysis: &Analysis, item: Item) -> Option<Finding> {
    let (body, start) = (&item.code.body, item.extent().start);
    let rest = body.text[start..].strip_prefix(b"0x")?;
    let length = rest.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
    let span = body.locate(&(start..start + 2 + length));
    let digits = rest[..length].to_ascii_uppercase();
    let value = Number::parse(&digits, &Number::int(16), &Budget::new(1000, usize::MAX)).ok();
    let finding = Finding::new(
        Code::ForeignNumber,
        span.clone(),
        "dc has no `0x`: it reads a zero, and the command `x`",
    );
    let is_known = !analysis.holes.iter().any(|hole| span.contains(&hole.offset));
    (length > 0).then(|| match (input_base(analysis, item), value) {
        (Some(16), _) if !is_known => {
            finding.help("leave out the `0x`").remedy(Edit::new(span.start..span.start + 2, ""))
        }
        (Some(16), _) => finding
            .help("leave out the `0x`, and write the digits in capitals")
            .remedy(Edit::new(span, digits)),
        (Some(10), Some(value)) if is_known => {
            finding.help(format!("write `{value}`")).remedy(Edit::new(span, value.to_string()))
        }
        _ => finding.help("let the shell convert it, as in `$((0x8000))`, or read it after `16i`"),
    })
}

/// `1,5` and `1,000,000`.
fn comma(item: Item) -> Option<Finding> {
    let (body, end) = (&item.code.body, item.extent().end);
    let rest = body.text[end..]
        .strip_prefix(b",")
        .filter(|_| !body.text[..item.extent().start].ends_with(b","))?;
    let rest = &rest[..rest.iter().take_while(|byte| b"0123456789,".contains(byte)).count()];
    let groups: Vec<&[u8]> = rest.split(|&byte| byte == b',').collect();
    let span = body.locate(&(end..end + 1));
    let finding = Finding::new(Code::ForeignNumber, span.clone(), "a comma is no part of a number");
    Some(match groups[..] {
        [[], ..] => return None,
        [[_, _, _]] if item.text() != b"0" => {
            finding.help("write a point if decimals follow, and nothing if thousands do")
        }
        [_] => finding.help("write a point").remedy(Edit::new(span, ".")),
        _ => finding
            .help("leave out the commas")
            .remedy(Edit::new(body.locate(&(end..end + 1 + rest.len())), groups.concat())),
    })
}

fn foreign_number(analysis: &Analysis, rules: &Rules, item: Item) -> Option<Finding> {
    let base = &analysis.site(item).parameters.input_base;
    let is_known = analysis.holes_in(item).is_empty();
    if base.is_in(11..) {
        // After an expansion, or after `0x`, letters are not the number's own.
        let is_own = is_known && !item.code.body.text[..item.extent().start].ends_with(b"0x");
        lower_case_digits(item, item.extent().end).filter(|_| is_own)
    } else if item.text() == b"16" && item.next()?.op() == Some(Op::SetInputBase) {
        let word = item.next()?.next().filter(|word| word.text()[0].is_ascii_lowercase())?;
        lower_case_digits(item, word.extent().start)
    } else {
        exponent(analysis, rules, item).filter(|_| input_base(analysis, item) == Some(10))
    }
}

/// `1.5e+06`, as awk and printf write numbers.
fn exponent(analysis: &Analysis, rules: &Rules, item: Item) -> Option<Finding> {
    let body = &item.code.body;
    let mut end = item.extent().end;
    let has_letter =
        item.text().ends_with(b"E") || rules.syntax.exponents && item.text().ends_with(b"e");
    if !has_letter && body.text.get(end) != Some(&b'e') {
        return None;
    }
    let letter = end - usize::from(has_letter);
    let sign = body.text.get(letter + 1).filter(|sign| b"+-".contains(sign));
    let digits = &body.text[letter + 1 + usize::from(sign.is_some())..];
    let digits = &digits[..digits.iter().take_while(|digit| digit.is_ascii_digit()).count()];
    let power: usize = str::from_utf8(digits).ok()?.parse().ok()?;
    end = letter + 1 + usize::from(sign.is_some()) + digits.len();
    let message = if has_letter {
        "this is not read as an exponent"
    } else {
        "this dialect has no exponents in numbers"
    };
    let finding =
        Finding::new(Code::ForeignNumber, body.locate(&(item.extent().start..letter + 1)), message);
    let whole = body.locate(&(item.extent().start..end));
    if analysis.holes.iter().any(|hole| whole.contains(&hole.offset)) {
        return Some(finding.help("multiply by a power of ten, as `10 6^*` does for `e6`"));
    }
    let mantissa = String::from_utf8_lossy(&body.text[item.extent().start..letter]);
    let written = match sign {
        // A negative power would be cut to the precision, so the digits are written out.
        Some(b'-') if power < 100 => {
            let (sign, mantissa) = mantissa.split_at(usize::from(mantissa.starts_with('_')));
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let whole = format!("{whole:0>power$}");
            let (before, after) = whole.split_at(whole.len() - power);
            format!("{sign}{before}.{after}{fraction}")
        }
        Some(b'-') => return Some(finding.help("divide by a power of ten")),
        _ => format!("{mantissa} 10 {power}^*"),
    };
    let help = format!("write `{}`", show::excerpt(written.as_bytes(), 40));
    Some(finding.help(help).remedy(Edit::new(whole, written)))
}

/// Letters from `a` to `f` at `start`, in a base that has such digits.
fn lower_case_digits(number: Item, start: usize) -> Option<Finding> {
    let body = &number.code.body;
    let rest = &body.text[start..];
    let (word, after) =
        rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_hexdigit()).count());
    // `d`, `c` and `f` are usually meant as commands, and so is an `a` whose result is printed or stored.
    let is_command = match word {
        [] | [b'c' | b'f'] => true,
        [copies @ .., b'a'] if copies.iter().all(|&letter| letter == b'd') => {
            after.first().is_some_and(u8::is_ascii_alphabetic)
                || matches!(after.trim_ascii_start(), [b'P' | b'n', ..])
        }
        _ if after.first().is_some_and(u8::is_ascii_alphabetic) => {
            word.iter().all(|&byte| byte == b'd' || byte.is_ascii_digit())
        }
        _ => word.iter().all(|&letter| letter == b'd'),
    };
    (!is_command).then(|| {
        let letters = body.locate(&(start..start + word.len()));
        let first = if start == number.extent().end { number.offset() } else { letters.start };
        Finding::new(
            Code::ForeignNumber,
            first..letters.end,
            "lower-case letters are commands, and not hexadecimal digits",
        )
        .help("write the digits in capitals")
        .remedy(Edit::new(letters, word.to_ascii_uppercase()))
    })
}

fn base_in_base(analysis: &Analysis, rules: &Rules, item: Item, op: Op) -> Option<Finding> {
    let number = item
        .previous()
        .filter(|number| analysis.holes_in(*number).is_empty())
        .filter(|number| number.text().len() > 1 && number.text().iter().all(u8::is_ascii_digit))?;
    let site = analysis.site(item);
    let written = text(number);
    let base = site.parameters.input_base.only_constant()?;
    let value = site.top.only_constant()?;
    let meant = written.parse::<i64>().ok()?;
    let note =
        |message: String| Finding::new(Code::BaseInBase, number.offset()..item.span().end, message);
    if op == Op::SetInputBase && value > 16 && base == 10 {
        let refuses = value as u64 > rules.arguments.max_input_base.0;
        let help = if refuses {
            "the input base goes to 16"
        } else {
            "only the digits `0` to `F` can be typed"
        };
        return Some(note(format!("there are no digits for base {value}")).help(help));
    }
    // `16i 10o` is the usual way to keep the output base the same, and `2i 1010i` to get back.
    let is_likely_decimal = [8, 10, 16].contains(&meant)
        && !(meant == 10 && op == Op::SetOutputBase && base == 16)
        && ![2, 8, 10, 16].contains(&value);
    (value != meant && (is_likely_decimal || meant == 10 && op == Op::SetInputBase)).then(|| {
        note(format!("`{written}` is read in base {base}, and so is {value}"))
            .help("set the output base first; `A` is ten in any base")
    })
}

fn lost_digits(analysis: &Analysis, rules: &Rules, item: Item) -> Option<Finding> {
    let base = Number::int(
        analysis
            .site(item)
            .parameters
            .input_base
            .only_constant()
            .filter(|&base| base != 10 && base > 1)?,
    );
    let (Kind::Number(numeral), budget) = (item.kind(), &Budget::new(1000, usize::MAX)) else {
        return None;
    };
    let mut read = typed_number(rules, &numeral, &item.code.body.text, &base, budget).ok()?;
    let exact =
        Number::parse_exactly(&numeral.figures(&item.code.body.text), &base, budget).ok()?;
    if numeral.negative {
        read.negate();
    }
    exact.compare(&read).is_ne().then(|| {
        let message = format!(
            "a typed fraction keeps one decimal for each digit, so this is {read} and not {exact}"
        );
        let zeros = "0".repeat(exact.scale().saturating_sub(read.scale()) as usize);
        Finding::new(Code::LostDigits, item.span(), message)
            .help("add zeros after its last digit")
            .remedy(Edit::insertion(item.span().end, zeros))
    })
}

/// A division with no precision, where something shows that its decimals were wanted.
fn cut_quotient(
    analysis: &Analysis,
    rules: &Rules,
    item: Item,
    wanted: Option<usize>,
) -> Option<Finding> {
    let site = analysis.site(item);
    let constants = site.other.only_constant().zip(site.top.only_constant());
    let is_cut = rules.arithmetic.precision == Precision::Decimals
        && !item.in_macro()
        && !analysis.uses(Op::SetPrecision)
        && site.parameters.precision.is(0)
        && !site.top.is(1)
        && constants.is_none_or(|(a, b)| a.checked_rem(b).is_some_and(|left| left != 0));
    is_cut.then_some(())?;
    // A multiple of the divisor, or a quotient beside a remainder, is cut on purpose.
    let is_other_factor = |next: &Item| {
        next.is_number() && item.previous().is_none_or(|divisor| divisor.text() != next.text())
    };
    let product = item.next().filter(is_other_factor).map_or(item.next(), Item::next);
    let is_multiplied =
        product.and_then(Item::op) == Some(Op::Multiply) && !analysis.uses(Op::Remainder);
    let (cause, decimals) = match (constants, wanted) {
        (_, Some(decimals)) => (
            "the quotient is cut to a whole number, though the script uses its decimals".to_owned(),
            decimals,
        ),
        _ if is_multiplied => {
            ("the quotient is cut to a whole number before it is multiplied".to_owned(), 2)
        }
        (Some((a, b)), _) if a / b == 0 => (format!("{a} / {b} is cut to 0"), 2),
        _ => return None,
    };
    let first = analysis.items().find(|first| !first.kind().is_blank_or_comment())?;
    let finding =
        Finding::new(Code::CutQuotient, item.span(), format!("no precision is set, so {cause}"));
    let help = format!(
        "start with `{decimals}k` for {decimals} decimals, or `0k` to say that this is meant"
    );
    Some(finding.help(help).remedy(Edit::insertion(first.offset(), format!("{decimals}k "))))
}
