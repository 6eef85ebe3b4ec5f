//! What a whole shell script does with its variables and functions, found before any call is read.

use std::collections::{BTreeMap, BTreeSet};

use super::syntax::{Command, Expansion, Form, Kind, List, Part, Word, commands, is_name_byte};
use crate::syntax::Span;
use crate::toolkit::edit::cell::{self, Cell};
use crate::toolkit::source::language::{mentions_of_dc, names_of_dc};

/// Commands that run the rest of their words as a command.
pub const WRAPPERS: [&str; 19] = [
    "busybox", "toybox", "command", "exec", "env", "nice", "ionice", "chrt", "taskset", "nohup",
    "setsid", "time", "timeout", "sudo", "doas", "stdbuf", "unbuffer", "rlwrap", "xargs",
];

/// More assignments than this are not followed.
const MOST_ASSIGNMENTS: usize = 16;

pub struct Assignment<'a> {
    /// `None` if reading cannot tell, as after `read`.
    pub value: Option<&'a [Part]>,
    /// The word that holds the value.
    pub span: Span,
    /// Where the variable surely has had this value, if not a later one.
    pub scope: Span,
    /// The outermost loop that it is in.
    repeats_in: Option<Span>,
    pub function: Option<&'a str>,
    is_local: bool,
}

#[derive(Default)]
pub struct Variable<'a> {
    /// In the order of the text.
    assignments: Vec<Assignment<'a>>,
    /// The indexes of those by which a function changes it for everyone.
    in_functions: Vec<usize>,
    /// The offset of each expansion of it.
    pub uses: Vec<usize>,
    pub is_integer: bool,
    /// Where it is first exported.
    pub export: Option<usize>,
    /// The script asks whether it is set, so it may come from the environment.
    pub is_tested: bool,
}

#[derive(Default)]
pub struct Outline<'a> {
    /// A function's arguments are here under [`arguments_of`].
    pub variables: BTreeMap<String, Variable<'a>>,
    pub functions: BTreeMap<&'a str, Vec<&'a Command>>,
    /// The variables that may hold the word `dc`, each with the text around that.
    holding_dc: BTreeMap<String, Vec<u8>>,
    /// The functions that may lead to a call of dc.
    pub calling: BTreeSet<&'a str>,
    /// For each command's name, the functions that use it.
    callers: BTreeMap<String, BTreeSet<&'a str>>,
    /// The offsets of `.` and `eval`, which can change any variable; and whether one is in a function.
    unseen_code: Vec<usize>,
    has_unseen_code_in_function: bool,
    /// `set -e`, or unseen code that may have set it.
    pub exits_on_error: bool,
    /// A variable with no quotes is split at blanks, as in every shell but zsh.
    pub splits_variables: bool,
    /// `pipefail` or `PIPESTATUS`.
    pub sees_whole_pipelines: bool,
    pub exports_all: bool,
    /// `set -u`.
    pub stops_at_unset: bool,
    /// It can read a variable without naming it, as `${!name}` and `eval` do.
    pub reads_any_variable: bool,
    /// The offset of the first `cd`, after which a file's name may mean another file. Zero if it is in a function.
    pub changes_folder: Option<usize>,
}

/// Where the visit stands.
#[derive(Clone, Default)]
struct Place<'a> {
    function: Option<&'a str>,
    repeats_in: Option<Span>,
    /// How far an assignment here is sure to hold. Zero if it may not be made.
    scope_end: usize,
}

/// The name under which a function's arguments are listed. No variable can have it.
pub fn arguments_of(function: &str) -> String {
    format!("{function}()")
}

