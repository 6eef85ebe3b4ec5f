//! Rewrites a call's command line, so that every target runs the same scripts in the same order.

use crate::dialect::Op;
use crate::invocation::Source;
use crate::syntax::Span;
use crate::toolkit::call::template::{Argument, Command, Delivery};
use crate::toolkit::edit::cell;
use crate::toolkit::edit::{self, Edit};
use crate::toolkit::judge::arguments::{ArgumentDifference, difference};
use crate::toolkit::lint::examination::Examination;
use crate::toolkit::lint::migration::Route;

/// No more command lines than this are tried.
const MOST_ATTEMPTS: usize = 1024;

#[derive(Clone)]
pub struct Change {
    pub delivery: Delivery,
    edits: Vec<Edit>,
    /// The words that go into a pipe before the command, if any do.
    feeder: Option<Feeder>,
}

#[derive(Clone)]
struct Feeder {
    /// `echo` or `printf`, and the expressions that it prints.
    printer: Vec<u8>,
    expressions: Vec<Span>,
    /// For `cat`. `None` is its standard input.
    files: Vec<Option<Span>>,
}

/// One way to write an argument: the arguments that it gives, and the edit that makes it so.
type Spelling = (Vec<Argument>, Option<Edit>);

fn plain(words: &[&[u8]]) -> Vec<Argument> {
    words.iter().map(|word| Argument { start: word.to_vec(), part: None }).collect()
}

/// Takes a word out, with the blanks and the continued lines before it.
fn removal(word: &Span, file: &[u8]) -> Edit {
    let mut before = &file[..word.start];
    while let Some(rest) =
        [&b" "[..], b"\t", b"\\\n", b"\\\r\n"].iter().find_map(|blank| before.strip_suffix(*blank))
    {
        before = rest;
    }
    Edit::new(before.len()..word.end, [])
}

/// The first is as it stands.
fn spellings(
    argument: &Argument,
    word: Option<&Span>,
    is_value: bool,
    file: &[u8],
) -> Vec<Spelling> {
    let mut ways = vec![(vec![argument.clone()], None)];
    let Some(word) = word else { return ways };
    let replaced =
        |words: &[&[u8]]| (plain(words), Some(Edit::new(word.clone(), words.join(&b' '))));
    let left_out = (Vec::new(), Some(removal(word, file)));
    let long = [(&b"--expression"[..], &b"-e"[..]), (b"--file", b"-f")]
        .into_iter()
        .find(|(long, _)| file[word.clone()].starts_with(long));
    match (&argument.start[..], long) {
        (b"-", _) if is_value => ways.extend([left_out, replaced(&[b"/dev/stdin"])]),
        _ if is_value => {}
        (b"-", _) => ways.extend([left_out, replaced(&[b"-f", b"-"]), replaced(&[b"/dev/stdin"])]),
        (b"-f", _) => ways.push(left_out),
        (b"--file", _) => ways.extend([left_out, replaced(&[b"-f"])]),
        (text, Some((long, short))) if text == long => ways.push(replaced(&[short])),
        (text, Some((long, short))) if let Some(value) = text.get(long.len() + 1..) => {
            let option = word.start..word.start + long.len() + 1;
            let value = Argument { start: value.to_vec(), part: argument.part };
            ways.push((
                [plain(&[short]), vec![value.clone()]].concat(),
                Some(Edit::new(option.clone(), [short, b" "].concat())),
            ));
            if short == b"-f" {
                ways.push((vec![value], Some(Edit::new(option, []))));
            }
        }
        ([b'-', ..], _) => {}
        _ => ways.push((
            [plain(&[b"-f"]), vec![argument.clone()]].concat(),
            Some(Edit::insertion(word.start, "-f ")),
        )),
    }
    ways
}

fn takes_script(argument: &Argument) -> bool {
    argument.part.is_none()
        && [&b"-e"[..], b"-f", b"--expression", b"--file"].contains(&&argument.start[..])
}

