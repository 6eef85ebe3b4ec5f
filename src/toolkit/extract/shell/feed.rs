//! What the commands that feed dc print, as far as reading can tell.

use std::rc::Rc;

use super::context::{Context, Input};
use super::escapes::{Escapes, has_escape, unescape};
use super::expand::{Expander, Scope};
use super::syntax::{Command, Form, Kind, List, Operator, Redirection, commands};
use crate::syntax::Span;
use crate::toolkit::edit::cell::{self, Cell, Unknown};
use crate::toolkit::edit::quoting::Quoting;
use crate::toolkit::source::show;

/// Commands that print nothing.
const SILENT: [&str; 11] = [
    ":", "true", "cd", "shift", "local", "export", "declare", "typeset", "unset", "sleep",
    "readonly",
];
/// A pipeline is followed this far back from dc.
const LONGEST_PIPELINE: usize = 16;

/// A piece of standard input.
pub enum Piece {
    Text(Vec<Cell>),
    /// By its name, and the word that gives that.
    File(Vec<Cell>, Span),
}

/// Which `echo` and `printf` the script has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    /// Any `sh`. They differ on backslashes and on `-e`.
    Posix,
    /// `echo` takes a backslash for itself, unless it is given `-e`.
    Bash,
    Zsh,
}

pub struct Feeder<'e, 's, 'a> {
    pub expander: &'e mut Expander<'s, 'a>,
    pub flavour: Flavour,
    /// Why some of the input is not known.
    pub missing: Option<String>,
    pub commands_read: usize,
}

impl<'a> Feeder<'_, '_, 'a> {
    fn made_by(&mut self, maker: &str) -> Vec<Piece> {
        self.missing.get_or_insert_with(|| format!("its text is made by {maker}"));
        Vec::new()
    }

    pub fn input(&mut self, input: &Input<'a>) -> Vec<Piece> {
        match input {
            Input::Inherited => {
                self.missing.get_or_insert_with(|| {
                    "it reads its text from the script's own standard input".to_owned()
                });
                Vec::new()
            }
            Input::Coprocess => self.made_by("the script, as it runs"),
            Input::Piped(_, _) if self.commands_read > LONGEST_PIPELINE => {
                self.made_by("a long pipeline")
            }
            Input::Piped(command, context) => {
                self.commands_read += 1;
                self.output(command, context)
            }
            Input::Redirected(redirection, scope) => self.redirected(redirection, scope),
        }
    }

    fn redirected(&mut self, redirection: &'a Redirection, scope: &Scope<'a>) -> Vec<Piece> {
        let Some(word) = redirection.target.get() else { return Vec::new() };
        if let Some(Form::Process(list)) = word.expansions().next().map(|expansion| &expansion.form)
        {
            return self.outputs(list, &Context { scope: scope.clone(), ..Context::default() });
        }
        let mut text = self.expander.text(&word.parts, scope);
        match redirection.operator {
            Operator::HereString => text.push(Cell::added(b'\n', word.span.end)),
            Operator::HereDocument => {}
            Operator::Duplicate => return self.made_by("whatever is behind another descriptor"),
            _ => return vec![Piece::File(text, word.span.clone())],
        }
        vec![Piece::Text(text)]
    }

    fn outputs(&mut self, list: &'a List, context: &Context<'a>) -> Vec<Piece> {
        let mut pieces = Vec::new();
        for pipeline in list {
            let Some((last, context)) = context.through(&pipeline.commands).pop() else { continue };
            let printed = self.output(last, &context);
            if pipeline.is_conditional && !printed.is_empty() {
                self.made_by("commands that may not run");
            }
            pieces.extend(printed);
        }
        pieces
    }

    fn output(&mut self, command: &'a Command, context: &Context<'a>) -> Vec<Piece> {
        if let Some(redirection) = command.redirections.iter().find(|own| own.descriptor == 1) {
            let is = |text| redirection.target.get().is_some_and(|word| word.is(text));
            let still_feeds =
                self.flavour == Flavour::Zsh && !is("2") || is("1") || is("/dev/stdout");
            return if still_feeds {
                self.made_by("a command that is redirected")
            } else {
                Vec::new()
            };
        }
        let context = &context.redirected(command);
        match &command.kind {
            Kind::Simple(_) => self.simple(command, context),
            Kind::Group(list) => self.outputs(list, context),
            Kind::Function(..) => Vec::new(),
            Kind::Coprocess(_) => self.made_by("a coprocess"),
            Kind::Control(control) => {
                self.made_by("a loop or a branch");
                control.bodies.iter().flat_map(|body| self.outputs(body, context)).collect()
            }
        }
    }

