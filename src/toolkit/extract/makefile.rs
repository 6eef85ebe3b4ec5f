//! The shell code in a Makefile: each line of a recipe, and each `$(shell ...)`.

use std::collections::{BTreeMap, BTreeSet};

use crate::syntax::Span;
use crate::toolkit::edit::cell::{self, Cell, Unknown};
use crate::toolkit::source::language::{likely_call, names_of_dc};
use crate::toolkit::source::show;

/// Variables that are made of variables, and functions in functions, are followed this far.
const DEEPEST: usize = 8;
/// How many cells one piece of code may take from variables.
const LONGEST_CODE: usize = 1 << 18;

pub struct Code {
    pub cells: Vec<Cell>,
    /// It is in `$(shell ...)` or after `!=`, and not in a recipe.
    pub is_captured: bool,
    /// A recipe's line that starts with `-`.
    pub ignores_status: bool,
    /// Why make may give the shell other code than this.
    pub gap: Option<String>,
}

pub struct Makefile<'a> {
    /// Each logical line.
    lines: Vec<&'a [Cell]>,
    /// Each variable's values. One that is added to has `None` among them.
    variables: BTreeMap<Vec<u8>, Vec<Option<&'a [Cell]>>>,
}

fn trim(mut cells: &[Cell]) -> &[Cell] {
    while let [first, rest @ ..] = cells
        && first.byte.is_ascii_whitespace()
    {
        cells = rest;
    }
    while let [rest @ .., last] = cells
        && last.byte.is_ascii_whitespace()
    {
        cells = rest;
    }
    cells
}

/// Whether it is one of the prefixes of a recipe's line, or a blank among them.
fn is_prefix(cell: &Cell) -> bool {
    b"@-+ \t".contains(&cell.byte)
}

/// Within a reference, a `#` starts no comment.
fn without_comment(line: &[Cell]) -> &[Cell] {
    let mut end = 0;
    while let Some(cell) = line.get(end).filter(|cell| !cell.is(b'#')) {
        end += match cell.byte {
            b'$' => reference_length(&line[end..]),
            b'\\' => 2,
            _ => 1,
        };
    }
    &line[..end.min(line.len())]
}

/// For `NAME = VALUE` and its kin: the name, the byte before the `=`, and the value.
fn definition(line: &[Cell]) -> Option<(Vec<u8>, u8, &[Cell])> {
    let equals = line.iter().position(|cell| cell.is(b'='))?;
    let before = cell::bytes(&line[..equals]);
    let name = before.split(|byte| b" \t:?+!".contains(byte)).rfind(|word| !word.is_empty())?;
    Some((name.to_vec(), *before.last()?, trim(&line[equals + 1..])))
}

/// The length of the reference that these cells start with, such as `$(NAME)` or `$@`.
fn reference_length(cells: &[Cell]) -> usize {
    let (open, close) = match cells.get(1).map(|cell| cell.byte) {
        Some(b'(') => (b'(', b')'),
        Some(b'{') => (b'{', b'}'),
        _ => return cells.len().min(2),
    };
    let mut depth = 0;
    let end = cells.iter().skip(1).position(|cell| {
        depth += i32::from(cell.is(open)) - i32::from(cell.is(close));
        depth == 0
    });
    end.map_or(cells.len(), |end| end + 2)
}

impl<'a> Makefile<'a> {
    pub fn new(cells: &'a [Cell]) -> Self {
        let mut lines = Vec::new();
        for line in cells.chunk_by(|a, _| !a.is(b'\n')).scan(0, |end, line| {
            *end += line.len();
            Some(*end - line.len()..*end)
        }) {
            let is_continued = line.start >= 2 && cells[line.start - 2].is(b'\\');
            let start = if is_continued {
                lines.pop().map_or(0, |last: &[Cell]| line.start - last.len())
            } else {
                line.start
            };
            lines.push(&cells[start..line.end]);
        }
        let mut variables: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for line in lines.iter_mut().filter(|line| !line[0].is(b'\t')) {
            *line = without_comment(line);
            if let Some((name, operator, value)) = definition(line) {
                variables
                    .entry(name)
                    .or_default()
                    .push((!b"+!".contains(&operator)).then_some(value));
            }
        }
        Self { lines, variables }
    }

    /// The text of `SHELL`.
    pub fn shell(&self) -> Vec<u8> {
        self.variables
            .get(&b"SHELL"[..])
            .and_then(|values| *values.last()?)
            .map_or(Vec::new(), cell::bytes)
    }

    pub fn sets_shell_flags(&self) -> bool {
        self.variables.contains_key(&b".SHELLFLAGS"[..]) || self.shell().contains(&b' ')
    }

    pub fn has_target(&self, name: &str) -> bool {
        self.lines
            .iter()
            .any(|line| line.iter().map(|cell| cell.byte).take(name.len()).eq(name.bytes()))
    }

