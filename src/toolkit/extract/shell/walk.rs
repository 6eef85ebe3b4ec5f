//! Goes through a shell script's commands, and into the functions that they call, to find each call of dc.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::context::{Context, Input};
use super::expand::{Frame, frames};
use super::feed::Flavour;
use super::outline::Outline;
use super::syntax::{Command, Form, Kind, List, Word};
use crate::dialect::Rules;
use crate::syntax::Span;
use crate::toolkit::call::template::Template;
use crate::toolkit::call::{Destination, Observer};
use crate::toolkit::source::workspace::{FileId, Workspace};

/// Functions that call functions are followed this far.
const DEEPEST_CALL: usize = 6;
/// Commands that do not read their standard input, and so leave it for the next.
const NOT_READING: [&str; 10] =
    ["local", "declare", "typeset", "export", "shift", "set", ":", "[", "echo", "printf"];

pub struct Walker<'w, 'f, 'a> {
    pub outline: &'a Outline<'a>,
    pub workspace: &'w mut Workspace<'f>,
    pub file: FileId,
    pub text: &'a [u8],
    pub rules: &'a Rules,
    pub flavour: Flavour,
    /// How many strings of shell code this is inside.
    pub nesting: usize,
    pub calls: Vec<Template>,
    /// The offsets of the expansions whose text goes only to dc.
    pub taken: BTreeSet<usize>,
    /// The words whose text went to dc by way of a variable, each with the variable.
    pub sources: Vec<(String, Span)>,
    /// By where a command substitution starts, the decimals that its output is expected to have.
    pub wanted_decimals: BTreeMap<usize, usize>,
    pub entered: BTreeSet<&'a str>,
    /// How many more commands may be visited. Functions can call each other in very many ways.
    pub fuel: usize,
}

impl<'a> Walker<'_, '_, 'a> {
    pub fn script(&mut self, list: &'a List, observer: Observer) {
        self.list(list, &Context { observer, ..Context::default() });
        // Any other function is for another script to call, most likely for its output and its status.
        let observer = Observer {
            output: Destination::Captured,
            drops_final_newlines: true,
            sees_status: true,
            ..observer
        };
        for &function in &self.outline.calling {
            if !self.entered.contains(function) {
                self.enter(
                    function,
                    None,
                    usize::MAX - 1,
                    &Context { observer, ..Context::default() },
                );
            }
        }
    }

    fn list(&mut self, list: &'a List, context: &Context<'a>) {
        let mut input = context.input.clone();
        for (index, pipeline) in list.iter().enumerate() {
            let next = list.get(index + 1).and_then(|next| next.commands.first());
            let mut own = if next.is_some() { context.before_others() } else { context.clone() };
            own.input = input.clone();
            own.observer.sees_status = pipeline.is_tested
                || next.map_or(context.observer.sees_status, |next| {
                    self.outline.exits_on_error || self.asks_for_status(next)
                });
            let count = pipeline.commands.len();
            for (place, (command, mut context)) in
                own.through(&pipeline.commands).into_iter().enumerate()
            {
                context.observer.sees_status &= place + 1 == count;
                context.observer.sees_status |= count > 1 && self.outline.sees_whole_pipelines;
                self.command(command, &context);
            }
            let first = &pipeline.commands[0];
            let only_assigns =
                matches!(first.kind, Kind::Simple(_)) && first.arguments().is_empty();
            if !only_assigns && !first.name().is_some_and(|name| NOT_READING.contains(&&*name)) {
                input = Input::Inherited;
            }
        }
    }

    /// Whether a command's first line has `$?`, or it can get at the status as a function or a bare `exit` can.
    fn asks_for_status(&self, command: &Command) -> bool {
        let text = self.text.get(command.span.clone()).unwrap_or_default();
        let line =
            text[..text.len().min(256)].split(|&byte| byte == b'\n').next().unwrap_or_default();
        [&b"exit"[..], b"return"].contains(&line)
            || command.name().is_some_and(|name| self.outline.functions.contains_key(&*name))
            || line.windows(2).any(|pair| pair == b"$?" || pair == b"{?")
    }

    fn command(&mut self, command: &'a Command, context: &Context<'a>) {
        let Some(fuel) = self.fuel.checked_sub(1) else { return };
        self.fuel = fuel;
        // The status of a command that only assigns is that of its substitution.
        let passes_status = matches!(command.kind, Kind::Simple(_))
            && command.arguments().is_empty()
            && context.observer.sees_status;
        command.words().for_each(|word| self.substitutions(word, context, passes_status));
        let context = &context.redirected(command);
        match &command.kind {
            Kind::Simple(_) => self.simple(command, context),
            Kind::Group(list) => self.list(list, context),
            Kind::Function(..) => {}
            Kind::Coprocess(inner) => {
                self.command(
                    inner,
                    &Context {
                        input: Input::Coprocess,
                        ..context.captured(0, false).before_others()
                    },
                );
            }
            Kind::Control(control) => {
                let mut inner =
                    if control.is_loop { context.before_others() } else { context.clone() };
                inner.input = Input::Inherited;
                let mut tested = inner.before_others();
                tested.observer.sees_status = true;
                control.conditions.iter().for_each(|list| self.list(list, &tested));
                inner.observer.sees_status |= self.outline.exits_on_error;
                control.bodies.iter().for_each(|list| self.list(list, &inner));
            }
        }
    }

    fn substitutions(&mut self, word: &'a Word, context: &Context<'a>, passes_status: bool) {
        for expansion in word.expansions() {
            match &expansion.form {
                Form::Output(list) => {
                    self.list(list, &context.captured(expansion.span.start, passes_status))
                }
                Form::Process(list) => self.list(list, &context.captured(0, false).before_others()),
                _ => expansion
                    .inner
                    .iter()
                    .for_each(|word| self.substitutions(word, context, passes_status)),
            }
        }
    }

    /// Follows a call of a function, unless it is running already. Returns whether it was followed.
    pub fn enter(
        &mut self,
        name: &str,
        arguments: Option<&'a [Word]>,
        at: usize,
        context: &Context<'a>,
    ) -> bool {
        let Some((&function, bodies)) = self.outline.functions.get_key_value(name) else {
            return false;
        };
        if frames(&context.scope).any(|frame| frame.function == name) {
            return false;
        }
        // A function that is not entered here is read by itself at the end.
        if self.outline.calling.contains(name) && frames(&context.scope).count() < DEEPEST_CALL {
            self.entered.insert(function);
            // What a function gives itself is not known, so then neither are its arguments.
            let arguments = arguments.filter(|_| !self.outline.is_recursive(function));
            let scope =
                Some(Rc::new(Frame { function, arguments, at, caller: context.scope.clone() }));
            bodies.iter().for_each(|body| {
                self.command(body, &Context { scope: scope.clone(), ..context.clone() })
            });
        }
        true
    }
}
