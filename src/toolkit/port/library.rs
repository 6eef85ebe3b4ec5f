//! The helper macros.
//!
//! They are right in any input base, since every number in them is a single digit, and at any
//! precision. None calls the script's code, so they are right under recursion; and only `leave` and
//! `exit` quit, so the others do not disturb what `q` and `Q` leave. A loop's call is its last byte,
//! which every dialect takes for a tail call.

use crate::dialect::{FractionDigits, Op, Power, RootScale, Rules};

/// The line that sets the helper's register (`@`), or `None` for a register that holds no helper.
pub fn definition(name: &str, from: &Rules, to: &Rules) -> Option<String> {
    let initial = match name {
        "input base" | "output base" => Some("A"),
        "unit" => Some("1"),
        _ => None,
    };
    if let Some(value) = initial {
        return Some(format!("{value}s@"));
    }
    let body = stack(name)
        .or_else(|| arithmetic(name, from, to))
        .or_else(|| printing(name, from, to))
        .or_else(|| control(name, from, to))?;
    Some(format!("[{body}]s@"))
}

/// Sets an array to the one-character strings that can be written. It runs in the prelude, in base ten.
pub fn character_table(to: &Rules) -> (Vec<u8>, &'static str) {
    let is_writable = |byte: u8| {
        !b"[]".contains(&byte) && (byte != b'\\' || to.syntax.escaped_brackets.is_empty())
    };
    let strings =
        (b' '..=b'~').flat_map(|byte| [b'[', if is_writable(byte) { byte } else { b'?' }, b']']);
    (strings.collect(), " 126s{count}l{fill characters}x [\t]9:@ [\n]10:@")
}

fn stack(name: &str) -> Option<&'static str> {
    Some(match name {
        "swap" => "s{a}s{b}l{a}l{b}",

        "rotate" => "(1/)ds{n}d0>{negate}s{count} zl{count}>{rotate all} l{count}1<{rotate some}",
        "rotate all" => "zs{count}",
        "rotate some" => {
            "l{n}0>{lift} l{count}1-ds{count}s{b} l{set aside}x l{n}0<{lift} l{n}0>{lower} l{put back}x l{n}0<{lower}"
        }
        "lift" => "s{a}",
        "lower" => "l{a}",
        "set aside" => "S{aside} l{b}1-ds{b}0<{set aside}",
        "put back" => "L{aside} l{count}1-ds{count}0<{put back}",

        // A stack of integers in one number: each is folded to a natural number and written in base
        // 8, in base-9 digits, after an 8.
        "pack" => "2*d0>{fold}s{a} l{packed}9*8+s{packed} l{a}0<{pack digit}",
        "fold" => "_1*1-",
        "pack digit" => "l{packed}9*l{a}8%+s{packed} l{a}8/ds{a}0<{pack digit}",
        "unpack" => {
            "l{packed}0={nothing packed} 0 l{packed}9%8>{unpack digit} l{packed}9/s{packed} d2%1={unfold} 2/"
        }
        "nothing packed" => "8s{packed}",
        "unpack digit" => "8*l{packed}9%+ l{packed}9/ds{packed}9%8>{unpack digit}",
        "unfold" => "1+_1*",
        _ => return None,
    })
}

