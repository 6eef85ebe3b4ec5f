//! Why two dialects' runs of a call differ, in plain sentences.

use super::rules;
use crate::dialect::Profile;
use crate::machine::DefectHit;
use crate::toolkit::analysis::{Premises, analyse};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Outcome};
use crate::toolkit::judge::divergence::Divergence;
use crate::toolkit::judge::first_message;
use crate::toolkit::profiles::keys::{self, Key, KeyTable};
use crate::toolkit::profiles::targets::name;
use crate::toolkit::report::finding::Code;
use crate::toolkit::rewrite::{Migration, Route, Surroundings};

/// For the differences that no rule speaks of: how their keys start, and the sentence. The first that fits is taken.
const SENTENCES: [(&str, &str); 7] = [
    (
        "errors.end_run status.",
        "an error ends the run in only one of {from} and {to}: `1 0/ 2p` prints 2 in one dc, and nothing in another",
    ),
    (
        "errors.abandon_macros",
        "an error ends the running macros in only one of {from} and {to}: `[1 0/ 2p]x` prints 2 in one dc, and nothing in another",
    ),
    (
        "errors. arguments.",
        "a command that fails leaves other values behind in {to}: `1 0/ f` lists both operands in one dc, and neither in another",
    ),
    (
        "limits. defects.",
        "only one of {from} and {to} has room for this, as an old dc has none for `100k` or for 100 nested macros",
    ),
    (
        "input.",
        "`?` reads otherwise in {to}: at the end of the input it does nothing in one dc, and fails in another",
    ),
    (
        "syntax.checked",
        "only one of {from} and {to} finds bad syntax before it runs the line: `1p g` prints 1 in one dc, and nothing in another",
    ),
    (
        "syntax. commands.",
        "this text is read otherwise in {to}, as `1.2.3` is two numbers in one dc and one in another",
    ),
];
const LAYOUT_SENTENCES: [(&str, &str); 5] = [
    (
        "output.width output.line_break output.wrap output.column",
        "a long number, such as that of `2 300^p`, is broken into other lines in {to}",
    ),
    (
        "output.indent output.sign_column",
        "a value starts in another column in {to}: `5p` prints blanks before the 5 in one dc, and none in another",
    ),
    (
        "output.leading_zero",
        "a fraction starts otherwise in {to}: `.5p` prints .5 in one dc, and 0.5 in another",
    ),
    (
        "output.space_",
        "the digits of a large base, as in `100o 1234p`, have other blanks round them in {to}",
    ),
    (
        "output.after_shell",
        "only one of {from} and {to} prints a `!` when a shell command, such as `!true`, ends",
    ),
];

fn sentence(table: &[(&str, &str)], key: &Key, [from, to]: [&Profile; 2]) -> Option<String> {
    let key = key.to_string();
    let (_, text) =
        table.iter().find(|(starts, _)| starts.split(' ').any(|start| key.starts_with(start)))?;
    Some(text.replace("{from}", &name(from)).replace("{to}", &name(to)))
}

/// The first dialect with one key of the second's, under the second's name.
fn with_one_key(key: &Key, [from, to]: [&Profile; 2]) -> Option<Profile> {
    let mut table = KeyTable::of(&from.rules);
    table.copy(key, &KeyTable::of(&to.rules));
    let mut changed = to.clone();
    changed.rules = table.rules()?;
    changed.rules.about.program.clear();
    Some(changed)
}

/// `key` is the one that is responsible for the divergence.
pub fn of_divergence(
    call: &Call,
    dialects @ [from, to]: [&Profile; 2],
    divergence: &Divergence,
    key: Option<&Key>,
    outcomes: [&Outcome; 2],
) -> Option<String> {
    if key.is_some_and(|key| key.to_string() == "defects.known") {
        return [1, 0].into_iter().find_map(|side| {
            let hit = outcomes[side].defects.iter().find(|hit| matches!(hit, DefectHit::Defect(_)));
            Some(hit?.describe(&name(dialects[side])))
        });
    }
    let plan = call.plan(&from.rules);
    let extended_names = plan.invocation.extended_names;
    let premises = Premises { extended_names, ..Premises::default() };
    let analysis = analyse(&from.rules, &plan.script().listing(&from.rules).text, premises);
    let token = analysis.item_at(divergence.span.start).map(|item| item.offset());
    let by_rule = |to: &Profile| {
        let route = Route::new(from, std::slice::from_ref(to), extended_names);
        let migration = Migration::new(&analysis, &from.rules, &route, Surroundings::default());
        let mut matches = rules::find(&migration, true);
        matches.retain(|found| {
            found.token == token
                && !matches!(
                    found.code,
                    Code::Unexamined | Code::NotACommand | Code::PossibleDefect
                )
        });
        Some(matches.into_iter().min_by_key(|found| !found.is_error())?.message)
    };
    key.and_then(|key| by_rule(&with_one_key(key, dialects)?))
        .or_else(|| sentence(&SENTENCES, key?, dialects))
        .or_else(|| by_rule(to))
}

/// For runs that print the same values.
pub fn of_layout(
    call: &Call,
    dialects @ [from, to]: [&Profile; 2],
    conditions: Conditions,
    [own, theirs]: [&Outcome; 2],
) -> Vec<String> {
    let tables = dialects.map(|dialect| KeyTable::of(&dialect.rules));
    let shows = |key: &Key| {
        let run = |changed: Profile| call.run(&changed.rules, conditions.without_shell());
        tables[0].get(key) != tables[1].get(key)
            && own.transcript.stdout != theirs.transcript.stdout
            && with_one_key(key, dialects)
                .is_some_and(|changed| run(changed).transcript != own.transcript)
    };
    let said = |key: Key| sentence(&LAYOUT_SENTENCES, &key, dialects).filter(|_| shows(&key));
    let mut sentences: Vec<String> = keys::all(&[]).into_iter().filter_map(said).collect();
    sentences.sort();
    sentences.dedup();
    let messages = [first_message(own, from), first_message(theirs, to)];
    let [from, to] = dialects.map(name);
    sentences.extend(match messages {
        [Some(a), Some(b)] if a != b => Some(format!("{from} says `{a}`, and {to} says `{b}`")),
        [Some(a), None] => Some(format!("only {from} has an error: `{a}`")),
        [None, Some(b)] => Some(format!("only {to} has an error: `{b}`")),
        _ => (own.transcript.stderr != theirs.transcript.stderr)
            .then(|| format!("{to} gives other warnings or messages, or sends them elsewhere")),
    });
    let [a, b] = [own, theirs].map(|outcome| outcome.transcript.status);
    sentences.extend((a != b).then(|| format!("{from} ends with status {a}, and {to} with {b}")));
    sentences
}
