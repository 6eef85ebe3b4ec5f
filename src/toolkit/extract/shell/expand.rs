//! Works out what words come to, as far as reading can tell.
//!
//! A variable that holds text is replaced by that text. One that holds a number stays an [`Unknown`],
//! since people change their constants. Where a variable may hold one of several texts, the call is
//! read once for each.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::outline::{Outline, arguments_of, finds_dc, is_argument};
use super::syntax::{Command, Expansion, Form, List, Part, Word, commands};
use crate::syntax::Span;
use crate::toolkit::edit::cell::{Cell, Unknown};
use crate::toolkit::edit::quoting::{Quotes, Quoting};
use crate::toolkit::source::show;

/// Variables that are made of variables are followed this far.
const DEEPEST: usize = 8;
/// How many assignments may be looked at, and how many bytes taken from them, for one call.
const MOST_LOOKS: usize = 100_000;
const MOST_BYTES: usize = 1 << 20;

const WHOLE_VARIABLES: [&str; 13] = [
    "#", "?", "$", "!", "OPTIND", "RANDOM", "SECONDS", "LINENO", "UID", "EUID", "PPID", "COLUMNS",
    "LINES",
];
const WHOLE_COMMANDS: [&str; 10] =
    ["wc", "expr", "date", "stat", "nproc", "id", "getconf", "blockdev", "tput", "shuf"];

const HEXADECIMAL_COMMANDS: [&str; 10] = [
    "md5sum",
    "md5",
    "sha1sum",
    "sha224sum",
    "sha256sum",
    "sha384sum",
    "sha512sum",
    "shasum",
    "b2sum",
    "xxd",
];

/// A running function.
pub struct Frame<'a> {
    pub function: &'a str,
    /// `None` if nothing in the script calls it.
    pub arguments: Option<&'a [Word]>,
    /// Where it is called.
    pub at: usize,
    pub caller: Scope<'a>,
}

/// `None` is the top level.
pub type Scope<'a> = Option<Rc<Frame<'a>>>;

pub fn frames<'s, 'a>(scope: &'s Scope<'a>) -> impl Iterator<Item = &'s Frame<'a>> {
    std::iter::successors(scope.as_deref(), |frame| frame.caller.as_deref())
}

/// Something that a variable may hold.
#[derive(Clone)]
struct Value<'a> {
    parts: &'a [Part],
    scope: Scope<'a>,
    /// The word that gives it.
    span: Span,
}

/// One reading of one call.
pub struct Expander<'s, 'a> {
    outline: &'s Outline<'a>,
    file: &'s [u8],
    /// For each variable with several texts, in the order met: which one this reading takes, and of how many.
    choices: Vec<(String, usize, usize)>,
    /// Why the text may not be whole.
    pub gap: Option<String>,
    /// The offsets of the expansions whose text was taken.
    pub taken: Vec<usize>,
    /// The words that it was taken from, each with its variable.
    pub sources: Vec<(String, Span)>,
    /// By the offset of their word, the values that have been looked at, and which are numbers.
    numbers: BTreeMap<usize, Option<Unknown>>,
    depth: usize,
    looks: usize,
    bytes: usize,
}

impl<'s, 'a> Expander<'s, 'a> {
    pub fn new(outline: &'s Outline<'a>, file: &'s [u8]) -> Self {
        Self {
            outline,
            file,
            choices: Vec::new(),
            gap: None,
            taken: Vec::new(),
            sources: Vec::new(),
            numbers: BTreeMap::new(),
            depth: 0,
            looks: 0,
            bytes: 0,
        }
    }

    /// The reading that makes the next set of choices, if there is one.
    pub fn next_reading(mut self) -> Option<Self> {
        while self.choices.pop_if(|(_, chosen, count)| *chosen + 1 == *count).is_some() {}
        self.choices.last_mut()?.1 += 1;
        Some(Self { choices: self.choices, ..Self::new(self.outline, self.file) })
    }

    fn choose(&mut self, name: &str, count: usize) -> usize {
        match self.choices.iter().find(|(known, _, of)| known == name && *of == count) {
            Some((_, chosen, _)) => *chosen,
            None => {
                self.choices.push((name.to_owned(), 0, count));
                0
            }
        }
    }

    pub fn doubt(&mut self, reason: impl Into<String>) {
        self.gap.get_or_insert_with(|| reason.into());
    }