fn arithmetic(name: &str, from: &Rules, to: &Rules) -> Option<&'static str> {
    Some(match name {
        "negate" => "_1*",
        "zero" => "s{junk}0",
        "whole" => "(1/)",
        "length" => "s{a}0 l{count digit}x",
        "count digit" => "1+ l{a}A/ds{a}d*0<{count digit}",

        "modular power" => "s{modulus}(1/)s{exponent}s{base}1 l{exponent}0<{modular step}",
        "modular step" => {
            "(l{exponent}2% l{exponent}2/s{exponent})1={modular product} l{base}d*l{modulus}%s{base} l{exponent}0<{modular step}"
        }
        "modular product" => "l{base}*l{modulus}%",

        "stepwise power" => {
            "(1/)ds{n}d0>{negate}s{exponent}s{base}1 l{exponent}0<{power step} l{n}0>{reciprocal}"
        }
        "power step" => {
            "(l{exponent}2% l{exponent}2/s{exponent})1={power product} l{exponent}0<{power square}"
        }
        "power product" => "l{base}*",
        "power square" => "l{base}d*s{base} l{power step}x",
        "reciprocal" => "s{base}1l{base}/",

        // The base's digits are raised as an integer, and one division places the point.
        "exact power" => {
            "(1/)ds{n}d0>{negate}s{exponent}ds{base}Xs{scale} l{n}0>{negative power} l{n}0!>{positive power}"
        }
        "power of digits" => "(l{base}Al{scale}^*1/l{exponent}^ Al{scale}l{exponent}*^s{b})",
        "negative power" => "l{power of digits}x d0!={point over}",
        "point over" => "s{a}l{b}l{a}/",
        "positive power" if to.arithmetic.power == Power::Exact => "l{base}l{exponent}^",
        "positive power" => {
            "l{power of digits}x KS{precision} l{scale}K<{own scale} l{scale}l{exponent}*K>{full scale} l{b}/ L{precision}k"
        }
        "own scale" => "l{scale}k",
        "full scale" => "l{scale}l{exponent}*k",
        // Each turns a base and a negative exponent into a pair whose plain power is the answer.
        "unit or zero" => "s{junk}dd*1!={zero}1",
        "flip exponent" => "_1*s{exponent}dd*1<{zero}l{exponent}",

        "root" => match (from.arithmetic.root_scale, to.arithmetic.root_scale) {
            (RootScale::Precision, _) => "v1/",
            (RootScale::Larger, _) => "KS{precision}dXK<{operand scale}v1/L{precision}k",
            (RootScale::LargerUnlessTrivial, RootScale::Precision) => {
                "KS{precision}dXK<{operand scale}ds{a}vL{precision}k l{a}0={whole} l{a}1={whole}"
            }
            (RootScale::LargerUnlessTrivial, _) => "ds{a}v l{a}0={whole} l{a}1={whole}",
        },
        "operand scale" => "dXk",

        // Both take a fraction's digits as an integer, and how many of them follow the point.
        "cut fraction" => "KS{precision}ds{scale}k Il{scale}^/ L{precision}k",
        "exact fraction" => {
            "KS{precision}ds{scale}k s{a} Il{scale}^s{b} l{try scale}x Kl{scale}4*<{own scale} l{a}l{b}/ L{precision}k"
        }
        "try scale" => "l{a}l{b}/l{b}*l{a}!={next scale}",
        "next scale" => "K1+k Kl{scale}4*!<{try scale}",
        _ => return None,
    })
}

