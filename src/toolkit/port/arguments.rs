//! Rewrites a call's arguments, so that the target runs the same scripts in the same order.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

use crate::dialect::Switch;
use crate::syntax::Span;
use crate::toolkit::differences::migration::Route;
use crate::toolkit::running::call::{Call, flattened, foreign_option};
use crate::toolkit::shell::text::{Cell, Quotes, sketch};
use crate::toolkit::shell::{ShellCall, Stdin, Word};

/// What replaces some bytes of the shell script.
pub type Edit = (Span, Vec<u8>);

/// One way to write an argument: the words that it gives, and the edit that makes it so.
type Spelling = (Vec<OsString>, Option<Edit>);

fn words(texts: &[&[u8]]) -> Vec<OsString> {
    texts.iter().map(|text| OsString::from_vec(text.to_vec())).collect()
}

/// The word with the blanks before it.
fn with_blanks(word: &Word, file: &[u8]) -> Span {
    word.span.start
        - file[..word.span.start].iter().rev().take_while(|byte| b" \t".contains(byte)).count()
        ..word.span.end
}

/// The first is as it stands.
fn spellings(word: &Word, is_value: bool, file: &[u8]) -> Vec<Spelling> {
    let (text, written, start) =
        (sketch(&word.cells, 1), &file[word.span.clone()], word.span.start);
    let replaced = |texts: &[&[u8]]| (words(texts), Some((word.span.clone(), texts.join(&b' '))));
    let mut ways = vec![(words(&[&text]), None)];
    let long = [(&b"--expression"[..], &b"-e"[..]), (b"--file", b"-f")]
        .into_iter()
        .find(|(long, _)| written.starts_with(long));
    match (&text[..], long) {
        (b"-", _) if is_value => ways.push(replaced(&[b"/dev/stdin"])),
        _ if is_value => {}
        (b"-", _) => ways.extend([
            (Vec::new(), Some((with_blanks(word, file), Vec::new()))),
            replaced(&[b"-f", b"-"]),
            replaced(&[b"/dev/stdin"]),
        ]),
        (_, Some((long, short))) if text == long => ways.push(replaced(&[short])),
        (_, Some((long, short))) => ways.push((
            words(&[short, &text[long.len() + 1..]]),
            Some((start..start + long.len() + 1, [short, b" "].concat())),
        )),
        ([b'-', ..], _) => {}
        _ => ways.push((words(&[b"-f", &text]), Some((start..start, b"-f ".to_vec())))),
    }
    if !is_value && (text == b"-f" || text == b"--file") {
        ways.push((Vec::new(), Some((with_blanks(word, file), Vec::new()))));
    }
    ways
}

