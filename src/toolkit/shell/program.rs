//! The dc program that a call runs, put together from its arguments, its input and its files.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use super::find::{ShellCall, Stdin, Word};
use super::text::{Cell, Quoting, known, sketch};
use crate::dialect::{Rules, Switch};
use crate::invocation::Source;
use crate::invocation::arguments::Arguments;
use crate::syntax::Span;
use crate::toolkit::analysis::Hole;
use crate::toolkit::files;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::report::show;
use crate::toolkit::running::call::{Call, flattened, foreign_option};

/// What the unknown values are tried as. Each round starts one further on.
const NUMBERS: [&str; 13] = [
    "3",
    "7",
    "2",
    "10",
    "1",
    "255",
    "0",
    "1.5",
    "1024",
    "0.25",
    "12345",
    "3.14159",
    "98765432101",
];
const COUNTS: [&str; 5] = ["3", "2", "10", "5", "8"];
pub const ROUNDS: usize = 2 * NUMBERS.len();

/// Stands for an unknown value in an argument.
const UNKNOWN: u8 = 1;

pub struct Program {
    pub cells: Vec<Cell>,
    /// Why some or all of it is missing.
    pub gap: Option<String>,
    /// By the offset of their argument, the files that were read: each one's name, and its first cell.
    pub files: BTreeMap<usize, (String, usize)>,
    pub extended_names: bool,
}

impl ShellCall {
    /// With no input or files, and a mark for each unknown value.
    pub fn sketch(&self) -> Call {
        let variable = |(name, value): (&String, &Vec<Cell>)| {
            Some((name.clone(), OsString::from_vec(known(value)?)))
        };
        let arguments = self
            .arguments
            .iter()
            .map(|word| OsString::from_vec(sketch(&word.cells, UNKNOWN)))
            .collect();
        Call {
            arguments,
            variables: self.variables.iter().filter_map(variable).collect(),
            ..Call::default()
        }
    }

    /// Before 1.30, BusyBox took its operands for the expression. This is that, as modern dc would write it.
    pub fn old_operands(&self) -> Option<Vec<Cell>> {
        let operator = |word: &[u8]| {
            let names = [
                ("add", b'+'),
                ("sub", b'-'),
                ("mul", b'*'),
                ("div", b'/'),
                ("mod", b'%'),
                ("exp", b'^'),
                ("**", b'^'),
            ];
            let named =
                names.iter().find(|(name, _)| name.as_bytes() == word).map(|(_, byte)| *byte);
            named.or(word
                .first()
                .copied()
                .filter(|byte| word.len() == 1 && b"+-*/%pfo".contains(byte)))
        };
        let is_number = |word: &[u8]| {
            word.iter().all(|byte| byte.is_ascii_digit() || b".\x01 ".contains(byte))
                || word.starts_with(b"0x")
        };
        let words: Vec<Vec<u8>> =
            self.arguments.iter().map(|word| sketch(&word.cells, UNKNOWN)).collect();
        let is_bitwise = |word: &[u8]| [&b"and"[..], b"or", b"xor", b"not"].contains(&word);
        let is_expression = words.len() > 1
            && is_number(&words[0])
            && words.iter().any(|word| word != b"-" && operator(word).is_some())
            && words
                .iter()
                .all(|word| is_number(word) || operator(word).is_some() || is_bitwise(word));
        let cells = |(word, text): (&Word, &Vec<u8>)| {
            operator(text)
                .map_or(word.cells.clone(), |byte| vec![Cell::added(byte, word.span.start)])
        };
        is_expression.then(|| {
            self.arguments
                .iter()
                .zip(&words)
                .map(cells)
                .collect::<Vec<_>>()
                .join(&Cell::added(b' ', self.name.end))
        })
    }

    /// The argument that ends in a source's text, or names its file; the `skip`th if there are several.
    fn argument(&self, text: &[u8], skip: usize) -> Option<(&Word, &[Cell])> {
        let holds = |word: &&Word| {
            let whole = sketch(&word.cells, UNKNOWN);
            whole == text
                || whole.starts_with(b"-") && whole.len() > text.len() + 1 && whole.ends_with(text)
        };
        self.arguments
            .iter()
            .filter(holds)
            .nth(skip)
            .map(|word| (word, &word.cells[word.cells.len() - text.len()..]))
    }