pub fn is_argument(name: &str) -> bool {
    ["@", "*"].contains(&name)
        || name != "0" && !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Outline<'a> {
    pub fn new(list: &'a List, file: &[u8]) -> Self {
        let mut outline = Self::default();
        outline.list(list, &Place { scope_end: usize::MAX, ..Place::default() });
        outline.unseen_code.sort_unstable();
        for variable in outline.variables.values_mut() {
            variable.assignments.sort_by_key(|assignment| assignment.span.end);
            let locals: BTreeSet<_> = variable
                .assignments
                .iter()
                .filter(|own| own.is_local)
                .map(|own| own.function)
                .collect();
            variable
                .assignments
                .iter_mut()
                .for_each(|own| own.is_local = locals.contains(&own.function));
            let is_shared = |index: &usize| {
                variable.assignments[*index].function.is_some()
                    && !variable.assignments[*index].is_local
            };
            variable.in_functions = (0..variable.assignments.len()).filter(is_shared).collect();
        }
        let mentions_dc = |body: &&Command| {
            let text = file.get(body.span.clone()).unwrap_or_default();
            let mut uses = outline
                .holding_dc
                .keys()
                .filter_map(|name| outline.variables.get(name))
                .flat_map(|variable| &variable.uses);
            mentions_of_dc(text).next().is_some() || uses.any(|at| body.span.contains(at))
        };
        let direct = outline
            .functions
            .iter()
            .filter(|(_, bodies)| bodies.iter().any(mentions_dc))
            .map(|(name, _)| *name);
        let mut pending: Vec<&str> =
            direct.chain(outline.callers.get("$").into_iter().flatten().copied()).collect();
        while let Some(name) = pending.pop() {
            if outline.calling.insert(name) {
                pending.extend(outline.callers.get(name).into_iter().flatten());
            }
        }
        outline
    }

    /// The assignments whose value a variable may have where it is used, and whether there may be others.
    /// `places` are that use and then each call that led to it, with the function that each is in.
    pub fn reaching(
        &self,
        name: &str,
        places: &[(usize, Option<&str>)],
    ) -> (Vec<&Assignment<'a>>, bool) {
        let Some(variable) = self.variables.get(name) else { return (Vec::new(), true) };
        let all = &variable.assignments;
        let mut found: Vec<&Assignment> = Vec::new();
        let mut sure = None;
        let mut is_open = false;
        for &(at, function) in places {
            let (before, after) =
                all.split_at(all.partition_point(|assignment| assignment.span.end <= at));
            let is_here = |assignment: &&Assignment| assignment.function == function;
            for assignment in before.iter().rev().take(8 * MOST_ASSIGNMENTS).filter(is_here) {
                found.push(assignment);
                if assignment.scope.contains(&at) {
                    sure = Some(assignment);
                    break;
                }
            }
            let comes_round = |later: &&Assignment| {
                later.repeats_in.as_ref().is_some_and(|round| {
                    round.contains(&at)
                        && !sure.is_some_and(|sure| round.contains(&sure.span.start))
                })
            };
            found.extend(after.iter().take(MOST_ASSIGNMENTS + 1).take_while(comes_round));
            let since = found.iter().map(|assignment| assignment.span.start).min().unwrap_or(at);
            is_open |= self
                .unseen_code
                .get(self.unseen_code.partition_point(|&code| code < since))
                .is_some_and(|&code| code < at);
            if sure.is_some() {
                break;
            }
        }
        if !sure.is_some_and(|sure| sure.is_local) {
            let is_elsewhere = |assignment: &&Assignment| {
                places.iter().all(|(_, function)| assignment.function != *function)
            };
            found.extend(
                variable
                    .in_functions
                    .iter()
                    .take(MOST_ASSIGNMENTS + 1)
                    .map(|&index| &all[index])
                    .filter(is_elsewhere),
            );
            is_open |= self.has_unseen_code_in_function;
        }
        is_open |= found.is_empty()
            || found.len() > MOST_ASSIGNMENTS
            || sure.is_none() && variable.is_tested;
        found.truncate(MOST_ASSIGNMENTS);
        (found, is_open)
    }

    /// Some parts of a word, with each expansion as what it may bring of the word `dc`, or else as `$`.
    pub fn spelled(&self, parts: &[Part]) -> Vec<Cell> {
        let mut cells = Vec::new();
        for part in parts {
            let expansion = match part {
                Part::Text(cell) => {
                    cells.push(cell.clone());
                    continue;
                }
                Part::Expansion(expansion) => expansion,
            };
            let added = |&byte: &u8| Cell::added(byte, expansion.span.start);
            let inner: Vec<_> =
                expansion.inner.iter().map(|word| self.spelled(&word.parts)).collect();
            match (self.holding_dc.get(&expansion.name), &expansion.form) {
                (_, Form::Length) => cells.push(added(&b'$')),
                (Some(text), _) => cells.extend(text.iter().map(added)),
                (_, Form::Output(list)) if finds_dc(list) => cells.extend(b"dc".iter().map(added)),
                (_, Form::Default | Form::Several) if inner.iter().any(|word| !word.is_empty()) => {
                    cells.extend(inner.join(&added(&b' ')))
                }
                _ => cells.push(added(&b'$')),
            }
        }
        cells
    }

    fn note_value(&mut self, name: &str, parts: &[Part]) {
        let text = cell::bytes(&self.spelled(parts));
        if let Some(at) = names_of_dc(&text).next() {
            let around = &text[at.saturating_sub(64)..text.len().min(at + 64)];
            self.holding_dc.insert(name.to_owned(), around.to_vec());
        }
    }

    /// Whether a variable cannot still hold what the environment gave it.
    pub fn is_surely_set(&self, name: &str, at: usize) -> bool {
        let assignments = self.variables.get(name).into_iter().flat_map(|own| &own.assignments);
        assignments.take(8 * MOST_ASSIGNMENTS).any(|assignment| assignment.scope.contains(&at))
    }

    pub fn assigns(&self, name: &str) -> bool {
        self.variables.get(name).is_some_and(|variable| !variable.assignments.is_empty())
    }

    pub fn is_recursive(&self, function: &str) -> bool {
        self.callers.get(function).is_some_and(|callers| callers.contains(function))
    }

    fn variable(&mut self, name: &str) -> &mut Variable<'a> {
        self.variables.entry(name.to_owned()).or_default()
    }

    fn assign(
        &mut self,
        name: &str,
        value: Option<&'a [Part]>,
        span: &Span,
        place: &Place<'a>,
    ) -> &mut Assignment<'a> {
        // What may leave the variable as it was hides no earlier value.
        let scope = span.end..if value.is_some() { place.scope_end } else { 0 };
        let assignment = Assignment {
            value,
            span: span.clone(),
            scope,
            repeats_in: place.repeats_in.clone(),
            function: place.function,
            is_local: false,
        };
        self.variable(name).assignments.push_mut(assignment)
    }

    fn list(&mut self, list: &'a List, place: &Place<'a>) {
        for pipeline in list {
            for command in &pipeline.commands {
                let is_sure = !pipeline.is_conditional && pipeline.commands.len() == 1;
                let scope_end = if is_sure { place.scope_end } else { command.span.end };
                self.command(command, &Place { scope_end, ..place.clone() });
            }
        }
    }

    /// A list whose assignments are sure to hold only within it.
    fn inner_list(&mut self, list: &'a List, place: &Place<'a>) {
        let last = list.last().and_then(|pipeline| pipeline.commands.last());
        self.list(
            list,
            &Place { scope_end: last.map_or(0, |last| last.span.end), ..place.clone() },
        );
    }

    fn command(&mut self, command: &'a Command, place: &Place<'a>) {
        match &command.kind {
            Kind::Simple(words) => self.simple(command, words, place),
            Kind::Group(list) => self.inner_list(list, place),
            Kind::Coprocess(inner) => self.command(inner, place),
            Kind::Function(name, body) => {
                self.functions.entry(name).or_default().push(body);
                self.command(
                    body,
                    &Place { function: Some(name), repeats_in: None, scope_end: body.span.end },
                );
            }
            Kind::Control(control) => {
                self.note_tests(&control.words);
                if let Some(name) = &control.variable {
                    // Each word is a value. Only the first hides what the variable held before.
                    for (index, word) in control.words.iter().enumerate() {
                        self.note_value(name, &word.parts);
                        let is_plain = word
                            .literal()
                            .is_some_and(|text| word.has_quotes || !text.contains(['{', '*', '?']));
                        let scope = word.span.end..if index == 0 { command.span.end } else { 0 };
                        self.assign(name, is_plain.then_some(&word.parts), &word.span, place)
                            .scope = scope;
                    }
                    if control.words.is_empty() {
                        self.assign(name, None, &(command.span.start..command.span.start), place);
                    }
                }
                let repeats_in =
                    place.repeats_in.clone().or(control.is_loop.then(|| command.span.clone()));
                for list in control.conditions.iter().chain(&control.bodies) {
                    self.inner_list(
                        list,
                        &Place { repeats_in: repeats_in.clone(), ..place.clone() },
                    );
                }
            }
        }
        command.words().for_each(|word| self.word(word, place));
    }

    fn simple(&mut self, command: &'a Command, words: &'a [Word], place: &Place<'a>) {
        for word in words {
            if let Some((name, _)) = word.assignment() {
                let equals = word.start().position(|byte| byte == b'=').unwrap_or(0);
                self.note_value(&name, &word.parts[equals + 1..]);
            }
        }
        let Some((first, arguments)) = command.arguments().split_first() else {
            for word in words {
                word.assignment()
                    .inspect(|(name, value)| _ = self.assign(name, *value, &word.span, place));
            }
            return;
        };
        let name =
            first.literal().filter(|name| !WRAPPERS.contains(&&**name)).unwrap_or("$".to_owned());
        // A function sees the assignments that come before its name.
        for word in words.iter().filter(|_| self.functions.contains_key(&*name)).collect::<Vec<_>>()
        {
            let Some((variable, value)) = word.assignment() else { break };
            let place = Place { scope_end: command.span.end, ..place.clone() };
            self.assign(&variable, value, &word.span, &place);
        }
        let options: Vec<String> = arguments
            .iter()
            .filter_map(Word::literal)
            .filter(|word| word.starts_with('-'))
            .collect();
        let has_option = |letter: char| {
            options.iter().any(|option| !option.starts_with("--") && option.contains(letter))
        };
        match &*name {
            "export" | "local" | "declare" | "typeset" | "readonly" | "integer" => {
                self.reads_any_variable |= has_option('n') || has_option('p');
                for word in arguments {
                    let declared = word
                        .literal()
                        .filter(|name| !name.starts_with('-'))
                        .map(|name| (name, None));
                    let Some((variable, value)) = word.assignment().or(declared) else { continue };
                    let is_local = place.function.is_some()
                        && ["local", "declare", "typeset"].contains(&&*name)
                        && !has_option('g');
                    if word.assignment().is_some() || is_local {
                        let value = if word.assignment().is_some() { value } else { Some(&[][..]) };
                        self.assign(
                            &variable,
                            value.filter(|_| !has_option('n')),
                            &word.span,
                            place,
                        )
                        .is_local = is_local;
                    }
                    let variable = self.variable(&variable);
                    variable.is_integer |= has_option('i') || name == "integer";
                    if name == "export" || has_option('x') {
                        variable.export.get_or_insert(if place.function.is_some() {
                            0
                        } else {
                            word.span.start
                        });
                    }
                }
            }
            "read" | "getopts" | "mapfile" | "readarray" | "unset" | "let" | "printf"
                if name != "printf" || has_option('v') =>
            {
                arguments.iter().for_each(|word| self.change_all_named(word, place));
            }
            "shift" | "set" => {
                let has = |option: &str| arguments.iter().any(|word| word.is(option));
                self.exits_on_error |= has_option('e') || has("errexit");
                self.exports_all |= has_option('a') || has("allexport");
                self.sees_whole_pipelines |= has("pipefail");
                self.stops_at_unset |= has_option('u') || has("nounset");
                self.reads_any_variable |= name == "set" && arguments.is_empty();
                if let Some(function) = place.function.filter(|_| name == "shift" || has("--")) {
                    self.assign(&arguments_of(function), None, &command.span, place);
                }
            }
            "trap" => self.exits_on_error |= arguments.iter().any(|word| word.is("ERR")),
            "." | "source" | "eval" => {
                self.reads_any_variable |= name == "eval";
                self.exits_on_error |= name != "eval";
                self.unseen_code.push(command.span.start);
                self.has_unseen_code_in_function |= place.function.is_some();
            }
            "cd" | "pushd" if !arguments.iter().any(is_own_folder) => {
                let at = if place.function.is_some() || place.repeats_in.is_some() {
                    0
                } else {
                    command.span.start
                };
                self.changes_folder = Some(self.changes_folder.map_or(at, |first| first.min(at)));
            }
            "[" | "test" => self.note_tests(arguments),
            _ => {}
        }
        if let Some(function) = place.function {
            self.callers.entry(name).or_default().insert(function);
        }
    }

    fn note_tests(&mut self, words: &[Word]) {
        for pair in words.windows(2).filter(|pair| pair[0].is("-z") || pair[0].is("-n")) {
            pair[1]
                .expansions()
                .for_each(|expansion| self.variable(&expansion.name).is_tested = true);
        }
    }

    /// The names that stand in a word's own text, as they do in arithmetic.
    fn names_in(word: &Word) -> Vec<String> {
        let text: Vec<u8> = word
            .parts
            .iter()
            .map(|part| if let Part::Text(cell) = part { cell.byte } else { b' ' })
            .collect();
        let names = text
            .split(|&byte| !is_name_byte(byte))
            .filter(|name| name.first().is_some_and(|first| !first.is_ascii_digit()));
        names.map(|name| String::from_utf8_lossy(name).into_owned()).collect()
    }

    fn change_all_named(&mut self, word: &Word, place: &Place<'a>) {
        for name in Self::names_in(word) {
            self.assign(&name, None, &word.span, place);
            self.variable(&name).uses.push(word.span.start);
        }
    }

    fn word(&mut self, word: &'a Word, place: &Place<'a>) {
        for expansion in word.expansions() {
            let Expansion { form, name, inner, span, .. } = expansion;
            let name = match place.function.filter(|_| is_argument(name)) {
                Some(function) => arguments_of(function),
                None => name.clone(),
            };
            self.sees_whole_pipelines |= name.eq_ignore_ascii_case("PIPESTATUS");
            self.variable(&name).uses.push(span.start);
            match form {
                Form::Output(list) | Form::Process(list) => self.inner_list(list, place),
                // This may be `${x:=1}`, which assigns.
                Form::Default => {
                    self.variable(&name).is_tested = true;
                    self.note_value(&name, &inner[inner.len() - 1].parts);
                }
                Form::Indirect => self.reads_any_variable = true,
                Form::Arithmetic if changes_variables(&inner[0]) => {
                    self.change_all_named(&inner[0], place)
                }
                Form::Arithmetic => Self::names_in(&inner[0])
                    .iter()
                    .for_each(|name| self.variable(name).uses.push(span.start)),
                _ => {}
            }
            inner.iter().for_each(|word| self.word(word, place));
        }
    }
}

