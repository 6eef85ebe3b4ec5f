//! A line of help after a message, for someone at a terminal.

use crate::dialect::{Fault, Op, Profile, Rules};
use crate::syntax::{Lexer, Setting};
use crate::toolkit::source::show;

/// How to write an operation where it is missing, using registers `a` and `b`.
pub fn portable_spelling(op: Op, target: &Rules) -> Option<&'static str> {
    let has_stacks = target.has(Op::PushRegister) && target.has(Op::PopRegister);
    Some(match op {
        Op::Swap if has_stacks => "SaSbLaLb",
        Op::Swap => "sasblalb",
        Op::DivideWithRemainder if has_stacks => "SaSb lbla/ LbLa%",
        Op::DivideWithRemainder => "sasb lbla/ lbla%",
        Op::ModularPower if has_stacks => "Sa^La%",
        Op::ModularPower => "sa^la%",
        Op::Comment => "[text]sa",
        Op::IfNotLess => "1+>r",
        Op::IfNotGreater => "1-<r",
        Op::IfNotEqual => "-d*0<r",
        _ => return None,
    })
}

/// For a typed line that was meant for some other calculator.
pub fn line_hint(line: &[u8]) -> Option<&'static str> {
    let line = str::from_utf8(line).ok()?.trim();
    if ["help", "exit"].iter().any(|word| line.eq_ignore_ascii_case(word)) {
        return Some(
            "`2 3 + p` prints 5, `f` shows the stack and `q` quits; `man dc` has the rest",
        );
    }
    let is_number = |text: &str| {
        !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
    };
    let terms = || line.trim_end_matches(['=', 'p']).split(['+', '-', '*', '/', '%', '^']);
    (terms().count() > 1 && terms().all(|term| is_number(term.trim_matches([' ', '(', ')']))))
        .then_some("the operator comes after its operands, and `p` prints: write `2 3 + p`")
}

/// `text` starts at the command that drew `fault`.
pub fn hint(profile: &Profile, limits_lifted: bool, fault: Fault, text: &[u8]) -> Option<String> {
    let rules = &profile.rules;
    match (fault, text) {
        (Fault::UnknownCommand, _) => missing_command(profile, text),
        (Fault::StackEmpty, [b'-', rest @ ..]) if rest.first().is_some_and(u8::is_ascii_digit) => {
            let digits: String = rest
                .iter()
                .take_while(|byte| byte.is_ascii_digit())
                .map(|&digit| char::from(digit))
                .collect();
            Some(format!("`-` subtracts; a negative number is written `_{digits}`"))
        }
        (Fault::StrayPoint, _) => Some(format!("{} has only integers", profile.name())),
        _ if limits_lifted => None,
        _ => rules.limits.behind(fault).map(|limit| {
            format!("{}'s limit here is {}; --no-limits lifts it", profile.name(), limit.0)
        }),
    }
}

fn missing_command(profile: &Profile, text: &[u8]) -> Option<String> {
    let meaning = |other: &Profile| {
        Lexer::new(&other.rules, false).token(&mut &*text, 0, Setting::default())?.kind.op()
    };
    let having = |profiles: Vec<Profile>| -> Vec<(Profile, Op)> {
        profiles.into_iter().filter_map(|other| meaning(&other).map(|op| (other, op))).collect()
    };
    let mut others = having(Profile::compared_by_default());
    if others.is_empty() {
        others = having(Profile::built_in());
    }
    let (_, op) = others.first()?;
    let homes =
        show::list(&others.iter().map(|(other, _)| other.name().to_owned()).collect::<Vec<_>>());
    let mut hint =
        format!("`{}` is not in {} but is in {homes}", char::from(text[0]), profile.name());
    if let Some(spelling) = portable_spelling(*op, &profile.rules) {
        hint += &format!(", and can be written `{spelling}`");
    }
    Some(hint)
}