    /// `folder` is the shell script's.
    pub fn program(&self, rules: &Rules, folder: &Path) -> Program {
        let (_, invocation) = self.sketch().read(rules);
        let mut program = Program {
            cells: Vec::new(),
            gap: self.obstacle.map(str::to_owned),
            files: BTreeMap::new(),
            extended_names: invocation.extended_names,
        };
        let sources = flattened(&invocation.sources);
        for (index, source) in sources.iter().enumerate().filter(|_| self.obstacle.is_none()) {
            let earlier = sources[..index].iter().filter(|other| *other == source).count();
            let cells = match (source, &self.stdin) {
                (Source::Expression(text), _) => self
                    .argument(text.as_encoded_bytes(), earlier)
                    .map(|(_, cells)| cells.to_vec())
                    .ok_or("its expression comes from the environment".to_owned()),
                (Source::File(path), _) => {
                    let (word, name) =
                        self.argument(path.as_os_str().as_encoded_bytes(), earlier).unzip();
                    program.read(
                        word.map_or(self.name.clone(), |word| word.span.clone()),
                        name.unwrap_or_default(),
                        folder,
                    )
                }
                _ if earlier > 0 || *source == Source::ClosedInput => Ok(Vec::new()),
                (_, Stdin::Text(cells)) => Ok(cells.clone()),
                (_, Stdin::File(word)) => program.read(word.span.clone(), &word.cells, folder),
                (_, Stdin::Made(cells, maker)) => {
                    program.gap.get_or_insert(format!("its text is made by {maker}"));
                    Ok(cells.clone())
                }
                (_, Stdin::Inherited) => {
                    Err("it reads its text from the script's own standard input".to_owned())
                }
            };
            let cells = cells.unwrap_or_else(|reason| {
                program.gap.get_or_insert(reason);
                Vec::new()
            });
            let end = cells
                .last()
                .filter(|last| last.byte != Some(b'\n'))
                .map(|last| Cell::added(b'\n', last.span.end));
            program.cells.extend(cells.into_iter().chain(end));
        }
        let asks_only =
            invocation.for_clap.iter().any(|word| word == "--version" || word == "--help");
        let has_command =
            program.cells.iter().any(|cell| cell.byte.is_some_and(|byte| b"pnPf".contains(&byte)));
        if asks_only {
            (program.cells, program.gap) = (Vec::new(), None);
        } else if !has_command && program.cells.iter().any(|cell| cell.byte.is_none()) {
            program.gap.get_or_insert("its commands are in an expansion".to_owned());
        }
        program
    }

    /// How the target takes the arguments otherwise than the script's own dialect does.
    pub fn objections(&self, call: &Call, [from, to]: [&Rules; 2], to_name: &str) -> Vec<Finding> {
        let place = |text: &[u8]| {
            self.argument(text, 0).map_or(self.name.clone(), |(word, _)| word.span.clone())
        };
        let error = |span: Span, message: String| Finding::new(Code::Call, span, message);
        let switches = |rules: &Rules| -> Vec<Switch> {
            Arguments::read(rules, &call.arguments)
                .switches
                .into_iter()
                .map(|(switch, _)| switch)
                .collect()
        };
        if let Some(word) = foreign_option(to, &call.arguments)
            .filter(|word| Some(word) != foreign_option(from, &call.arguments).as_ref())
        {
            let word = word.as_encoded_bytes();
            let name = if word.starts_with(b"--") {
                word.split(|&byte| byte == b'=').next().unwrap_or(word)
            } else {
                &word[..2]
            };
            return vec![error(
                place(word),
                format!("{to_name} has no option `{}`", show::escape(name)),
            )];
        }
        let ((_, own), (_, theirs)) = (call.read(from), call.read(to));
        if theirs.mistake.is_some() && own.mistake.is_none() {
            return vec![error(self.name.clone(), format!("{to_name} refuses these arguments"))];
        }
        let mut findings = Vec::new();
        let is_plain = |switch: &Switch| matches!(switch, Switch::Expression | Switch::File);
        if switches(from)
            .iter()
            .filter(|switch| !is_plain(switch))
            .ne(switches(to).iter().filter(|switch| !is_plain(switch)))
        {
            findings.push(error(
                self.arguments[0].span.start..self.span.end,
                format!("these options mean something else in {to_name}"),
            ));
        }
        for (name, value) in self.variables.iter().filter(|(name, _)| {
            from.variables.contains_key(*name)
                && from.variables.get(*name) != to.variables.get(*name)
        }) {
            findings.push(error(
                value.first().map_or(self.name.clone(), |cell| cell.span.clone()),
                format!("{to_name} does not read {name}"),
            ));
        }
        let (own, theirs) = (flattened(&own.sources), flattened(&theirs.sources));
        let dash = Source::File("-".into());
        let is_spent = matches!(&self.stdin, Stdin::File(word) if known(&word.cells).is_some_and(|name| name == b"/dev/null"));
        findings.extend(match theirs.strip_prefix(&own[..]) {
            Some([]) => None,
            _ if theirs.contains(&dash) && !own.contains(&dash) => Some(
                error(
                    place(b"-"),
                    format!("{to_name} takes `-` for the name of a file, and fails"),
                )
                .help("leave it out: with no file, dc reads standard input"),
            ),
            Some([Source::ClosedInput]) => Some(
                error(
                    place(b"-"),
                    format!("after `-`, {to_name} fails to read standard input again"),
                )
                .help("leave it out: with no file, dc reads standard input"),
            ),
            _ if own.strip_suffix(&[Source::ClosedInput]) == Some(&theirs) => None,
            Some([Source::Input]) if is_spent => None,
            Some([Source::Input]) => {
                let finding = error(
                    self.name.clone(),
                    format!("after the file, {to_name} goes on to run its standard input"),
                );
                Some(if matches!(self.stdin, Stdin::Inherited) {
                    finding.help("add `</dev/null`")
                } else {
                    Finding { code: Code::Control, ..finding }
                })
            }
            _ if own.contains(&Source::Input)
                && !theirs.contains(&Source::Input)
                && theirs.len() + 1 == own.len() =>
            {
                let finding = error(
                    self.name.clone(),
                    format!("{to_name} does not go on to run standard input here"),
                );
                Some(if matches!(self.stdin, Stdin::Inherited) {
                    Finding { code: Code::Control, ..finding }
                } else {
                    finding
                })
            }
            _ => Some(error(
                self.name.clone(),
                format!("{to_name} does not run all of these scripts, or not in this order"),
            )),
        });
        findings
    }
}

