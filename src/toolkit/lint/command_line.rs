//! The rules for a call's command line, so that every target runs the same scripts in the same order.

use super::runs::Observation;
use crate::dialect::{Op, Switch};
use crate::invocation::Source;
use crate::syntax::Span;
use crate::toolkit::analysis::Content;
use crate::toolkit::call::template::{Argument, Command, Delivery};
use crate::toolkit::edit::{Edit, cell};
use crate::toolkit::judge::arguments::ArgumentDifference::{self, *};
use crate::toolkit::judge::arguments::difference;
use crate::toolkit::judge::examination::Examination;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::rewrite::Route;
use crate::toolkit::source::show;

/// A command line that is being rewritten.
#[derive(Clone)]
struct Line<'l> {
    call: &'l Examination<'l>,
    command: &'l Command,
    /// The text of the shell script.
    file: &'l [u8],
    delivery: Delivery,
    /// For each argument, its word in the file, unless that has been edited or a variable gives it.
    words: Vec<Option<Span>>,
    edits: Vec<Edit>,
}

struct Rule {
    matches: fn(&ArgumentDifference) -> bool,
    advice: &'static str,
    /// Gives `None` if the rule does not hold.
    writes: fn(&mut Line) -> Option<()>,
}

/// For each objection in turn, the first of these that holds is applied. Failing that, the call becomes a pipeline.
const RULES: [Rule; 6] = [
    Rule {
        matches: |_| true,
        advice: "leave it out: with no file, dc reads standard input",
        writes: |line| line.drop_dash(),
    },
    Rule {
        matches: |found| matches!(found, MissingOption(word) if word.starts_with(b"--")),
        advice: "use the short option",
        writes: |line| line.shorten_option(),
    },
    Rule {
        matches: |found| matches!(found, MissingOption(word) if word == b"-f"),
        advice: "name the file without `-f`",
        writes: |line| line.position(b"-f").and_then(|index| line.replace(index, &[])),
    },
    Rule {
        matches: |found| *found == RunsInput,
        advice: "add `</dev/null`",
        writes: |line| line.close_input(),
    },
    Rule {
        matches: |found| matches!(found, SkipsInput | DashIsFile),
        advice: "write `-f -`",
        writes: |line| line.dash_operand().and_then(|index| line.replace(index, &[b"-f", b"-"])),
    },
    Rule {
        matches: |found| *found == DashIsFile,
        advice: "write `/dev/stdin`",
        // A dc may read a file to its end before it runs any of it, so nothing must be waiting for an answer.
        writes: |line| {
            line.delivery
                .input
                .clone()
                .and(line.position(b"-"))
                .and_then(|index| line.replace(index, &[b"/dev/stdin"]))
        },
    },
];

/// What the targets make of the command line, for a route with one target.
pub fn findings(call: &Examination, route: &Route, observations: &[Observation]) -> Vec<Finding> {
    let Some(command) = &call.template.command else { return Vec::new() };
    if let Some(finding) = old_operands(command) {
        return vec![finding];
    }
    let outline = call.template.outline();
    let seen = observations
        .iter()
        .find_map(|seen| Some((seen.first.judgement.arguments.clone()?, seen.code)));
    let read = || {
        call.members(route).find_map(|to| difference([&outline; 2], [&call.home.rules, &to.rules]))
    };
    let found = seen.or_else(|| read().filter(|_| call.runs.is_empty()).zip(Some(Code::Call)));
    let described = found.map(|(difference, code)| {
        let code = match difference {
            SkipsInput if command.inherits_input => Code::Control,
            IgnoredVariable(_) if call.runs.is_empty() => Code::Layout,
            _ if code.is_note() => code,
            _ => Code::Call,
        };
        let word = difference.word().and_then(|word| {
            command.words[outline.arguments.iter().position(|known| known == word)?].clone()
        });
        let finding = Finding::new(
            code,
            word.unwrap_or(call.name()),
            difference.describe(&route.targets.name),
        );
        Finding { is_about_arguments: !matches!(difference, IgnoredVariable(_)), ..finding }
    });
    let gap = call.template.gap.as_ref().map(|gap| {
        Finding::new(Code::Unexamined, call.name(), format!("this call is not examined: {gap}"))
    });
    described.into_iter().chain(gap).collect()
}