/// The fewest edits after which the target has no objection. `reads_lines` is whether the program has a `?`.
pub fn mend(call: &ShellCall, route: &Route, file: &[u8], reads_lines: bool) -> Option<Vec<Edit>> {
    let (from, to, own) = (&route.from.rules, route.invoked(), call.sketch());
    let objections = call.objections(&own, [from, to], &route.to_name);
    if objections.iter().all(|finding| finding.code.is_note()) {
        return Some(Vec::new());
    } else if call.quoting.quotes == Quotes::Sealed
        || call
            .variables
            .keys()
            .any(|name| from.variables.contains_key(name) && !to.variables.contains_key(name))
    {
        return None;
    }
    let is_value = |index: usize| {
        index > 0
            && ["-e", "-f", "--expression", "--file"]
                .iter()
                .any(|option| own.arguments[index - 1] == *option)
    };
    let mut choices: Vec<Vec<Spelling>> = call
        .arguments
        .iter()
        .enumerate()
        .map(|(index, word)| spellings(word, is_value(index), file))
        .collect();
    let end = call.span.end;
    let added =
        |texts: &[&[u8]]| (words(texts), Some((end..end, [b" ", &texts.join(&b' ')[..]].concat())));
    choices.push(vec![
        (Vec::new(), None),
        added(&[b"-"]),
        added(&[b"-f", b"-"]),
        added(&[b"/dev/stdin"]),
    ]);
    let wanted = flattened(&own.read(from).1.sources);
    let can_close_input = matches!(call.stdin, Stdin::Inherited) && !reads_lines;
    let attempt = |mut number: usize| {
        let mut chosen: Vec<&Spelling> = Vec::new();
        for ways in &choices {
            chosen.push(&ways[number % ways.len()]);
            number /= ways.len();
        }
        let tried = Call {
            arguments: chosen.iter().flat_map(|(words, _)| words.clone()).collect(),
            ..own.clone()
        };
        let (_, invocation) = tried.read(to);
        let mut edits: Vec<Edit> = chosen.iter().filter_map(|(_, edit)| edit.clone()).collect();
        match flattened(&invocation.sources).strip_prefix(&wanted[..])? {
            [] => {}
            [_] if can_close_input => edits.push((end..end, b" </dev/null".to_vec())),
            _ => return None,
        }
        let is_same = invocation.extended_names == own.read(from).1.extended_names;
        (is_same && invocation.mistake.is_none() && foreign_option(to, &tried.arguments).is_none())
            .then_some(edits)
    };
    let count =
        choices.iter().fold(1usize, |count, ways| count.saturating_mul(ways.len())).min(4096);
    (0..count)
        .filter_map(attempt)
        .min_by_key(Vec::len)
        .or_else(|| through_pipe(call, route, file).filter(|_| can_close_input))
}

/// For a target with no `-e`: the expressions go to its standard input.
fn through_pipe(call: &ShellCall, route: &Route, file: &[u8]) -> Option<Vec<Edit>> {
    let has_option = route.to.rules.options.values().any(|switch| *switch == Switch::Expression);
    let escapes = "\\".repeat(1 << call.quoting.backquotes);
    let mut edits =
        vec![(call.span.start..call.name.end, format!("printf '%s{escapes}n'").into_bytes())];
    let mut words = call.arguments.iter();
    while let Some(word) = words.next() {
        match &file[word.span.clone()] {
            b"-e" | b"--expression" => {
                edits.push((with_blanks(word, file), words.next().map(|_| Vec::new())?))
            }
            long if long.starts_with(b"--expression=") => {
                edits.push((word.span.start..word.span.start + "--expression=".len(), Vec::new()))
            }
            [b'-', b'e', ..] => edits.push((word.span.start..word.span.start + 2, Vec::new())),
            _ => return None,
        }
    }
    edits.push((
        call.span.end..call.span.end,
        [b" | ", &file[call.span.start..call.name.end]].concat(),
    ));
    (!has_option).then_some(edits)
}

/// `dc -e` in place of old BusyBox's operands, where whole numbers give what floating point did.
pub fn for_old_operands(call: &ShellCall, cells: &[Cell], file: &[u8]) -> Option<Edit> {
    let text = sketch(cells, b'1');
    let constants: Vec<Option<u64>> = String::from_utf8_lossy(&sketch(cells, b'?'))
        .split(' ')
        .map(|word| word.parse().ok())
        .collect();
    let is_exact = |index: usize| matches!(constants[..index], [.., Some(a), Some(b)] if a.checked_rem(b) == Some(0));
    let is_cut = text
        .split(|&byte| byte == b' ')
        .enumerate()
        .any(|(index, word)| word == b"/" && !is_exact(index));
    let is_known = text.iter().all(|byte| b"0123456789 +-*/%^pf".contains(byte));
    let written = cells
        .iter()
        .flat_map(|cell| cell.byte.map_or(file[cell.span.clone()].to_vec(), |byte| vec![byte]));
    let replacement: Vec<u8> = b"-e \"".iter().copied().chain(written).chain(*b"\"").collect();
    (is_known && !is_cut && call.quoting.quotes != Quotes::Sealed)
        .then(|| (call.arguments[0].span.start..call.span.end, replacement))
}