    pub fn is_function(&self, name: &str) -> bool {
        self.outline.functions.contains_key(name)
    }

    fn written(&self, span: &Span) -> String {
        show::excerpt(self.file.get(span.clone()).unwrap_or_default(), 30)
    }

    /// As one piece, as in an assignment or a here-document.
    pub fn text(&mut self, parts: &'a [Part], scope: &Scope<'a>) -> Vec<Cell> {
        let mut cells = Vec::new();
        for part in parts {
            match part {
                Part::Text(cell) => cells.push(cell.clone()),
                Part::Expansion(expansion) => {
                    let fields = self.expansion(expansion, scope);
                    cells.extend(fields.join(&Cell::added(b' ', expansion.span.start)));
                }
            }
        }
        cells
    }

    /// As the words of a command. What is not quoted is split at blanks.
    pub fn fields(&mut self, word: &'a Word, scope: &Scope<'a>) -> Vec<Vec<Cell>> {
        if has_brace_expansion(word) {
            self.doubt("the shell makes several words of the braces in it");
            return vec![vec![Cell::unknown(Unknown::default(), word.span.clone(), word.quoting)]];
        }
        let mut fields = vec![Vec::new()];
        for part in &word.parts {
            let Part::Expansion(expansion) = part else {
                let cells = self.text(std::slice::from_ref(part), scope);
                fields.last_mut().into_iter().for_each(|field| field.extend(cells.iter().cloned()));
                continue;
            };
            let mut pieces = self.expansion(expansion, scope);
            let is_split =
                self.outline.splits_variables || matches!(expansion.form, Form::Output(_));
            if expansion.quoting.quotes == Quotes::Bare && is_split {
                let split = |cell: &Cell| Cell {
                    quoting: Quoting { is_split: true, ..cell.quoting },
                    ..cell.clone()
                };
                let words = pieces
                    .iter()
                    .flat_map(|piece| piece.split(|cell| cell.byte.is_ascii_whitespace()));
                pieces = words.map(|word| word.iter().map(split).collect()).collect();
            } else if expansion.name != "@" {
                pieces = vec![pieces.join(&Cell::added(b' ', expansion.span.start))];
            }
            let mut pieces = pieces.into_iter();
            fields
                .last_mut()
                .into_iter()
                .for_each(|field| field.extend(pieces.next().unwrap_or_default()));
            fields.extend(pieces);
        }
        // With no arguments, `"$@"` is no word at all.
        let is_all_arguments =
            matches!(&word.parts[..], [Part::Expansion(only)] if only.name == "@");
        fields.retain(|field| !field.is_empty() || word.has_quotes && !is_all_arguments);
        let is_star = |cell: &Cell| cell.is(b'*') && (cell.quoting.is_split || !word.has_quotes);
        if fields.iter().any(|field| matches!(&field[..], [only] if is_star(only))) {
            self.doubt("the shell turns a `*` with no quotes into the names of files");
        }
        fields
    }

    /// What a variable may hold, and whether it may hold anything else.
    fn values(&mut self, name: &str, at: usize, scope: &Scope<'a>) -> (Vec<Value<'a>>, bool) {
        if is_argument(name) {
            let word = self
                .arguments(at, scope)
                .and_then(|words| words.get(name.parse::<usize>().ok()?.checked_sub(1)?));
            let caller = scope.as_ref().and_then(|frame| frame.caller.clone());
            let value = word.map(|word| Value {
                parts: &word.parts,
                scope: caller,
                span: word.span.clone(),
            });
            return (value.into_iter().collect(), word.is_none());
        }
        let function = |scope: &Scope<'a>| scope.as_ref().map(|frame| frame.function);
        let mut places = vec![(at, function(scope))];
        places.extend(frames(scope).map(|frame| (frame.at, function(&frame.caller))));
        let (assignments, mut is_open) = self.outline.reaching(name, &places);
        let mut values = Vec::new();
        for assignment in assignments {
            let mut own = scope.clone();
            while let Some(frame) =
                own.clone().filter(|frame| Some(frame.function) != assignment.function)
            {
                own = frame.caller.clone();
            }
            match assignment.value {
                Some(parts) => {
                    values.push(Value { parts, scope: own, span: assignment.span.clone() })
                }
                None => is_open = true,
            }
        }
        self.looks += values.len();
        // An empty value is only a start, and nothing is worked out with it but a running total.
        if values.iter().any(|value| !value.parts.is_empty()) || is_open {
            values.retain(|value| !value.parts.is_empty());
        }
        (values, is_open)
    }

