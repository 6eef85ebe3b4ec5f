//! Tells whether a simple command calls dc, and if so with what.

use std::collections::BTreeMap;

use super::assemble::{Found, assemble};
use super::context::{Context, Input};
use super::expand::Expander;
use super::feed::{Feeder, Flavour, are_adjacent, feed};
use super::outline::{Outline, WRAPPERS};
use super::syntax::{self, Expansion, Form, Kind, Word};
use super::walk::Walker;
use crate::syntax::Span;
use crate::toolkit::call::Destination;
use crate::toolkit::call::template::{Command, Template};
use crate::toolkit::edit::cell::{self, Cell};

/// The options of wrappers that take the next word as their value.
const WRAPPER_OPTIONS: [&str; 10] =
    ["-s", "-k", "-u", "-g", "-C", "-o", "-e", "-f", "--signal", "--user"];
/// Commands that run a word as shell code.
const INTERPRETERS: [&str; 9] =
    ["eval", "sh", "bash", "dash", "ksh", "zsh", "trap", "alias", "watch"];
/// A call is read in no more ways than this.
const MOST_READINGS: usize = 32;
/// Shell code in strings in shell code is followed this far.
const DEEPEST_STRING: usize = 3;

/// A word of a command as it is after expansion.
pub struct Field {
    pub cells: Vec<Cell>,
    /// The word that it comes from.
    pub span: Span,
    /// No variable gives it, so it can be moved or left out.
    pub is_written: bool,
}

impl Field {
    fn text(&self) -> String {
        String::from_utf8_lossy(&cell::bytes(&self.cells)).into_owned()
    }

    fn program(&self) -> String {
        self.text().rsplit('/').next().unwrap_or_default().to_owned()
    }

    /// Tells dc from the D compiler and Docker Compose, which `$DC` can also name.
    fn could_be_for_dc(&self) -> bool {
        let text = self.text();
        ["-e", "-f", "--expr", "--file"].iter().any(|option| text.starts_with(option))
            || text == "-"
            || text.ends_with(".dc")
            || self.cells.iter().all(|cell| cell.unknown.is_some())
    }

    /// A variable such as `$DC` that the script does not set is taken for dc too.
    fn is_dc(&self, outline: &Outline) -> bool {
        let [Cell { unknown: Some(unknown), .. }] = &self.cells[..] else {
            return self.program() == "dc";
        };
        let name = unknown
            .name
            .trim_start_matches(['$', '{', '('])
            .split([':', '}', ')'])
            .next()
            .unwrap_or_default();
        let is_set = outline.assigns(name);
        let name = name.to_lowercase();
        let is_filler =
            |part: &str| ["dc", "cmd", "bin", "path", "prog", "gnu", "exe"].contains(&part);
        !is_set && name.split('_').any(|part| part == "dc") && name.split('_').all(is_filler)
    }
}

impl<'a> Walker<'_, '_, 'a> {
    pub fn simple(&mut self, command: &'a syntax::Command, context: &Context<'a>) {
        let Some((first, arguments)) = command.arguments().split_first() else {
            return self.account_for(command, context);
        };
        let name = command.name();
        let count = self.calls.len();
        let is_function = first
            .literal()
            .is_some_and(|name| self.enter(&name, Some(arguments), first.span.start, context));
        if is_function && first.is("dc") {
            return;
        } else if is_function {
        } else if name.as_ref().is_some_and(|name| INTERPRETERS.contains(&&**name)) {
            self.code_in_words(arguments, name.is_some_and(|name| name == "eval"), context);
        } else if name
            .as_ref()
            .is_none_or(|name| name.contains("dc") || WRAPPERS.contains(&&**name))
        {
            let mut next = Some(Expander::new(self.outline, self.text));
            for _ in 0..MOST_READINGS {
                let Some(mut expander) = next else { break };
                self.reading(command, context, &mut expander);
                next = expander.next_reading();
            }
            if next.is_some() && self.calls.len() > count {
                let reason = "its variables can be put together in too many ways";
                self.calls.push(Template::unexamined(first.span.clone(), reason));
            }
        }
        self.note_wanted_decimals(command, context);
        if self.calls.len() == count {
            self.account_for(command, context);
        }
    }