    fn simple(&mut self, command: &'a Command, context: &Context<'a>) -> Vec<Piece> {
        let Some((first, arguments)) = command.arguments().split_first() else { return Vec::new() };
        let name = cell::known(&self.expander.text(&first.parts, &context.scope));
        let Some(name) = name.as_ref().and_then(|name| name.rsplit(|&byte| byte == b'/').next())
        else {
            return self.made_by("a command");
        };
        let name = show::excerpt(name, 30);
        if SILENT.contains(&&*name) {
            return Vec::new();
        }
        let is_read = ["echo", "print", "printf", "cat", "tr", "sed"].contains(&&*name)
            && !self.expander.is_function(&name);
        let words: Vec<Vec<Cell>> = arguments
            .iter()
            .filter(|_| is_read)
            .flat_map(|word| self.expander.fields(word, &context.scope))
            .collect();
        let pieces = match &*name {
            _ if !is_read => None,
            "echo" | "print" => Some(vec![Piece::Text(self.echo(&name, &words, command.span.end))]),
            "printf" => self.printf(&words).map(|text| vec![Piece::Text(text)]),
            "cat" => self.cat(words, &command.span, context),
            _ => self.filter(&name, &words, context),
        };
        pieces.unwrap_or_else(|| self.made_by(&format!("`{name}`")))
    }

    fn echo(&mut self, name: &str, mut words: &[Vec<Cell>], end: usize) -> Vec<Cell> {
        let mut options = Vec::new();
        while let Some((first, rest)) = words.split_first()
            && let Some([b'-', letters @ ..]) = cell::known(first).as_deref()
            && !letters.is_empty()
            && letters
                .iter()
                .all(|letter| b"neE".contains(letter) || name == "print" && b"r-".contains(letter))
        {
            options.extend(letters);
            words = rest;
        }
        let mut text = Vec::new();
        for (index, word) in words.iter().enumerate() {
            if index > 0 {
                text.push(Cell::added(b' ', word.first().map_or(end, |cell| cell.span.start)));
            }
            text.extend(requoted(word, |quoting| Quoting { is_echoed: true, ..quoting }));
        }
        let is_unsure = options.iter().any(|&letter| letter != b'n')
            || has_escape(&text, b"\\abcefnrtv01234567");
        if self.flavour == Flavour::Posix && name == "echo" && is_unsure {
            self.expander
                .doubt("what this `echo` prints depends on the shell; `printf` is the same in all");
        }
        let is_raw = options.contains(&b'E') || options.contains(&b'r');
        if options.contains(&b'e') || !is_raw && (name == "print" || self.flavour != Flavour::Bash)
        {
            text = self.unescaped(&text, Escapes::Echo);
        }
        if !options.contains(&b'n') {
            text.push(Cell::added(b'\n', end));
        }
        text
    }

    fn unescaped(&mut self, cells: &[Cell], kind: Escapes) -> Vec<Cell> {
        if has_escape(cells, b"cuU") || self.flavour == Flavour::Posix && has_escape(cells, b"xe") {
            self.expander.doubt("it has an escape that not every shell takes alike");
        }
        unescape(cells, kind)
    }

    fn printf(&mut self, words: &[Vec<Cell>]) -> Option<Vec<Cell>> {
        let is = |word: &[Cell], text: &[u8]| cell::known(word).is_some_and(|known| known == text);
        let (format, mut arguments) =
            words[usize::from(is(words.first()?, b"--"))..].split_first()?;
        if is(format, b"-v") {
            return Some(Vec::new());
        }
        let format = requoted(&self.unescaped(format, Escapes::Format), |quoting| Quoting {
            is_format: true,
            ..quoting
        });
        let mut text = Vec::new();
        loop {
            let left = arguments.len();
            let mut rest = &format[..];
            while let [first, after @ ..] = rest {
                if !first.is(b'%') {
                    text.push(first.clone());
                    rest = after;
                    continue;
                }
                let length = after
                    .iter()
                    .position(|cell| cell.byte.is_ascii_alphabetic() || cell.is(b'%'))?;
                let whole = Cell {
                    span: first.span.start..after[length].span.end.max(first.span.end),
                    ..first.clone()
                };
                rest = &after[length + 1..];
                if after[length].is(b'%') {
                    text.push(whole);
                } else {
                    let argument = arguments.split_off_first().map_or(&[][..], Vec::as_slice);
                    text.extend(self.conversion(&after[..=length], whole, argument)?);
                }
            }
            // The format is used again while arguments are left.
            if arguments.is_empty() || arguments.len() == left {
                return Some(text);
            } else if text.len() > 1 << 20 {
                return None;
            }
        }
    }

    /// `letters` follow the `%`, and `whole` has the place of all of it.
    fn conversion(
        &mut self,
        letters: &[Cell],
        whole: Cell,
        argument: &[Cell],
    ) -> Option<Vec<Cell>> {
        let letters = cell::bytes(letters);
        let shown = match argument {
            [Cell { unknown: Some(unknown), .. }] => unknown.name.clone(),
            _ => show::excerpt(&cell::bytes(argument), 20),
        };
        let number = |is_whole| {
            let name = format!("%{} of {shown}", show::escape(&letters));
            vec![Cell::unknown(
                Unknown {
                    name,
                    is_whole,
                    is_lower_case: letters.ends_with(b"x"),
                    ..Unknown::default()
                },
                whole.span.clone(),
                whole.quoting,
            )]
        };
        Some(match &letters[..] {
            b"s" => argument.to_vec(),
            b"b" => requoted(&self.unescaped(argument, Escapes::Echo), |quoting| Quoting {
                is_echoed: true,
                ..quoting
            }),
            [.., b'd' | b'i' | b'u' | b'o' | b'x' | b'X'] => number(true),
            [.., b'f'] => number(false),
            _ => return None,
        })
    }