    /// The words that the running function was given, unless it has moved them by now.
    fn arguments(&self, at: usize, scope: &Scope<'a>) -> Option<&'a [Word]> {
        let frame = scope.as_ref()?;
        let (shifts, _) =
            self.outline.reaching(&arguments_of(frame.function), &[(at, Some(frame.function))]);
        frame.arguments.filter(|_| shifts.is_empty())
    }

    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth >= DEEPEST || self.looks > MOST_LOOKS || self.bytes > MOST_BYTES {
            return None;
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        Some(result)
    }

    /// What is known of some parts as a number. `None` if they hold other text.
    fn number(&mut self, parts: &'a [Part], scope: &Scope<'a>) -> Option<Unknown> {
        let mut digits = Vec::new();
        let mut inner = Vec::new();
        for part in parts {
            match part {
                Part::Text(Cell { unknown: Some(unknown), .. }) => {
                    inner.push(Unknown::clone(unknown))
                }
                Part::Text(cell) if is_digit(cell.byte) || cell.is(b'_') && digits.is_empty() => {
                    digits.push(cell.byte)
                }
                Part::Text(_) => return None,
                Part::Expansion(expansion) => {
                    inner.push(self.expansion_as_number(expansion, scope)?)
                }
            }
        }
        let is_whole = !digits.contains(&b'.') && inner.iter().all(|unknown| unknown.is_whole);
        match (&digits[..], inner.len()) {
            ([] | [b'.' | b'_'], 0) => None,
            ([], 1) => inner.pop(),
            (_, 0) => Some(Unknown {
                is_whole,
                is_closed: true,
                is_only_made: is_whole,
                largest: Unknown::plain_value(&digits),
                examples: vec![digits],
                ..Unknown::default()
            }),
            _ => Some(Unknown {
                is_whole,
                may_be_negative: digits.starts_with(b"_"),
                ..Unknown::default()
            }),
        }
    }

    fn value_as_number(&mut self, value: &Value<'a>) -> Option<Unknown> {
        if let Some(known) = self.numbers.get(&value.span.start) {
            return known.clone();
        }
        // A value that is made from itself, such as a counter, is whatever its other values are.
        self.numbers
            .insert(value.span.start, Some(Unknown { is_whole: true, ..Unknown::default() }));
        let number = self
            .deeper(|this| this.number(value.parts, &value.scope))
            .unwrap_or(Some(Unknown::default()));
        self.numbers.insert(value.span.start, number.clone());
        number
    }

    fn variable_as_number(&mut self, name: &str, at: usize, scope: &Scope<'a>) -> Option<Unknown> {
        let is_integer =
            self.outline.variables.get(name).is_some_and(|variable| variable.is_integer);
        if is_integer || WHOLE_VARIABLES.contains(&name) {
            // The environment can set two of these to anything, and ksh gives the third decimals.
            let largest = (!is_integer && !["COLUMNS", "LINES", "SECONDS"].contains(&name))
                .then_some(u32::MAX.into());
            return Some(Unknown { is_whole: true, largest, ..Unknown::default() });
        } else if ["@", "*"].contains(&name) {
            return None;
        }
        let (values, is_open) = self.values(name, at, scope);
        let mut all = Unknown {
            is_whole: !is_open,
            is_closed: !is_open,
            is_only_made: !is_open,
            largest: (!is_open && self.outline.is_surely_set(name, at)).then_some(0),
            ..Unknown::default()
        };
        for value in &values {
            all.include(self.value_as_number(value)?);
        }
        let is_tested = self.outline.variables.get(name).is_some_and(|variable| variable.is_tested);
        if !is_open && !is_tested && values.iter().all(|value| value.span.contains(&at)) {
            all.examples.push(Vec::new());
        }
        Some(all)
    }

    fn expansion_as_number(
        &mut self,
        expansion: &'a Expansion,
        scope: &Scope<'a>,
    ) -> Option<Unknown> {
        let Expansion { form, name, inner, span, .. } = expansion;
        let whole = Unknown { is_whole: true, ..Unknown::default() };
        let written = self.file.get(span.clone()).unwrap_or_default();
        match form {
            Form::Variable => self.variable_as_number(name, span.start, scope),
            Form::Default => {
                let mut all = self.variable_as_number(name, span.start, scope)?;
                let default = &inner[inner.len() - 1].parts;
                if !default.is_empty() {
                    all.include(self.number(default, scope)?);
                }
                Some(all)
            }
            Form::Length => Some(Unknown { largest: Some(u32::MAX.into()), ..whole }),
            Form::Arithmetic => Some(Unknown { is_difference: subtracts(&inner[0]), ..whole }),
            Form::Modified | Form::Indirect => {
                // An array's values are not followed, so an element is taken for a number.
                let is_lower_case = inner.len() == 1
                    && self.variable_as_number(name, span.start, scope)?.is_lower_case;
                Some(Unknown {
                    is_lower_case: is_lower_case && !written.contains(&b'^'),
                    is_whole: written.ends_with(b"%.*}"),
                    may_be_negative: written.ends_with(b"/-/_}"),
                    ..Unknown::default()
                })
            }
            Form::Output(list) => output_as_number(list, written, span.start),
            Form::Several | Form::Process(_) => None,
        }
    }

    /// Several pieces only for a function's `$@` and `$*`.
    fn expansion(&mut self, expansion: &'a Expansion, scope: &Scope<'a>) -> Vec<Vec<Cell>> {
        let Expansion { form, name, inner, span, quoting } = expansion;
        let written = self.written(span);
        let unknown = |number: Unknown| {
            vec![Cell::unknown(Unknown { name: written.clone(), ..number }, span.clone(), *quoting)]
        };
        if let Some(number) = self.expansion_as_number(expansion, scope) {
            return vec![unknown(number)];
        }
        let text = match form {
            Form::Variable if ["@", "*"].contains(&name.as_str()) => {
                self.all_arguments(span.start, scope)
            }
            Form::Variable => self.variable_text(expansion, None, scope),
            Form::Default => self.variable_text(expansion, inner.last(), scope),
            Form::Output(list) if finds_dc(list) => {
                Some(vec![b"dc".map(|byte| Cell::added(byte, span.start)).to_vec()])
            }
            _ => None,
        };
        self.bytes += text.iter().flatten().map(Vec::len).sum::<usize>();
        text.unwrap_or_else(|| {
            self.doubt(format!("`{written}` may hold more than one number"));
            vec![unknown(Unknown::default())]
        })
    }

    fn all_arguments(&mut self, at: usize, scope: &Scope<'a>) -> Option<Vec<Vec<Cell>>> {
        let words = self.arguments(at, scope)?;
        let frame = scope.as_ref()?;
        self.taken.push(at);
        self.sources
            .extend(words.iter().map(|word| (arguments_of(frame.function), word.span.clone())));
        self.deeper(|this| words.iter().flat_map(|word| this.fields(word, &frame.caller)).collect())
    }

    fn variable_text(
        &mut self,
        expansion: &'a Expansion,
        default: Option<&'a Word>,
        scope: &Scope<'a>,
    ) -> Option<Vec<Vec<Cell>>> {
        let Expansion { name, span, .. } = expansion;
        let (mut values, is_open) = self.values(name, span.start, scope);
        if let Some(word) =
            default.filter(|_| is_open || values.iter().all(|value| value.parts.is_empty()))
        {
            values.push(Value {
                parts: &word.parts,
                scope: scope.clone(),
                span: word.span.clone(),
            });
        }
        if is_open {
            self.doubt(format!(
                "`{}` holds dc code, and may be given other code as the script runs",
                self.written(span)
            ));
        }
        let value = match values.len() {
            0 => return None,
            1 => &values[0],
            count => &values[self.choose(name, count)],
        };
        let variable = scope
            .as_ref()
            .filter(|_| is_argument(name))
            .map_or(name.clone(), |frame| arguments_of(frame.function));
        self.taken.push(span.start);
        self.sources.push((variable, value.span.clone()));
        let mut text = self.deeper(|this| this.text(value.parts, &value.scope))?;
        text.iter_mut().for_each(|cell| cell.quoting.in_variable |= !is_argument(name));
        Some(vec![text])
    }

    /// The value that dc finds in its environment for an exported variable, if it is known.
    pub fn exported(&mut self, name: &str, at: usize, scope: &Scope<'a>) -> Option<Vec<Cell>> {
        let (values, _) = self.values(name, at, scope);
        let value = values.get(self.choose(name, values.len().max(1)))?;
        Some(self.text(value.parts, &value.scope))
    }
}

/// Capitals are digits too, in a base above ten.
fn is_digit(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'A'..=b'F' | b'.')
}