    fn reading(
        &mut self,
        command: &'a syntax::Command,
        context: &Context<'a>,
        expander: &mut Expander<'_, 'a>,
    ) {
        let Kind::Simple(words) = &command.kind else { return };
        let mut variables = BTreeMap::new();
        let mut wrappers: Vec<String> = Vec::new();
        let mut name = None;
        let mut awaits_value = false;
        let mut arguments = Vec::new();
        for word in words {
            if let (None, Some((variable, value))) = (&name, word.assignment()) {
                variables.insert(variable, value.map(|parts| expander.text(parts, &context.scope)));
                continue;
            }
            let fields = expander.fields(word, &context.scope);
            let is_written = fields.len() == 1
                && fields[0]
                    .iter()
                    .all(|cell| cell.span.is_empty() || word.span.contains(&cell.span.start));
            for field in
                fields.into_iter().map(|cells| Field { cells, span: word.span.clone(), is_written })
            {
                let is_option =
                    field.text().starts_with(|first: char| first == '-' || first.is_ascii_digit());
                let is_value =
                    std::mem::replace(&mut awaits_value, WRAPPER_OPTIONS.contains(&&*field.text()));
                if name.is_some() {
                    arguments.push(field);
                } else if field.is_dc(self.outline) {
                    // Whatever else the variable that names it may hold, that would be a dc too.
                    expander.gap = None;
                    name = Some(field);
                } else if WRAPPERS.contains(&&*field.program()) {
                    wrappers.push(field.program());
                } else if !is_option && !is_value
                    || wrappers.last().is_none_or(|last| last == "command" && field.text() != "-p")
                {
                    return;
                }
            }
        }
        let Some(name) = name else { return };
        if name.program() != "dc" && !arguments.first().is_none_or(Field::could_be_for_dc) {
            return;
        } else if wrappers.iter().any(|wrapper| wrapper == "xargs") {
            return self
                .calls
                .push(Template::unexamined(name.span, "xargs gives it its arguments"));
        }
        let gap = expander.gap.take();
        let mut feeder =
            Feeder { expander, flavour: self.flavour, missing: None, commands_read: 0 };
        let input = feeder.input(&context.input);
        // Input that is only there for `?` leaves the text whole.
        let missing_input = feeder.missing.or(std::mem::replace(&mut expander.gap, gap));
        for (variable, facts) in self
            .outline
            .variables
            .range("DC_".to_owned()..)
            .take_while(|(name, _)| name.starts_with("DC_"))
        {
            let is_exported = self.outline.exports_all
                || facts
                    .export
                    .is_some_and(|at| at < command.span.start || context.scope.is_some());
            if is_exported && !variables.contains_key(variable) {
                variables.insert(
                    variable.clone(),
                    expander.exported(variable, command.span.start, &context.scope),
                );
            }
        }
        let inherits_input = matches!(context.input, Input::Inherited);
        // A function or a group can be fed by a pipe too, but nothing can be put into that from here.
        let is_piped = matches!(context.input, Input::Coprocess)
            || matches!(&context.input, Input::Piped(feeder, _) if are_adjacent(self.text, feeder, command));
        let is_named_outright = name.is_written
            && name.cells.iter().all(|cell| cell.unknown.is_none() && !cell.quoting.is_sealed);
        let stands_alone = is_named_outright
            && self.has_only_words(command, words)
            && wrappers
                .iter()
                .all(|wrapper| ["busybox", "toybox", "command", "env"].contains(&&**wrapper))
            && !["echo", "printf", "bc", "awk", "tr"]
                .iter()
                .any(|name| self.outline.functions.contains_key(name));
        let written = Command {
            stands_alone,
            feed: feed(self.text, command, &context.input),
            span: words[0].span.start..words[words.len() - 1].span.end,
            name: name.span,
            words: arguments
                .iter()
                .map(|field| field.is_written.then(|| field.span.clone()))
                .collect(),
            quoting: words[words.len() - 1].quoting,
            inherits_input,
            is_piped,
            can_be_piped: (inherits_input || is_piped)
                && self.has_only_words(command, words)
                && !wrappers.iter().any(|wrapper| wrapper == "exec")
                && self.could_be_pipeline(words),
            capture: context.capture,
            end: command.span.end,
            ..Command::default()
        };
        let variables = variables
            .into_iter()
            .filter_map(|(name, value)| Some((name, cell::known(&value?)?)))
            .collect();
        let mut observer = context.observer;
        // zsh writes to a pipe as well as to a redirection.
        if self.flavour == Flavour::Zsh && observer.output == Destination::Discarded {
            observer.output = Destination::Captured;
        }
        let found = Found {
            command: written,
            arguments,
            variables,
            input,
            missing_input,
            observer,
            has_moved: self
                .outline
                .changes_folder
                .is_some_and(|at| at < command.span.start || context.scope.is_some()),
        };
        let mut template = assemble(found, self.rules, self.workspace, self.file);
        template.gap = expander.gap.take().or(template.gap);
        if self.flavour == Flavour::Zsh && has_zsh_suffix(&template) {
            template.gap.get_or_insert_with(|| {
                "zsh takes the `[` or `:` after a variable as part of it".to_owned()
            });
        }
        self.taken.extend(&expander.taken);
        self.sources.append(&mut expander.sources);
        self.calls.push(template);
    }