    /// Whether a recipe or another variable refers to a variable.
    fn is_used_in_code(&self, name: &[u8]) -> bool {
        let refers = |text: Vec<u8>| {
            text.split(|byte| b"$(){} ,:".contains(byte))
                .skip(1)
                .any(|word| word.trim_ascii() == name)
        };
        let mut code =
            self.lines.iter().filter(|line| line.iter().any(|cell| b"\t;=".contains(&cell.byte)));
        code.any(|line| line.iter().any(|cell| cell.is(b'$')) && refers(cell::bytes(line)))
    }

    /// Each `dc` that may be run, and that is not among the offsets of the code that was `read`.
    pub fn unread_names(&self, read: &BTreeSet<usize>) -> Vec<Span> {
        let has_own_prefix = self.variables.contains_key(&b".RECIPEPREFIX"[..]);
        let mut in_definition = false;
        let mut names = Vec::new();
        for line in &self.lines {
            let text = cell::bytes(line);
            let has_word =
                |word: &[u8]| text.split(u8::is_ascii_whitespace).take(2).any(|own| own == word);
            in_definition = has_word(b"define") || in_definition && !has_word(b"endef");
            let is_used = || definition(line).is_some_and(|(name, ..)| self.is_used_in_code(&name));
            let is_code = names_of_dc(&text).next().is_some()
                && (in_definition
                    || has_own_prefix
                    || text.starts_with(b"\t")
                    || text.contains(&b';')
                    || has_word(b"export")
                    || is_used());
            let offsets: Vec<usize> = if is_code {
                names_of_dc(&text).collect()
            } else {
                Vec::from_iter(likely_call(&text))
            };
            let spans = offsets.into_iter().map(|at| line[at].span.start..line[at + 1].span.end);
            names.extend(spans.filter(|span| !read.contains(&span.start)));
        }
        names
    }

    /// The variables that are named for dc and exported, with their values.
    pub fn exports(&self) -> BTreeMap<String, Vec<u8>> {
        let exported = self
            .lines
            .iter()
            .filter(|line| cell::bytes(line).starts_with(b"export DC_"))
            .filter_map(|line| definition(line));
        exported
            .map(|(name, _, value)| {
                (String::from_utf8_lossy(&name).into_owned(), cell::bytes(value))
            })
            .collect()
    }

    pub fn code(&self) -> Vec<Code> {
        let mut found = Vec::new();
        let mut in_definition = false;
        for &line in &self.lines {
            let start = found.len();
            let text = cell::bytes(line);
            let mut words = text.split(u8::is_ascii_whitespace).filter(|word| {
                !["", "export", "override", "else"].map(str::as_bytes).contains(word)
            });
            let keyword = words.next().unwrap_or_default();
            in_definition = keyword == b"define" || in_definition && keyword != b"endef";
            self.shell_functions(line, 0, &mut found);
            let is_rule = |end: &usize| {
                line[..*end].iter().any(|cell| cell.is(b':')) && definition(&line[..*end]).is_none()
            };
            let recipe = match line.first().map(|cell| cell.byte) {
                Some(b'\t') => Some(&line[1..]),
                _ => line
                    .iter()
                    .position(|cell| cell.is(b';'))
                    .filter(is_rule)
                    .map(|end| &line[end + 1..]),
            };
            if let Some(recipe) = recipe {
                let mut code = self.expanded(recipe, false);
                let count = code.cells.iter().take_while(|cell| is_prefix(cell)).count();
                code.ignores_status = code.cells.drain(..count).any(|prefix| prefix.is(b'-'));
                found.push(code);
            } else if let Some((_, b'!', command)) = definition(line) {
                found.push(self.expanded(command, true));
            }
            // Between the quotes of a conditional, a quote that was added would end the argument.
            let is_quoted = matches!(keyword, b"ifeq" | b"ifneq")
                && !words.next().is_some_and(|word| word.starts_with(b"("));
            for code in found[start..].iter_mut().filter(|_| in_definition || is_quoted) {
                code.cells.iter_mut().for_each(|cell| cell.quoting.is_sealed = true);
                code.gap =
                    code.gap.take().or(in_definition
                        .then(|| "make may expand a `define` more than once".to_owned()));
            }
        }
        found
    }

    fn shell_functions(&self, mut cells: &[Cell], depth: usize, found: &mut Vec<Code>) {
        while let Some(start) =
            cells.iter().position(|cell| cell.is(b'$')).filter(|_| depth < DEEPEST)
        {
            let (reference, rest) = cells[start..].split_at(reference_length(&cells[start..]));
            let inside = reference.get(2..reference.len() - 1).unwrap_or_default();
            self.shell_functions(inside, depth + 1, found);
            if inside.len() > 6 && cell::bytes(&inside[..6]).trim_ascii_end() == b"shell" {
                found.push(self.expanded(&inside[6..], true));
            }
            cells = rest;
        }
    }