/// The fewest edits after which no target objects. `file` is the text of the shell script.
pub fn mend(call: &Examination, command: &Command, route: &Route, file: &[u8]) -> Option<Change> {
    let template = &call.template;
    let outline = template.outline();
    let values = vec![b"3".to_vec(); template.unknowns.len()];
    let objection = |delivery: &Delivery| {
        let tried = template.fill(&values, &[], delivery).unwrap_or_default();
        let mut differences = call
            .members(route)
            .filter_map(|to| difference([&outline, &tried], [&call.home.rules, &to.rules]));
        differences.find(|found| !matches!(found, ArgumentDifference::IgnoredVariable(_)))
    };
    let unchanged = Change { delivery: template.delivery.clone(), edits: Vec::new(), feeder: None };
    // A file that quits never comes to standard input.
    let quits =
        !call.trials.is_empty() && call.trials.iter().all(|trial| trial.reference.outcome.has_quit);
    match objection(&template.delivery) {
        None => return Some(unchanged),
        Some(ArgumentDifference::RunsInput) if quits => return Some(unchanged),
        Some(_) if command.quoting.is_sealed => return None,
        Some(_) => {}
    }
    let arguments = &template.delivery.arguments;
    let mut choices: Vec<Vec<Spelling>> = Vec::new();
    for (index, argument) in arguments.iter().enumerate() {
        let is_value = index > 0 && takes_script(&arguments[index - 1]);
        choices.push(spellings(argument, command.words[index].as_ref(), is_value, file));
    }
    let end = command.span.end;
    let added = |words: &[&[u8]]| {
        (plain(words), Some(Edit::insertion(end, [b" ", &words.join(&b' ')[..]].concat())))
    };
    choices.push(vec![
        (Vec::new(), None),
        added(&[b"-"]),
        added(&[b"-f", b"-"]),
        added(&[b"/dev/stdin"]),
    ]);
    let ignores_input =
        command.inherits_input && template.gap.is_none() && !call.analysis.uses(Op::ReadLine);
    let attempt = |mut number: usize| {
        let mut change = Change {
            delivery: Delivery { arguments: Vec::new(), ..template.delivery.clone() },
            ..unchanged.clone()
        };
        for ways in &choices {
            let (arguments, edit) = &ways[number % ways.len()];
            change.delivery.arguments.extend(arguments.iter().cloned());
            change.edits.extend(edit.clone());
            number /= ways.len();
        }
        match objection(&change.delivery) {
            None => Some(change),
            Some(ArgumentDifference::RunsInput) if ignores_input => {
                change.delivery.input = Some(Vec::new());
                change.edits.push(Edit::insertion(end, " </dev/null"));
                closes_well(call, route, &change.delivery).then_some(change)
            }
            Some(_) => None,
        }
    };
    let count = choices
        .iter()
        .fold(1usize, |count, ways| count.saturating_mul(ways.len()))
        .min(MOST_ATTEMPTS);
    (0..count)
        .filter_map(attempt)
        .min_by_key(|change| change.edits.len())
        .or_else(|| through_pipe(call, command, file))
}

/// Whether no target objects, once the source too is given no input.
fn closes_well(call: &Examination, route: &Route, delivery: &Delivery) -> bool {
    let values = vec![b"3".to_vec(); call.template.unknowns.len()];
    let own = Delivery { input: Some(Vec::new()), ..call.template.delivery.clone() };
    let [own, tried] = [&own, delivery]
        .map(|delivery| call.template.fill(&values, &[], delivery).unwrap_or_default());
    call.members(route).all(|to| {
        matches!(
            difference([&own, &tried], [&call.home.rules, &to.rules]),
            None | Some(ArgumentDifference::IgnoredVariable(_))
        )
    })
}