    /// Notes the command substitutions whose output `sleep`, or a conversion such as `%.1f`, is given.
    fn note_wanted_decimals(&mut self, command: &'a syntax::Command, context: &Context<'a>) {
        let (wanted, values): (Vec<Option<usize>>, _) = match command.arguments() {
            [name, values @ ..] if name.is("sleep") => (vec![Some(3)], values),
            [name, format, values @ ..] if name.is("printf") => {
                let format =
                    String::from_utf8_lossy(&cell::bytes(&self.outline.spelled(&format.parts)))
                        .replace("%%", "");
                (format.split('%').skip(1).map(decimals_of_conversion).collect(), values)
            }
            _ => return,
        };
        for (word, decimals) in
            values.iter().zip(wanted).filter_map(|(word, wanted)| Some((word, wanted?)))
        {
            let cells = Expander::new(self.outline, self.text).text(&word.parts, &context.scope);
            if let [Cell { unknown: Some(unknown), .. }] = &cells[..] {
                self.wanted_decimals.extend(unknown.makers.iter().map(|&maker| (maker, decimals)));
            }
        }
    }

    /// Whether no redirection comes before or among a command's words.
    fn has_only_words(&self, command: &syntax::Command, words: &[Word]) -> bool {
        let is_gap = |pair: &[Word]| {
            self.text
                .get(pair[0].span.end..pair[1].span.start)
                .is_some_and(|gap| gap.iter().all(|byte| b" \t\r\n\\".contains(byte)))
        };
        command.span.start == words[0].span.start && words.windows(2).all(is_gap)
    }

    /// Whether these words would expand alike in a pipeline's subshell, and nothing looks at a pipeline's parts.
    fn could_be_pipeline(&self, words: &[Word]) -> bool {
        let is_plain = |expansion: &Expansion| {
            let written = &self.text[expansion.span.clone()];
            let is_read_only = match expansion.form {
                Form::Variable => expansion.name != "RANDOM" && !written.contains(&b'?'),
                Form::Default => {
                    !written.contains(&b'=')
                        && expansion.inner.iter().all(|word| word.expansions().next().is_none())
                }
                Form::Length => true,
                _ => false,
            };
            is_read_only && !self.outline.stops_at_unset
        };
        !self.outline.sees_whole_pipelines
            && !["echo", "printf", "cat"]
                .iter()
                .any(|name| self.outline.functions.contains_key(name))
            && words.iter().flat_map(Word::expansions).all(is_plain)
    }

    /// Code that is handed to a shell as a word can be read, but not rewritten.
    fn code_in_words(&mut self, words: &'a [Word], is_one_text: bool, context: &Context<'a>) {
        let mut expander = Expander::new(self.outline, self.text);
        let mut texts: Vec<Vec<Cell>> = Vec::new();
        for word in words {
            // An alias is `NAME=CODE`.
            let parts = word
                .assignment()
                .filter(|_| !is_one_text)
                .and_then(|(_, value)| value)
                .unwrap_or(&word.parts);
            texts.push(expander.text(parts, &context.scope));
        }
        if is_one_text {
            texts = vec![
                texts.join(&Cell::added(b' ', words.first().map_or(0, |first| first.span.start))),
            ];
        }
        for mut cells in texts.into_iter().filter(|cells| {
            self.nesting < DEEPEST_STRING && cell::bytes(cells).windows(2).any(|pair| pair == b"dc")
        }) {
            cells.iter_mut().for_each(|cell| cell.quoting = cell.quoting.sealed());
            let reader = super::Reader {
                file: self.file,
                rules: self.rules,
                flavour: self.flavour,
                nesting: self.nesting + 1,
                exits_on_error: self.outline.exits_on_error,
            };
            let read = reader.read(&cells, context.observer, self.workspace);
            self.calls.extend(
                read.calls.into_iter().map(|call| Template {
                    gap: expander.gap.clone().or(call.gap.clone()),
                    ..call
                }),
            );
        }
    }
}

/// Whether a variable with no braces is followed by what zsh takes for a subscript or a modifier.
fn has_zsh_suffix(template: &Template) -> bool {
    template.holes.iter().any(|hole| {
        template.unknowns[hole.unknown].is_bare()
            && matches!(template.text.get(hole.offset + 1), Some(b'[' | b':'))
    })
}

/// For the text after a `%` of printf's. One more decimal than is shown lets it round.
fn decimals_of_conversion(text: &str) -> Option<usize> {
    let (options, letters) = text.split_at(text.find(char::is_alphabetic)?);
    let shown = options.split_once('.').map_or(Some(6), |(_, count)| count.parse::<u8>().ok())?;
    (letters.starts_with('f') && shown > 0).then_some(usize::from(shown) + 1)
}