impl Unknown {
    /// Widens it to the values of `other` too.
    fn include(&mut self, other: Self) {
        self.is_whole &= other.is_whole;
        self.is_closed &= other.is_closed;
        self.largest = self.largest.zip(other.largest).map(|(own, other)| own.max(other));
        self.is_only_made &= other.is_only_made;
        self.may_be_negative |= other.may_be_negative;
        self.is_difference |= other.is_difference;
        self.is_lower_case |= other.is_lower_case;
        self.examples.extend(other.examples);
        self.makers.extend(other.makers);
        self.examples.sort();
        self.examples.dedup();
        self.makers.sort_unstable();
        self.makers.dedup();
    }
}

fn subtracts(expression: &Word) -> bool {
    expression.parts.iter().any(|part| matches!(part, Part::Text(cell) if cell.is(b'-')))
}

/// What is known of a command substitution as a number. `written` is its text, which starts at `start`.
fn output_as_number(list: &List, written: &[u8], start: usize) -> Option<Unknown> {
    let last = commands(list).next_back();
    let name = last.and_then(Command::name).unwrap_or_default();
    let reads_program =
        ["cat", ""].contains(&&*name) && written.windows(3).any(|ending| ending == b".dc");
    if finds_dc(list) || reads_program {
        return None;
    }
    let words: Vec<String> =
        last.into_iter().flat_map(Command::arguments).filter_map(Word::literal).collect();
    // With a file's name among its words, `wc` prints that too.
    let count = last.map_or(0, |last| last.arguments().len());
    let options: Vec<&str> = words.iter().skip(1).map(|word| &**word).collect();
    let is_count = list.len() == 1
        && matches!(
            (&*name, &options[..], count),
            ("wc", ["-l" | "-w" | "-c" | "-m"], 2) | ("grep", ["-c", ..], 3) | ("nproc", [], 1)
        );
    if is_count {
        let largest = Some(Unknown::LARGEST_COUNT);
        return Some(Unknown { is_whole: true, largest, ..Unknown::default() });
    }
    Some(Unknown {
        largest: Some(0),
        is_whole: WHOLE_COMMANDS.contains(&&*name) && !written.contains(&b'.')
            || name == "grep" && words.iter().any(|word| word == "-c"),
        is_difference: name == "expr" && words.iter().any(|word| word == "-"),
        may_be_negative: super::feed::respells_signs(&words),
        is_lower_case: prints_lower_case_digits(list, written),
        makers: vec![start],
        is_only_made: true,
        ..Unknown::default()
    })
}