/// Every dc runs its standard input, so `echo` and `cat` can give it all its scripts.
fn through_pipe(call: &Examination, command: &Command, file: &[u8]) -> Option<Change> {
    let template = &call.template;
    let outline = template.outline();
    let sources = outline.plan(&call.home.rules).sources();
    if !command.can_be_piped
        || template.gap.is_some()
        || call.analysis.uses(Op::ReadLine)
        || command.is_piped != sources.contains(&Source::Input)
    {
        return None;
    }
    let mut expressions = Vec::new();
    let mut named = Vec::new();
    let mut edits = Vec::new();
    for (argument, word) in template.delivery.arguments.iter().zip(&command.words) {
        let word = word.as_ref()?;
        edits.push(removal(word, file));
        let option = [&b"--expression="[..], b"--file=", b"-e", b"-f"]
            .into_iter()
            .find(|option| argument.start.starts_with(option))
            .unwrap_or_default();
        let value = word.start + option.len()..word.end;
        match argument.part {
            _ if takes_script(argument) || argument.start == b"-" => {}
            _ if !file[word.clone()].starts_with(option) => return None,
            Some(part) => expressions.push((value, part)),
            None if option.is_empty() && argument.start.starts_with(b"-") => return None,
            None => named.push((&argument.start[option.len()..], value)),
        }
    }
    let mut files = Vec::new();
    let mut input = Vec::new();
    let mut parts = expressions.iter().map(|(_, part)| *part);
    for source in &sources {
        match source {
            Source::Expression(_) => input.push(parts.next()?),
            Source::File(name) => {
                input.push(template.delivery.files.iter().find(|(known, _)| known == name)?.1)
            }
            _ => input.extend(template.delivery.input.as_ref()?),
        }
        files.push(match source {
            Source::File(name) => Some(named.iter().find(|(known, _)| known == name)?.1.clone()),
            _ => None,
        });
    }
    files.dedup_by(|a, b| a.is_none() && b.is_none());
    if files.iter().filter(|file| file.is_none()).count() > 1
        || command.is_piped && !expressions.is_empty()
    {
        return None;
    }
    let is_plain = |part: usize| {
        let text = &template.text[template.parts[part].span.clone()];
        !text.contains(&b'\\') && !text.starts_with(b"-")
    };
    let printer = if matches!(expressions[..], [(_, part)] if is_plain(part)) {
        &b"echo"[..]
    } else {
        b"printf '%s\\n'"
    };
    let feeder = Feeder {
        printer: command.quoting.shell_code(printer)?,
        expressions: expressions.into_iter().map(|(word, _)| word).collect(),
        files,
    };
    Some(Change {
        delivery: Delivery { input: Some(input), ..Delivery::default() },
        edits,
        feeder: Some(feeder),
    })
}

impl Change {
    pub fn is_empty(&self) -> bool {
        self.edits.is_empty()
    }

    /// The edits of the shell script that make this change, together with `others`, which change the text.
    pub fn with(&self, mut others: Vec<Edit>, command: &Command, file: &[u8]) -> Option<Vec<Edit>> {
        if let Some(Feeder { printer, expressions, files }) = &self.feeder {
            let mut words = Vec::new();
            if !expressions.is_empty() {
                words.push(printer.clone());
                for word in expressions {
                    let inside = others.extract_if(.., |edit| {
                        word.start <= edit.span.start && edit.span.end <= word.end
                    });
                    words.push(edit::apply(
                        &file[word.clone()],
                        &inside.map(|edit| edit.moved(word.start, 0)).collect::<Vec<_>>(),
                    )?);
                }
                words.push(b"|".to_vec());
            }
            if files.iter().any(Option::is_some) {
                words.push(b"cat".to_vec());
                words.extend(
                    files
                        .iter()
                        .map(|name| name.clone().map_or(b"-".to_vec(), |name| file[name].to_vec())),
                );
                words.push(b"|".to_vec());
            }
            words.push(Vec::new());
            others.push(Edit::insertion(command.span.start, words.join(&b' ')));
        }
        others.extend(self.edits.iter().cloned());
        Some(others)
    }
}

/// `dc -e` in place of old BusyBox's operands, where whole numbers give what floating point did.
pub fn for_old_operands(command: &Command, file: &[u8]) -> Option<Edit> {
    let cells = command.old_operands.as_ref()?;
    let words: Vec<Option<Vec<u8>>> = cells.split(|cell| cell.is(b' ')).map(cell::known).collect();
    let number =
        |index: Option<usize>| str::from_utf8(words[index?].as_ref()?).ok()?.parse::<u64>().ok();
    let is_exact = |index: usize| {
        number(index.checked_sub(2))
            .zip(number(index.checked_sub(1)))
            .is_some_and(|(a, b)| a.checked_rem(b) == Some(0))
    };
    let is_cut =
        (0..words.len()).any(|index| words[index].as_deref() == Some(b"/") && !is_exact(index));
    let is_known = cells.iter().all(|cell| b"0123456789 +-*/%^pf".contains(&cell.byte));
    let written = cells
        .iter()
        .flat_map(|cell| cell.known().map_or(file[cell.span.clone()].to_vec(), |byte| vec![byte]));
    let replacement: Vec<u8> = b"-e \"".iter().copied().chain(written).chain(*b"\"").collect();
    let first = command.words.iter().map(Option::as_ref).collect::<Option<Vec<_>>>()?[0];
    (is_known && !is_cut && !command.quoting.is_sealed)
        .then(|| Edit::new(first.start..command.span.end, replacement))
}