    fn expanded(&self, cells: &[Cell], is_captured: bool) -> Code {
        let mut code = Code { cells: Vec::new(), is_captured, ignores_status: false, gap: None };
        self.expand(cells, 0, &mut code);
        code
    }

    /// Adds the cells as the shell gets them.
    fn expand(&self, mut cells: &[Cell], depth: usize, code: &mut Code) {
        // Only in a recipe does the shell see that a line is continued.
        let joins_lines = code.is_captured || depth > 0;
        while let [first, rest @ ..] = cells {
            let mut length = 1;
            let quoting = if depth > 0 { first.quoting.sealed() } else { first.quoting };
            match (first.byte, rest.first().map(|next| next.byte)) {
                (b'\\', Some(b'\n')) if joins_lines => {
                    length =
                        2 + rest[1..].iter().take_while(|cell| b" \t".contains(&cell.byte)).count();
                    code.cells.push(Cell::added(b' ', first.span.start));
                }
                (b'\n', Some(b'\t')) => {
                    length = 2;
                    code.cells.push(Cell { quoting, ..first.clone() });
                }
                (b'$', Some(b'$')) => {
                    length = 2;
                    code.cells.push(Cell::new(b'$', first.span.start..rest[0].span.end, quoting));
                }
                (b'$', Some(_)) => {
                    length = reference_length(cells);
                    let is_joined =
                        cells.get(length).is_some_and(|next| !next.byte.is_ascii_whitespace());
                    self.reference(&cells[..length], is_joined, depth, code);
                }
                _ => code.cells.push(Cell { quoting, ..first.clone() }),
            }
            cells = &cells[length..];
        }
    }

    /// A variable that holds text is replaced by it. A number may be set otherwise on make's command line.
    fn reference(&self, cells: &[Cell], is_joined: bool, depth: usize, code: &mut Code) {
        let written = cell::bytes(cells);
        let name = written.get(2..written.len() - 1).unwrap_or(&written[1..]);
        let values = self.variables.get(name).map_or(&[][..], Vec::as_slice);
        let is_number = |value: &[Cell]| {
            !value.is_empty()
                && value.iter().all(|cell| cell.byte.is_ascii_digit() || cell.is(b'.'))
        };
        let is_made = |value: &[Cell]| {
            value.first().is_some_and(|first| first.is(b'$'))
                && reference_length(value) == value.len()
        };
        let mut unknown = Unknown { name: show::excerpt(&written, 30), ..Unknown::default() };
        let has_room = depth < DEEPEST && code.cells.len() < LONGEST_CODE;
        // Such as the `$(Q)` of `$(Q)dc`, which is `@` or nothing.
        let is_quiet_prefix = !code.is_captured
            && code.cells.iter().all(is_prefix)
            && (!values.is_empty() || is_joined && !unknown.name.contains("DC"))
            && values.iter().all(|value| value.is_some_and(|value| value.iter().all(is_prefix)));
        match values {
            [Some(value)] if !is_number(value) && has_room => {
                let start = code.cells.len();
                self.expand(value, depth + 1, code);
                // A value that is only another unknown is known here by this name.
                let [Cell { unknown: Some(only), .. }] = &code.cells[start..] else { return };
                if only.name.contains("DC") {
                    return;
                }
                unknown = Unknown { name: unknown.name, ..Unknown::clone(only) };
                code.cells.pop();
            }
            _ if is_quiet_prefix => return,
            _ if values
                .iter()
                .all(|value| value.is_some_and(|value| is_number(value) || is_made(value))) =>
            {
                unknown.examples = values
                    .iter()
                    .flatten()
                    .filter(|value| is_number(value))
                    .map(|value| cell::bytes(value))
                    .collect();
                unknown.is_whole = !values.is_empty()
                    && unknown.examples.len() == values.len()
                    && !unknown.examples.concat().contains(&b'.');
                let sizes: Option<Vec<u64>> =
                    unknown.examples.iter().map(|own| Unknown::plain_value(own)).collect();
                unknown.largest =
                    sizes.filter(|_| unknown.is_whole).and_then(|sizes| sizes.into_iter().max());
            }
            _ => {
                code.gap = Some(format!("`{}` may hold more than one number", unknown.name));
                // Of several texts, the one that matters is one that names dc, or shows that `$(DC)` does not.
                let names_dc = |value: &&&[Cell]| names_of_dc(&cell::bytes(value)).next().is_some();
                let other = values.iter().flatten().next().filter(|_| unknown.name.contains("DC"));
                if let Some(value) =
                    values.iter().flatten().find(names_dc).or(other).filter(|_| has_room)
                {
                    return self.expand(value, depth + 1, code);
                }
            }
        }
        let quoting = if depth > 0 { cells[0].quoting.sealed() } else { cells[0].quoting };
        code.cells.push(Cell::unknown(
            unknown,
            cells[0].span.start..cells[cells.len() - 1].span.end,
            quoting,
        ));
    }
}