/// How the text is to reach dc, and the finding with the edits for that. `None` if the command line can stay.
pub fn change(
    call: &Examination,
    findings: &[Finding],
    route: &Route,
    file: &[u8],
) -> Result<Option<(Delivery, Finding)>, &'static str> {
    let reason = findings.iter().find(|finding| finding.is_about_arguments && finding.is_error());
    let (Some(command), Some(reason)) = (&call.template.command, reason) else { return Ok(None) };
    let line = Line {
        call,
        command,
        file,
        delivery: call.template.delivery.clone(),
        words: command.words.clone(),
        edits: Vec::new(),
    };
    let (line, advice) = if command.old_operands.is_some() {
        let edit = modern_operands(command, file)
            .filter(|_| route.targets.all(|to| to.options.get("-e") == Some(&Switch::Expression)));
        let edit = edit.ok_or(
            "old BusyBox worked its operands out in floating point; choose a precision, and \
             write `dc -e`",
        )?;
        (Line { edits: vec![edit], ..line }, reason.help.clone().unwrap_or_default())
    } else {
        let piped = || line.through_pipe().filter(|piped| piped.objection(route).is_none());
        let by_rules = line.clone().by_rules(route, RULES.len());
        let found =
            by_rules.or_else(|| Some((piped()?, "give dc all its text through a pipe".to_owned())));
        found
            .filter(|_| !command.quoting.is_sealed)
            .ok_or("no one command line suits every target here")?
    };
    let edits = line.edits.into_iter().map(|edit| (call.file, edit)).collect();
    Ok(Some((line.delivery, Finding { edits, ..reason.clone().help(advice) })))
}

