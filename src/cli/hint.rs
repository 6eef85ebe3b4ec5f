//! A line of help after a message, for someone at a terminal.

use crate::dialect::{Fault, Op, Profile};
use crate::syntax::{Lexer, Setting};
use crate::toolkit::call::template::Template;
use crate::toolkit::judge::examination::Examiner;
use crate::toolkit::lint::plan::{Goal, Purpose, plan};
use crate::toolkit::rewrite::Route;
use crate::toolkit::source::script::Script;
use crate::toolkit::source::show;

/// What `port` would write for a short command of `home`'s, such as `r`, with operands on the stack.
fn portable_spelling(text: &[u8], home: &Profile, target: &Profile) -> Option<String> {
    let script = Script::new("hint", [b"1 2 3 ", text, b" f"].concat());
    let examiner = Examiner::new(home);
    let route = Route::new(home, std::slice::from_ref(target), false);
    let call = examiner.examine(Template::of_script(&script), 0);
    let plan = plan(&call, &[], Goal::new(&route, Purpose::Port), b"");
    let mut edits = plan
        .changes
        .iter()
        .filter(|change| change.token == Some(6))
        .flat_map(|change| &change.edits);
    let (_, edit) =
        edits.next().filter(|(_, edit)| edit.text.len() <= 24 && plan.taken.is_empty())?;
    Some(show::escape(&edit.text))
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
    let (home, _) = others.first()?;
    let homes =
        show::list(&others.iter().map(|(other, _)| other.name().to_owned()).collect::<Vec<_>>());
    let mut hint =
        format!("`{}` is not in {} but is in {homes}", char::from(text[0]), profile.name());
    if let Some(spelling) = portable_spelling(&text[..1], home, profile) {
        hint += &format!(", and can be written `{spelling}`");
    }
    Some(hint)
}