    fn cat(
        &mut self,
        words: Vec<Vec<Cell>>,
        span: &Span,
        context: &Context<'a>,
    ) -> Option<Vec<Piece>> {
        if words.is_empty() {
            return Some(self.input(&context.input));
        }
        let mut pieces = Vec::new();
        let mut input = Some(&context.input);
        for word in words {
            match cell::bytes(&word)[..] {
                [b'-'] => pieces.extend(self.input(input.take()?)),
                [b'-', ..] => return None,
                _ => pieces.push(Piece::File(word, span.clone())),
            }
        }
        Some(pieces)
    }

    /// `tr` and `sed`, where they only put one byte for another.
    fn filter(
        &mut self,
        name: &str,
        words: &[Vec<Cell>],
        context: &Context<'a>,
    ) -> Option<Vec<Piece>> {
        let mut line = vec![name.to_owned()];
        for word in words {
            line.push(String::from_utf8(cell::known(word)?).ok()?);
        }
        let is_sign = respells_signs(&line);
        let last_capital = match line.join(" ").replace(['[', ']'], "").as_str() {
            "tr a-f A-F" | "tr abcdef ABCDEF" => b'f',
            "tr a-z A-Z" | "tr :lower: :upper:" => b'z',
            _ if is_sign => 0,
            _ => return None,
        };
        let translate = |cell: Cell| match &cell.unknown {
            Some(unknown) if is_sign => {
                let signed = Unknown {
                    may_be_negative: true,
                    is_respelled: !unknown.may_be_negative,
                    is_difference: false,
                    ..Unknown::clone(unknown)
                };
                Cell { unknown: Some(Rc::new(signed)), ..cell }
            }
            Some(unknown) => {
                let upper = Unknown {
                    is_lower_case: false,
                    is_put_in_capitals: true,
                    ..Unknown::clone(unknown)
                };
                Cell { unknown: Some(Rc::new(upper)), ..cell }
            }
            None if is_sign && cell.is(b'-') => Cell { byte: b'_', ..cell },
            None if (b'a'..=last_capital).contains(&cell.byte) => {
                Cell { byte: cell.byte.to_ascii_uppercase(), ..cell }
            }
            _ => cell,
        };
        let translated = |piece| match piece {
            Piece::Text(cells) => Some(Piece::Text(cells.into_iter().map(translate).collect())),
            Piece::File(..) => None,
        };
        self.input(&context.input).into_iter().map(translated).collect()
    }
}

fn requoted(cells: &[Cell], change: impl Fn(Quoting) -> Quoting) -> Vec<Cell> {
    cells.iter().map(|cell| Cell { quoting: change(cell.quoting), ..cell.clone() }).collect()
}

/// Whether these words are `sed` or `tr` turning each `-` into dc's `_`, the usual cure for negative values.
pub fn respells_signs(words: &[String]) -> bool {
    let line = words.join(" ").replace(" -e ", " ").replace(" -- ", " ").replace("\\-", "-");
    ["sed s/-/_/g", "sed y/-/_/", "tr - _"].contains(&&*line)
}

/// Whether nothing but a pipe stands between two commands.
pub fn are_adjacent(file: &[u8], first: &Command, second: &Command) -> bool {
    let between = file.get(first.span.end..second.span.start);
    between.is_some_and(|between| between.iter().all(|byte| b"|\\ \t\r\n".contains(byte)))
}

/// The stretches of a file that do nothing but give a command its input.
pub fn feed(file: &[u8], command: &Command, input: &Input) -> Vec<Span> {
    fn only_prints(command: &Command) -> bool {
        let is_printer =
            |name: String| ["echo", "print", "printf", "cat", "tr", "sed"].contains(&&*name);
        command.redirections.iter().all(|own| own.descriptor == 0)
            && match &command.kind {
                Kind::Group(list) => commands(list).all(only_prints),
                _ => command.name().is_some_and(is_printer),
            }
    }
    let mut spans = Vec::new();
    for redirection in command.redirections.iter().filter(|own| own.descriptor == 0) {
        let document =
            redirection.target.get().filter(|_| redirection.operator == Operator::HereDocument);
        spans.extend(
            [&redirection.span].into_iter().chain(document.map(|text| &text.span)).cloned(),
        );
    }
    if let Input::Piped(feeder, context) = input
        && are_adjacent(file, feeder, command)
        && only_prints(feeder)
    {
        spans.push(feeder.span.start..command.span.start);
        spans.extend(feed(file, feeder, &context.input));
    }
    spans
}