impl Program {
    /// A name that starts with an expansion is looked for beside the shell script.
    fn read(&mut self, span: Span, name: &[Cell], folder: &Path) -> Result<Vec<Cell>, String> {
        let tail =
            name.rsplit(|cell| cell.byte.is_none()).next().and_then(known).unwrap_or_default();
        let path = OsString::from_vec(if tail.len() < name.len() {
            tail.strip_prefix(b"/").unwrap_or_default().to_vec()
        } else {
            tail
        });
        if path == "/dev/null" {
            return Ok(Vec::new());
        }
        let found =
            [folder.join(&path), path.clone().into()].into_iter().find(|path| path.is_file());
        let path = found.ok_or_else(|| {
            if path.is_empty() {
                "an argument is an expansion".to_owned()
            } else {
                format!("the file {} is not here", show::path(path.as_ref()))
            }
        })?;
        let bytes = crate::text::decode(
            &files::read_regular(&path).map_err(|problem| problem.to_string())?,
        );
        self.files.insert(span.start, (show::path(&path), self.cells.len()));
        Ok(bytes
            .into_iter()
            .map(|byte| Cell { byte: Some(byte), span: span.clone(), quoting: Quoting::SEALED })
            .collect())
    }

    /// An unknown value is taken to be whole where it is an exponent, a base, a precision or an index.
    fn is_count(&self, index: usize) -> bool {
        let next = self.cells[index + 1..]
            .iter()
            .find(|cell| !cell.byte.is_some_and(|byte| byte.is_ascii_whitespace()));
        next.and_then(|cell| cell.byte).is_some_and(|byte| b"^kio:;QR".contains(&byte))
    }

    /// What the unknown values are in one of the [`ROUNDS`]. An expansion has one value wherever it stands.
    pub fn values(&self, round: usize, file: &[u8]) -> Vec<&'static str> {
        let holes: Vec<(usize, &[u8])> = self
            .cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| cell.byte.is_none())
            .map(|(index, cell)| (index, &file[cell.span.clone()]))
            .collect();
        let value = |&(index, name): &(usize, &[u8])| {
            let rank = holes.iter().position(|(_, other)| *other == name).unwrap_or(0);
            let choices = if self.is_count(index) { &COUNTS[..] } else { &NUMBERS };
            choices[(round + rank * (1 + 4 * (round / NUMBERS.len()))) % choices.len()]
        };
        holes.iter().map(value).collect()
    }

    /// The text with these values, where they stand in it, and each byte's cell.
    pub fn fill(&self, values: &[&str]) -> (Vec<u8>, Vec<Hole>, Vec<usize>) {
        let (mut text, mut holes, mut origins) = (Vec::new(), Vec::<Hole>::new(), Vec::new());
        for (index, cell) in self.cells.iter().enumerate() {
            let start = text.len();
            match cell.byte {
                Some(byte) => text.push(byte),
                None => {
                    text.extend(values[holes.len()].bytes());
                    holes.push(Hole { span: start..text.len(), is_whole: self.is_count(index) });
                }
            }
            origins.resize(text.len(), index);
        }
        (text, holes, origins)
    }

    /// Moves a finding from the filled text to the shell script.
    pub fn relocate(&self, mut finding: Finding, origins: &[usize], call: &ShellCall) -> Finding {
        let cell = |offset: usize| origins.get(offset).map(|&index| (index, &self.cells[index]));
        let Some(((index, first), (_, last))) =
            cell(finding.span.start).zip(cell(finding.span.end - 1))
        else {
            return Finding { span: call.name.clone(), ..finding };
        };
        if let Some((name, start)) = self.files.get(&first.span.start) {
            let line = 1 + self.cells[*start..index]
                .iter()
                .filter(|cell| cell.byte == Some(b'\n'))
                .count();
            finding.message = format!("in {name}, line {line}: {}", finding.message);
        }
        Finding { span: first.span.start..last.span.end.max(first.span.start + 1), ..finding }
    }

    pub fn assumptions(&self, file: &[u8]) -> Vec<String> {
        let mut said = Vec::new();
        for (index, cell) in self.cells.iter().enumerate().filter(|(_, cell)| cell.byte.is_none()) {
            let kind = if self.is_count(index) { "a whole number" } else { "a number" };
            let words = format!("`{}` is {kind}", show::excerpt(&file[cell.span.clone()], 30));
            said.extend((!said.contains(&words)).then_some(words));
        }
        said
    }
}