fn printing(name: &str, from: &Rules, to: &Rules) -> Option<&'static str> {
    let has_inline = to.has(Op::PrintInline);
    Some(match name {
        "code" => "(1/ 4 4^% 4 4^+ 4 4^%)",
        "low byte" => "l{code}xP",
        "fill characters" => "l{count}:{characters} l{count}1-ds{count}4 8*!>{fill characters}",
        "all bytes" => "(1/d0>{negate} 0s{count} l{split bytes}x)s{junk} l{print bytes}x",
        "split bytes" => "d4 4^%S{digits} l{count}1+s{count} 4 4^/d0<{split bytes}",
        "print bytes" => "L{digits}P l{count}1-ds{count}0<{print bytes}",
        "digit pairs" if has_inline => "Os{output base kept}A A*o(1/)nl{output base kept}o",
        "digit pairs" => "Os{output base kept}A A*o(1/)l{show}xl{output base kept}o",

        // Only `R` tells a number from a string without an error: it ignores a string. A value of one
        // digit or one character prints the same through `a`.
        "low byte or text" => "ds{value}Zs{n} l{value}X0<{value byte} l{value}X0={whole or text}",
        "whole or text" => "l{n}1={one character} l{n}1!={probe}",
        "one character" => "l{value}aP",
        "probe" => {
            "zds{count}ds{depth}ds{b}0<{set aside} 0 1l{value}Rs{a}c l{depth}0<{put back} l{a}0={value byte} l{a}1={value text}"
        }
        "value byte" => "l{value}l{low byte}x",
        "value text" => "l{value}P",

        // Prints a number as the original's `n` would, a digit at a time.
        "show" if has_inline => {
            "Os{radix}4 4*o(ds{value}0={show zero} l{value}0!={show other})l{radix}o"
        }
        "show" => "Os{radix}(ds{value}0={show zero} l{value}0!={show other})",
        "show zero" => "[0]P",
        "show other" => {
            "l{value}0>{show minus} l{value}1/ds{a}0<{show whole} l{value}X0<{show fraction}"
        }
        "show minus" => "[-]P0l{value}-s{value}",
        "show whole" => "0s{count} l{split digits}x l{show digits}x",
        "split digits" => {
            "l{a}l{radix}%S{digits} l{count}1+s{count} l{a}l{radix}/ds{a}0<{split digits}"
        }
        "show digits" => {
            "l{radix}4 4*<{space} L{digits}l{show digit}x l{count}1-ds{count}0<{show digits}"
        }
        "space" => "[ ]P",
        "show digit" => "l{radix}4 4*!<{symbol} l{radix}4 4*<{field}",
        "symbol" if has_inline => "n",
        "symbol" => "d9<{letter}6 8*+P",
        "letter" => "7+",
        "field" => "s{b}l{radix}1-Zs{n} l{field digit}x",
        "field digit" => "l{b}Al{n}1-ds{n}^/A%l{symbol}x l{n}0<{field digit}",
        "show fraction" => "[.]P l{value}d1/-s{a} 1s{count} l{fraction digit}x",
        "fraction digit" if from.output.fraction_digits == FractionDigits::OnePerDecimal => {
            "l{a}l{radix}*d1/dl{show digit}x-s{a} l{count}A*ds{count} Al{value}X^>{more fraction}"
        }
        "fraction digit" => {
            "l{a}l{radix}*d1/dl{show digit}x-s{a} l{count}l{radix}*ds{count} Al{value}X^>{more fraction}"
        }
        "more fraction" => "l{radix}4 4*<{space} l{fraction digit}x",

        // The target's own commands serve for strings, integers and base ten.
        "print" => "dXOA-d**ds{other base}0={plain print} l{other base}0!={show line}",
        "plain print" => "p",
        "show line" => "dl{show}x[\n]P",
        "print inline" => "dXOA-d**ds{other base}0={symbol} l{other base}0!={show}",
        "list" => "zds{depth}0<{list next} l{depth}ds{count}0<{put back}",
        "list next" => "l{print}xS{aside} z0<{list next}",

        // For a target whose `f` would list the registers too.
        "list away" => "ps{junk}z0<{list away}",
        "list packed" => "0s{packed} zds{count}0<{list and pack} l{count}0<{unpack all}",
        "list and pack" => "pl{pack}x z0<{list and pack}",
        "unpack all" => "l{unpack}x l{count}1-ds{count}0<{unpack all}",
        _ => return None,
    })
}

/// Counts levels as the original does. `links` is the running chain's length, `passed` hands it to a
/// tail call, and `leaving` is how many levels a quit has still to leave.
fn control(name: &str, from: &Rules, to: &Rules) -> Option<&'static str> {
    let has_stacks = to.has(Op::PushRegister);
    Some(match name {
        "leave" | "exit" => "q",
        "mark exit" => "1s{exiting}",
        "enter" => "l{passed}1+s{links} 0ds{passed}s{leaving}",
        "cover" if has_stacks => "l{links}S{links}",
        "cover" => "l{chains}s{packed} l{links}l{pack}x l{packed}s{chains}",
        "uncover" if has_stacks => "L{links}s{junk}",
        "uncover" => "l{chains}s{packed} l{unpack}xs{links} l{packed}s{chains}",
        "returned" if from.macros.outer_chains_count_in_full => {
            "l{uncover}x 0s{passed} l{leaving}dl{links}-s{leaving}"
        }
        "returned" => "l{uncover}x 0s{passed} l{leaving}d1-s{leaving}",
        "quit" => "(1/)dl{links}-s{leaving}",
        _ => return None,
    })
}
