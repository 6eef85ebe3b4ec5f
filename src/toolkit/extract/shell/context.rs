//! Where a command's input comes from, and who sees its output and its status.

use std::rc::Rc;

use super::expand::Scope;
use super::syntax::{Command, Operator, Redirection, Word};
use crate::toolkit::call::{Destination, Observer};

#[derive(Clone, Default)]
pub enum Input<'a> {
    /// Whatever the script is given, or what is left of some input that other commands read too.
    #[default]
    Inherited,
    Coprocess,
    Piped(&'a Command, Rc<Context<'a>>),
    Redirected(&'a Redirection, Scope<'a>),
}

#[derive(Clone, Default)]
pub struct Context<'a> {
    pub input: Input<'a>,
    pub observer: Observer,
    pub scope: Scope<'a>,
    /// Where the command substitution that takes all of the output, unchanged, starts.
    pub capture: Option<usize>,
}

/// A chain of contexts is no longer than this, since dropping one recurses along it.
const LONGEST_CHAIN: usize = 32;

impl<'a> Context<'a> {
    /// This context, but with the output going where the script does not see it whole.
    fn sending_output(&self, output: Destination) -> Self {
        let observer =
            Observer { output, drops_final_newlines: false, joins_lines: false, ..self.observer };
        Self { observer, capture: None, ..self.clone() }
    }

    /// For the commands in `$(...)`, which starts at `start`.
    pub fn captured(&self, start: usize, sees_status: bool) -> Self {
        let mut context = self.sending_output(Destination::Captured);
        context.observer.drops_final_newlines = true;
        context.observer.sees_status = sees_status;
        Self { input: Input::Inherited, capture: Some(start), ..context }
    }

    /// For a command after which others print too.
    pub fn before_others(&self) -> Self {
        let observer = Observer { drops_final_newlines: false, ..self.observer };
        Self { observer, capture: None, ..self.clone() }
    }

    /// The context of each command of a pipeline.
    pub fn through(&self, commands: &'a [Command]) -> Vec<(&'a Command, Self)> {
        let mut contexts: Vec<(&Command, Self)> = Vec::new();
        for (index, command) in commands.iter().enumerate() {
            let mut context = self.clone();
            if let Some(next) = commands.get(index + 1) {
                context = self.sending_output(Destination::Captured);
                context.observer.joins_lines = joins_lines(next);
            }
            if let Some((previous, own)) = contexts.last() {
                context.input = if index % LONGEST_CHAIN == 0 {
                    Input::Coprocess
                } else {
                    Input::Piped(previous, Rc::new(own.clone()))
                };
            }
            contexts.push((command, context));
        }
        contexts
    }

    /// The context inside a command's redirections.
    pub fn redirected(&self, command: &'a Command) -> Self {
        let mut context = self.clone();
        for redirection in &command.redirections {
            let is = |text: &str| redirection.target.get().is_some_and(|word| word.is(text));
            let destination = match redirection.operator {
                Operator::Duplicate if is("1") => context.observer.output,
                Operator::Duplicate if is("2") => context.observer.messages,
                _ if is("/dev/null") || is("-") => Destination::Discarded,
                _ => Destination::Captured,
            };
            match redirection.descriptor {
                0 => context.input = Input::Redirected(redirection, self.scope.clone()),
                1 => context = context.sending_output(destination),
                _ => {}
            }
            if redirection.descriptor == 2 || redirection.operator == Operator::WriteBoth {
                context.observer.messages = destination;
            }
        }
        context
    }
}

/// Whether this is `tr -d '\\\n'`, the usual cure for a number that wraps.
fn joins_lines(command: &Command) -> bool {
    let words: Vec<String> = command.arguments().iter().filter_map(Word::literal).collect();
    matches!(&words[..], [name, option, set] if name == "tr" && option == "-d" && set.contains("\\\\") && set.contains("\\n"))
}