/// Whether an arithmetic expression may assign.
pub fn changes_variables(expression: &Word) -> bool {
    let text: Vec<u8> = expression
        .parts
        .iter()
        .map(|part| if let Part::Text(cell) = part { cell.byte } else { b' ' })
        .collect();
    let text = String::from_utf8_lossy(&text).replace("==", "").replace("!=", "");
    ["=", "++", "--"].iter().any(|operator| text.contains(operator))
}

/// Whether a word is the script's own folder, as `$(dirname "$0")` is.
fn is_own_folder(word: &Word) -> bool {
    let is_dirname = |list: &List| {
        commands(list).all(|command| command.name().is_some_and(|name| name == "dirname"))
    };
    let is_own = |expansion: &Expansion| {
        expansion.name == "0" || matches!(&expansion.form, Form::Output(list) if is_dirname(list))
    };
    word.parts.len() == 1 && word.expansions().any(is_own)
}

/// Whether these commands print where dc is, as `which dc` does.
pub fn finds_dc(list: &List) -> bool {
    commands(list).any(|command| {
        let looks =
            command.name().is_some_and(|name| ["which", "whence", "type"].contains(&&*name))
                || command.name().is_some_and(|name| name == "command")
                    && command.arguments().iter().any(|word| word.is("-v"));
        looks && command.arguments().iter().any(|word| word.is("dc"))
    })
}