/// Whether a command prints hexadecimal digits in lower case, and nothing seems to change them.
fn prints_lower_case_digits(list: &List, written: &[u8]) -> bool {
    let text = String::from_utf8_lossy(written);
    let has = |pieces: &[&str]| pieces.iter().any(|piece| text.contains(piece));
    let prints = |name: String| match &*name {
        "od" => has(&["-x", "-tx", "-t x"]),
        "printf" | "hexdump" => has(&["x\"", "x'", "%x"]),
        "openssl" => has(&["dgst", "-hex"]),
        name => HEXADECIMAL_COMMANDS.contains(&name),
    };
    commands(list).filter_map(Command::name).any(prints)
        && !has(&["A-F", "A-Z", "ABCDEF", "upper", "\\U", " -u", "^^"])
}

/// As in `{2..10}` and `{a,b}`, with no quotes.
fn has_brace_expansion(word: &Word) -> bool {
    let bare = |part: &Part| match part {
        Part::Text(cell) if cell.quoting.quotes == Quotes::Bare && cell.span.len() == 1 => {
            char::from(cell.byte)
        }
        _ => ' ',
    };
    let text: String = word.parts.iter().map(bare).collect();
    let inside = text.split_once('{').and_then(|(_, rest)| rest.rsplit_once('}'));
    inside.is_some_and(|(inside, _)| inside.contains(',') || inside.contains(".."))
}
