//! Slips that people make in any dialect.

use crate::dialect::{Op, Precision, Rules};
use crate::machine::typed_number;
use crate::number::{Budget, Number};
use crate::syntax::Kind;
use crate::toolkit::analysis::{Analysis, Item};

use crate::toolkit::edit::Edit;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::source::show;

/// Their spans and their edits are in the template's text.
pub fn mistakes(analysis: &Analysis, rules: &Rules) -> Vec<Finding> {
    let found = analysis.items().filter_map(|item| match item.kind() {
        Kind::Number(_) if !analysis.holes_in(item).is_empty() => None,
        Kind::Number(_) => {
            foreign_number(analysis, rules, item).or_else(|| lost_digits(analysis, rules, item))
        }
        Kind::Command(Op::Subtract) => minus_sign(analysis, item),
        Kind::Command(op @ (Op::SetInputBase | Op::SetOutputBase)) => {
            base_in_base(analysis, rules, item, op)
        }
        Kind::Command(Op::Divide) => cut_quotient(analysis, rules, item),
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

/// `5 -3*`: a blank before the sign, none after it, and too little on the stack.
fn minus_sign(analysis: &Analysis, item: Item) -> Option<Finding> {
    let number = item
        .rest()
        .next()
        .filter(|next| matches!(next.kind(), Kind::Number(_)) && next.text()[0] != b'_')?;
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

fn foreign_number(analysis: &Analysis, rules: &Rules, item: Item) -> Option<Finding> {
    let base = &analysis.site(item).parameters.input_base;
    if base.is_in(11..) {
        lower_case_digits(item, item.extent().end)
    } else if item.text() == b"16" && item.next()?.op() == Some(Op::SetInputBase) {
        let word = item.next()?.next().filter(|word| word.text()[0].is_ascii_lowercase())?;
        lower_case_digits(item, word.extent().start)
    } else {
        exponent(rules, item).filter(|_| base.is(10))
    }
}

/// `1.5e+06`, as awk and printf write numbers.
fn exponent(rules: &Rules, item: Item) -> Option<Finding> {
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
    Some(finding.help(help).remedy(Edit::new(body.locate(&(item.extent().start..end)), written)))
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

fn cut_quotient(analysis: &Analysis, rules: &Rules, item: Item) -> Option<Finding> {
    let divisor = item.previous().filter(|divisor| matches!(divisor.kind(), Kind::Number(_)))?;
    let site = analysis.site(item);
    let a = site.other.only_constant()?;
    let b = site.top.only_constant()?;
    let is_cut = a.checked_rem(b).is_some_and(|left| left != 0)
        && rules.arithmetic.precision == Precision::Decimals;
    (is_cut
        && !item.in_macro()
        && !analysis.uses(Op::SetPrecision)
        && site.parameters.precision.is(0))
    .then(|| {
        Finding::new(
            Code::CutQuotient,
            divisor.offset()..item.span().end,
            format!("no precision is set, so {a} / {b} is cut to {}", a / b),
        )
        .help("start with `2k` for two decimals, or `0k` to say that this is meant")
        .remedy(Edit::insertion(
            analysis
                .items()
                .find(|first| !first.kind().is_blank_or_comment())
                .map_or(0, Item::offset),
            "2k ",
        ))
    })
}
