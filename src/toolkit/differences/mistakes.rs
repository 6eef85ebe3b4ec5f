//! Slips that people make in any dialect.

use crate::dialect::{Op, Precision, Rules};
use crate::machine::typed_number;
use crate::number::{Budget, Number};
use crate::syntax::Kind;
use crate::toolkit::analysis::{Analysis, Item};
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::report::show;

pub fn mistakes(analysis: &Analysis, rules: &Rules) -> Vec<Finding> {
    let found = analysis.items().filter_map(|item| match item.kind() {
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
        .help(format!("write `_{}`", text(number)))
    })
}

fn foreign_number(analysis: &Analysis, rules: &Rules, item: Item) -> Option<Finding> {
    let (after, base) =
        (&item.code.body.text[item.extent().end..], &analysis.site(item).parameters.input_base);
    let note = |length: usize, message: &str| {
        Finding::new(Code::ForeignNumber, item.offset()..item.span().end + length, message)
    };
    let is_exponent = |rest: &[u8]| matches!(rest, [b'+' | b'-', b'0'..=b'9', ..]);
    let letters = after.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
    match after {
        [b'e', rest @ ..]
            if base.is(10)
                && (is_exponent(rest) || rest.first().is_some_and(u8::is_ascii_digit)) =>
        {
            Some(
                note(1, "this dialect has no exponents in numbers")
                    .help("multiply by a power of ten: `1.5 10 6^*`"),
            )
        }
        _ if base.is(10)
            && (item.text().ends_with(b"E") && is_exponent(after)
                || rules.syntax.exponents && item.text().ends_with(b"e")) =>
        {
            Some(
                note(0, "this is not read as an exponent")
                    .help("multiply by a power of ten: `1.5 10 6^*`"),
            )
        }
        // A lone `d`, `c` or `f` after a number is usually meant as the command.
        _ if base.is_in(11..) && letters > 0 && (letters > 1 || b"abe".contains(&after[0])) => {
            Some(
                note(letters, "lower-case letters are commands, and not hexadecimal digits")
                    .help("write the digits in capitals"),
            )
        }
        _ => {
            let word =
                after.strip_prefix(b"i").filter(|_| item.text() == b"16")?.trim_ascii_start();
            let word = &word[..word.iter().take_while(|byte| byte.is_ascii_hexdigit()).count()];
            (word.len() > 1 && word[0].is_ascii_lowercase() && word != b"dd").then(|| {
                note(
                    0,
                    "the lower-case letters after this are commands, and not hexadecimal digits",
                )
                .help("write the digits in capitals")
            })
        }
    }
}

fn base_in_base(analysis: &Analysis, rules: &Rules, item: Item, op: Op) -> Option<Finding> {
    let number = item
        .previous()
        .filter(|number| number.text().len() > 1 && number.text().iter().all(u8::is_ascii_digit))?;
    let (site, written) = (analysis.site(item), text(number));
    let (base, value, meant) = (
        site.parameters.input_base.only_constant()?,
        site.top.only_constant()?,
        written.parse::<i64>().ok()?,
    );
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
    let base = Number::Int(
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
        Finding::new(Code::LostDigits, item.span(), message).help("add zeros after its last digit")
    })
}

fn cut_quotient(analysis: &Analysis, rules: &Rules, item: Item) -> Option<Finding> {
    let divisor = item.previous().filter(|divisor| matches!(divisor.kind(), Kind::Number(_)))?;
    let site = analysis.site(item);
    let (a, b) = (site.other.only_constant()?, site.top.only_constant()?);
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
    })
}
