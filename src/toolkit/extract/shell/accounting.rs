//! Accounts for the word `dc` in a command that gave no call: it is plainly no command, or it is not examined.

use super::context::{Context, Input};
use super::syntax::{Command, Kind, Operator};
use super::walk::Walker;
use crate::toolkit::call::Destination;
use crate::toolkit::call::template::Template;
use crate::toolkit::edit::cell::{self, Cell};
use crate::toolkit::source::language::{likely_call, names_of_dc};

/// Commands whose words are only text.
const PRINTERS: [&str; 5] = ["echo", "printf", "print", "cat", ":"];
const DECLARATIONS: [&str; 5] = ["local", "export", "readonly", "declare", "typeset"];
/// Words after which `dc` is the name of a file or a package, or something to look for.
const BEFORE_NAMES: &str = "[ test grep egrep cp mv ln rm ls mkdir chmod install add remove \
                            which type whence hash man";

impl<'a> Walker<'_, '_, 'a> {
    pub fn account_for(&mut self, command: &'a Command, context: &Context<'a>) {
        let Kind::Simple(words) = &command.kind else { return };
        let is = |names: &[&str]| command.name().is_some_and(|name| names.contains(&&*name));
        if is(&PRINTERS) && context.observer.output != Destination::Captured {
            return;
        }
        let documents = command.redirections.iter().filter(|redirection| {
            matches!(redirection.operator, Operator::HereDocument | Operator::HereString)
        });
        let all = words.iter().chain(documents.filter_map(|document| document.target.get()));
        let spelled: Vec<Vec<Cell>> = all.map(|word| self.outline.spelled(&word.parts)).collect();
        let line = spelled.join(&Cell::added(b' ', command.span.start));
        let text = cell::bytes(&line);
        // What a variable holds is accounted for where it is used.
        let only_assigns = command.arguments().is_empty() || is(&DECLARATIONS);
        let in_text = likely_call(&text).filter(|&at| !only_assigns || text[..at].contains(&b'|'));
        let arguments = &spelled[words.len() - command.arguments().len()..words.len()];
        let is_fed = !matches!(context.input, Input::Inherited);
        // As in `$(echo dc)`.
        let is_substituted = is(&PRINTERS) && context.capture.is_some() && arguments.len() == 2;
        let as_word =
            || program_among(arguments, is_fed || is_substituted).filter(|_| !only_assigns);
        if let Some(found) = in_text.map(|at| &line[at..at + 2]).or_else(as_word) {
            let name = found[0].span.start..found[1].span.end.max(found[0].span.start + 1);
            let reason = "it may be run by way of another command, or of a variable";
            self.calls.push(Template::unexamined(name, reason));
        }
    }
}

/// The first `dc` that is not plainly just a name. That takes a command with no input, in which it is one of a
/// list of names or a word of a sentence.
fn program_among(words: &[Vec<Cell>], is_fed: bool) -> Option<&[Cell]> {
    let texts: Vec<Vec<u8>> = words.iter().map(|word| cell::bytes(word)).collect();
    let comes_before_names =
        |text: &Vec<u8>| BEFORE_NAMES.split(' ').any(|word| word.as_bytes() == text);
    let is_name = |text: &Vec<u8>| {
        text.first().is_some_and(u8::is_ascii_alphabetic)
            && !text.iter().any(|b| b"./$".contains(b))
    };
    let mut candidates = texts.iter().take_while(|text| !comes_before_names(text)).enumerate();
    candidates.find_map(|(index, text)| {
        let at = names_of_dc(text).next()?;
        let is_whole = at + 2 == text.len() && !text.iter().any(|byte| b" |".contains(byte));
        let is_prose = matches!(text[..at], [] | [.., b'a'..=b'z' | b':' | b',', b' '])
            && matches!(text[at + 2..], [] | [b',', ..] | [b' ', b'a'..=b'z' | b'(', ..]);
        let is_plain = if is_whole { texts[index + 1..].iter().all(is_name) } else { is_prose };
        let may_run = index == 0 || is_fed || !is_plain;
        may_run.then(|| &words[index][at..])
    })
}