impl Line<'_> {
    /// The first way in which a target takes it otherwise than the source took the original.
    fn objection(&self, route: &Route) -> Option<ArgumentDifference> {
        let Examination { template, analysis, home, .. } = self.call;
        let values = vec![b"3".to_vec(); template.unknowns.len()];
        let is_closed =
            self.delivery.input == Some(Vec::new()) && template.delivery.input.is_none();
        let own = Delivery {
            input: if is_closed { Some(Vec::new()) } else { template.delivery.input.clone() },
            ..template.delivery.clone()
        };
        let [own, tried] = [&own, &self.delivery]
            .map(|delivery| template.fill(&values, &[], delivery).unwrap_or_default());
        // A file that quits never comes to standard input.
        let quits = analysis.code[&None].items().any(|item| item.op() == Some(Op::Quit));
        let mut differences = self
            .call
            .members(route)
            .filter_map(|to| difference([&own, &tried], [&home.rules, &to.rules]));
        differences
            .find(|found| !(matches!(found, IgnoredVariable(_)) || quits && *found == RunsInput))
    }

    fn by_rules(self, route: &Route, steps: usize) -> Option<(Self, String)> {
        let Some(objection) = self.objection(route) else { return Some((self, String::new())) };
        RULES.iter().filter(|rule| steps > 0 && (rule.matches)(&objection)).find_map(|rule| {
            let mut line = self.clone();
            (rule.writes)(&mut line)?;
            let (line, more) = line.by_rules(route, steps - 1)?;
            Some((
                line,
                if more.is_empty() {
                    rule.advice.to_owned()
                } else {
                    format!("{}, and {more}", rule.advice)
                },
            ))
        })
    }

    fn position(&self, word: &[u8]) -> Option<usize> {
        self.delivery
            .arguments
            .iter()
            .position(|argument| argument.part.is_none() && argument.start == word)
    }

    fn dash_operand(&self) -> Option<usize> {
        self.position(b"-")
            .filter(|&index| index == 0 || !takes_script(&self.delivery.arguments[index - 1]))
    }

    /// Writes these words for an argument. With none, the blanks and the continued lines before it go too.
    fn replace(&mut self, index: usize, words: &[&[u8]]) -> Option<()> {
        let mut span = self.words[index].clone()?;
        while let Some(blank) = [&b" "[..], b"\t", b"\\\n", b"\\\r\n"]
            .iter()
            .find(|blank| words.is_empty() && self.file[..span.start].ends_with(blank))
        {
            span.start -= blank.len();
        }
        self.edits.push(Edit::new(span, words.join(&b' ')));
        let arguments = words.iter().map(|word| Argument { start: word.to_vec(), part: None });
        self.delivery.arguments.splice(index..=index, arguments);
        self.words.splice(index..=index, words.iter().map(|_| None));
        Some(())
    }

    fn drop_dash(&mut self) -> Option<()> {
        let outline = self.call.template.outline();
        (outline.plan(&self.call.home.rules).sources() == [Source::Input]).then_some(())?;
        let is_dash =
            |argument: &Argument| [&b"-"[..], b"-f-", b"--file=-"].contains(&&argument.start[..]);
        let index = self.delivery.arguments.iter().position(is_dash)?;
        self.replace(index, &[])?;
        let option =
            index.checked_sub(1).filter(|&before| takes_script(&self.delivery.arguments[before]));
        option.map_or(Some(()), |option| self.replace(option, &[]))
    }

    fn shorten_option(&mut self) -> Option<()> {
        let is_long = |argument: &Argument| {
            argument.start.starts_with(b"--expression") || argument.start.starts_with(b"--file")
        };
        let index = self.delivery.arguments.iter().position(is_long)?;
        let Argument { start, part } = self.delivery.arguments[index].clone();
        let short = [b'-', start[2]];
        let Some(equals) = start.iter().position(|&byte| byte == b'=') else {
            return self.replace(index, &[&short]);
        };
        let word = self.words[index]
            .clone()
            .filter(|word| self.file[word.clone()].starts_with(&start[..=equals]))?;
        self.edits
            .push(Edit::new(word.start..word.start + equals + 1, [&short[..], b" "].concat()));
        let arguments = [
            Argument { start: short.to_vec(), part: None },
            Argument { start: start[equals + 1..].to_vec(), part },
        ];
        self.delivery.arguments.splice(index..=index, arguments);
        self.words.splice(index..=index, [None, None]);
        Some(())
    }

    fn close_input(&mut self) -> Option<()> {
        let Examination { template, analysis, .. } = self.call;
        let ignores_input =
            self.command.inherits_input && template.gap.is_none() && !analysis.runs_unknown_code;
        (ignores_input && self.delivery.input.replace(Vec::new()).is_none()).then_some(())?;
        self.edits.push(Edit::insertion(self.command.span.end, " </dev/null"));
        Some(())
    }

    /// Every dc runs its standard input, so `echo` and `cat` can give it all its scripts. The expressions
    /// stay where they are, and the words around them change.
    fn through_pipe(&self) -> Option<Self> {
        let Examination { template, analysis, home, .. } = self.call;
        let sources = template.outline().plan(&home.rules).sources();
        let is_fed = self.command.is_piped == sources.contains(&Source::Input);
        (self.command.can_be_piped && is_fed && !analysis.uses(Op::ReadLine)).then_some(())?;
        let mut values = Vec::new();
        for (argument, word) in template.delivery.arguments.iter().zip(&self.command.words) {
            let word = word.as_ref()?;
            let option = [&b"--expression="[..], b"--file=", b"-e", b"-f"]
                .into_iter()
                .find(|option| argument.start.starts_with(option));
            let value = &argument.start[option.map_or(0, <[u8]>::len)..];
            if !self.file[word.clone()].starts_with(option.unwrap_or_default())
                || value.starts_with(b"-") && value != b"-"
            {
                return None;
            } else if !takes_script(argument) && value != b"-" {
                values.push((
                    word.start + option.map_or(0, <[u8]>::len)..word.end,
                    argument.part,
                    value,
                ));
            }
        }
        let has_only_numbers = template.gap.is_none()
            && analysis
                .holes
                .iter()
                .all(|hole| matches!(hole.content, Content::Number | Content::Operand));
        let ends_line =
            |part: usize| template.text[template.parts[part].span.clone()].ends_with(b"\n");
        // Each piece of the pipeline: a command, and a word that stays in place or is copied.
        let mut pieces: Vec<(&[u8], Option<Span>)> = Vec::new();
        let mut input = Vec::new();
        let mut expressions = values.iter().filter_map(|(word, part, _)| Some((word, (*part)?)));
        for (index, source) in sources.iter().enumerate() {
            let parts = match source {
                Source::Expression(_) => {
                    let (word, part) = expressions.next()?;
                    let text = &template.text[template.parts[part].span.clone()];
                    let is_plain =
                        has_only_numbers && !text.contains(&b'\\') && !text.starts_with(b"-");
                    pieces.push((
                        if is_plain { b"echo " } else { b"printf '%s\\n' " },
                        Some(word.clone()),
                    ));
                    input.push(part);
                    continue;
                }
                Source::File(name) => {
                    let (word, ..) =
                        values.iter().find(|(_, part, value)| part.is_none() && value == name)?;
                    pieces.push((b"cat ", Some(word.clone())));
                    vec![template.delivery.files.iter().find(|(known, _)| known == name)?.1]
                }
                _ => {
                    pieces.push((b"cat", None));
                    // Input that is not known may be passed on, if nothing comes after it.
                    let known = template.delivery.input.clone().filter(|_| template.gap.is_none());
                    known.or((index + 1 == sources.len()).then(Vec::new))?
                }
            };
            (index + 1 == sources.len() || parts.last().is_none_or(|&last| ends_line(last)))
                .then_some(())?;
            input.extend(parts);
        }
        let delivery = Delivery { input: Some(input), ..Delivery::default() };
        Some(Self { delivery, edits: self.pipeline(&pieces)?, ..self.clone() })
    }

    /// The edits that make the command a pipeline, whose first part is these commands.
    fn pipeline(&self, pieces: &[(&[u8], Option<Span>)]) -> Option<Vec<Edit>> {
        let Self { command, file, .. } = *self;
        let [open, separator, close] =
            if pieces.len() > 1 { ["{ ", "; ", "} | "] } else { ["", " | ", ""] };
        let mut edits = Vec::new();
        let mut start = command.span.start;
        let mut text = Vec::from(open);
        for (name, word) in pieces {
            text.extend(command.quoting.shell_code(name)?);
            match word {
                Some(word) if *name == b"cat " => text.extend(&file[word.clone()]),
                Some(word) => {
                    edits.push(Edit::new(start..word.start, std::mem::take(&mut text)));
                    start = word.end;
                }
                None => {}
            }
            text.extend(separator.bytes());
        }
        text.extend([close.as_bytes(), &file[command.span.start..command.name.end]].concat());
        edits.push(Edit::new(start..command.span.end, text));
        Some(edits)
    }
}

fn takes_script(argument: &Argument) -> bool {
    argument.part.is_none()
        && [&b"-e"[..], b"-f", b"--expression", b"--file"].contains(&&argument.start[..])
}

fn old_operands(command: &Command) -> Option<Finding> {
    let mut text = String::new();
    for cell in command.old_operands.as_ref()? {
        text += &cell
            .unknown
            .as_ref()
            .map_or_else(|| show::escape(&[cell.byte]), |unknown| unknown.name.clone());
    }
    let quote = if text.contains(['$', '`']) { '"' } else { '\'' };
    let decimals = if text.contains('/') {
        "; it divided in floating point, so start with `4k` or the like to keep decimals"
    } else {
        ""
    };
    let message = "these operands are an expression only to BusyBox before 1.30: every dc now takes \
             them for files";
    let finding = Finding::new(Code::Call, command.name.start..command.span.end, message);
    Some(Finding {
        is_about_arguments: true,
        ..finding.help(format!("write `dc -e {quote}{text}{quote}`{decimals}"))
    })
}

/// `dc -e` in place of old BusyBox's operands, where whole numbers give what floating point did.
fn modern_operands(command: &Command, file: &[u8]) -> Option<Edit> {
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
