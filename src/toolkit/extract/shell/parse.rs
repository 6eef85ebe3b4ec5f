//! Reads the commands of sh, bash, ksh and most of zsh.
//!
//! It is written here because no crate gives all that is needed: the place of every byte through quotes
//! and backquotes, any encoding, a bound on nesting, and no C code.

use std::cell::OnceCell;
use std::rc::Rc;

use super::syntax::{Command, Control, Kind, List, Operator, Pipeline, Redirection, Word};
use crate::syntax::Span;
use crate::toolkit::edit::cell::Cell;

/// Bounds the recursion here and in everything that follows the result.
pub const DEEPEST: usize = 64;
/// After an error the parser starts again on the next line, until it has read the text this many times.
const MOST_READINGS: usize = 20;

/// Each has its offset in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Syntax(usize),
    /// A quote that is never closed.
    OpenQuote(usize),
    TooDeep(usize),
}

pub type Parsed<T> = Result<T, Failure>;

/// A here-document whose text starts on the next line.
pub(super) struct PendingDocument {
    pub delimiter: Vec<u8>,
    pub is_verbatim: bool,
    pub strips_tabs: bool,
    pub text: Rc<OnceCell<Word>>,
}

pub(super) struct Parser<'a> {
    pub cells: &'a [Cell],
    pub at: usize,
    pub depth: usize,
    pub pending: Vec<PendingDocument>,
}

/// The commands that could be read, and the first failure.
pub fn parse(cells: &[Cell]) -> (List, Option<Failure>) {
    let mut parser = Parser::new(cells, 0);
    let mut list = Vec::new();
    let mut first_failure = None;
    let mut wasted = 0;
    while parser.at < cells.len() && wasted <= MOST_READINGS * cells.len() {
        let mut start = parser.at;
        let read = parser.skip_lines().and_then(|()| {
            start = parser.at;
            if parser.peek().is_some() { parser.statement(&mut list) } else { Ok(()) }
        });
        match read {
            Ok(()) => {}
            Err(failure @ Failure::TooDeep(_)) => return (list, Some(failure)),
            Err(failure) => {
                first_failure.get_or_insert(failure);
                wasted += parser.at.saturating_sub(start);
                parser = Parser { at: parser.line_end(start) + 1, ..Parser::new(cells, 0) };
            }
        }
    }
    (list, first_failure)
}

pub(super) fn ends_word(byte: u8) -> bool {
    b" \t\n;&|()<>".contains(&byte)
}

impl<'a> Parser<'a> {
    pub fn new(cells: &'a [Cell], depth: usize) -> Self {
        Self { cells, at: 0, depth, pending: Vec::new() }
    }

    pub fn byte(&self, index: usize) -> Option<u8> {
        self.cells.get(index).map(|cell| cell.byte)
    }

    pub fn peek(&self) -> Option<u8> {
        self.byte(self.at)
    }

    pub fn sees(&self, text: &str) -> bool {
        text.bytes().enumerate().all(|(index, byte)| self.byte(self.at + index) == Some(byte))
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.sees(text);
        if is_there {
            self.at += text.len();
        }
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.fail() }
    }

    pub fn fail<T>(&self) -> Parsed<T> {
        Err(Failure::Syntax(self.offset(self.at.min(self.cells.len().saturating_sub(1)))))
    }

    /// For the quote at `index`, which is never closed. The quotes before it may have been paired wrongly, so the
    /// blame goes to the last line that has an odd number of them.
    pub fn fail_at_quote<T>(&self, index: usize) -> Parsed<T> {
        let is_quote = |cell: &&Cell| cell.byte == self.cells[index].byte;
        let mut lines = self.cells[..self.line_end(index)].rsplit(|cell| cell.byte == b'\n');
        let odd = lines.find(|line| line.iter().filter(is_quote).count() % 2 == 1);
        let quote = odd.and_then(|line| line.iter().rfind(is_quote));
        Err(Failure::OpenQuote(quote.unwrap_or(&self.cells[index]).span.start))
    }

    fn offset(&self, index: usize) -> usize {
        self.cells.get(index).map_or_else(
            || self.cells.last().map_or(0, |last| last.span.end),
            |cell| cell.span.start,
        )
    }

    /// The place in the file of what has been read since `start`.
    pub fn span_from(&self, start: usize) -> Span {
        let first = self.offset(start);
        first
            ..self
                .cells
                .get(start..self.at)
                .and_then(<[Cell]>::last)
                .map_or(first, |last| last.span.end.max(first))
    }

    pub fn line_end(&self, from: usize) -> usize {
        (from..self.cells.len())
            .find(|&index| self.cells[index].byte == b'\n')
            .unwrap_or(self.cells.len())
    }

    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= DEEPEST {
            return Err(Failure::TooDeep(self.offset(self.at)));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// Passes blanks, continued lines and a comment.
    pub fn skip_blanks(&mut self) {
        while self.eat(" ") || self.eat("\t") || self.eat("\\\n") {}
        if self.sees("#") {
            self.at = self.line_end(self.at);
        }
    }

    /// Passes newlines too, and reads the here-documents that follow them.
    pub fn skip_lines(&mut self) -> Parsed<()> {
        self.skip_blanks();
        while self.eat("\n") {
            for document in std::mem::take(&mut self.pending) {
                self.here_document(&document)?;
            }
            self.skip_blanks();
        }
        Ok(())
    }

    fn sees_keyword(&self, keyword: &str) -> bool {
        let end = self.at + keyword.len();
        self.sees(keyword)
            && (self.byte(end).is_none_or(ends_word)
                || self.byte(end) == Some(b'\\') && self.byte(end + 1) == Some(b'\n'))
    }

    fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.skip_blanks();
        self.sees_keyword(keyword) && self.eat(keyword)
    }

    fn sees_end_of_list(&self) -> bool {
        self.peek().is_none()
            || [")", ";;", ";&", ";|"].iter().any(|end| self.sees(end))
            || ["then", "elif", "else", "fi", "do", "done", "esac", "}"]
                .iter()
                .any(|end| self.sees_keyword(end))
    }

    pub fn list(&mut self) -> Parsed<List> {
        self.nested(|parser| {
            let mut list = Vec::new();
            loop {
                parser.skip_lines()?;
                if parser.sees_end_of_list() {
                    return Ok(list);
                }
                parser.statement(&mut list)?;
            }
        })
    }

    fn list_until(&mut self, keyword: &str) -> Parsed<List> {
        let list = self.list()?;
        if self.eat_keyword(keyword) { Ok(list) } else { self.fail() }
    }

    /// Pipelines joined by `&&` and `||`, and the `;` or `&` after them.
    fn statement(&mut self, list: &mut List) -> Parsed<()> {
        let mut is_conditional = false;
        loop {
            let is_negated = self.eat_keyword("!");
            if self.eat_keyword("time") {
                self.eat_keyword("-p");
            }
            let mut commands = vec![self.command()?];
            while !self.sees("||") && (self.eat("|&") || self.eat("|")) {
                self.skip_lines()?;
                commands.push(self.command()?);
            }
            let goes_on = self.eat("&&") || self.eat("||");
            list.push(Pipeline { commands, is_tested: goes_on || is_negated, is_conditional });
            if !goes_on {
                break;
            }
            is_conditional = true;
            self.skip_lines()?;
        }
        let has_ended = self.sees_end_of_list()
            || self.sees("\n")
            || self.eat(";")
            || self.eat("&!")
            || self.eat("&|")
            || self.eat("&");
        if has_ended { Ok(()) } else { self.fail() }
    }

    fn command(&mut self) -> Parsed<Command> {
        self.skip_blanks();
        if self.sees_end_of_list() {
            return self.fail();
        }
        let start = self.at;
        let mut redirections = Vec::new();
        let kind = match self.compound()? {
            Some(kind) => kind,
            None => self.simple(&mut redirections)?,
        };
        let mut span = self.span_from(start);
        while let Some(redirection) = self.redirection()? {
            redirections.push(redirection);
            span = self.span_from(start);
        }
        Ok(Command { kind, redirections, span })
    }

    fn inner_command(&mut self) -> Parsed<Box<Command>> {
        self.skip_lines()?;
        self.nested(Self::command).map(Box::new)
    }

    fn compound(&mut self) -> Parsed<Option<Kind>> {
        Ok(Some(if let Some(word) = self.arithmetic_command()? {
            Kind::Control(Control { words: vec![word], ..Control::default() })
        } else if self.eat("(") {
            let list = self.list()?;
            self.expect(")")?;
            Kind::Group(list)
        } else if self.eat_keyword("{") {
            Kind::Group(self.list_until("}")?)
        } else if self.eat_keyword("if") {
            Kind::Control(self.branches()?)
        } else if self.eat_keyword("while") || self.eat_keyword("until") {
            let conditions = vec![self.list_until("do")?];
            Kind::Control(Control {
                conditions,
                bodies: vec![self.list_until("done")?],
                is_loop: true,
                ..Control::default()
            })
        } else if self.eat_keyword("for") || self.eat_keyword("select") {
            Kind::Control(self.for_loop()?)
        } else if self.eat_keyword("case") {
            Kind::Control(self.cases()?)
        } else if self.eat_keyword("[[") {
            Kind::Control(self.test()?)
        } else if self.eat_keyword("function") || self.eat_keyword("@test") {
            let name = self.next_word()?;
            self.eat_empty_parentheses();
            Kind::Function(name.literal().unwrap_or_default(), self.inner_command()?)
        } else if self.eat_keyword("coproc") {
            let start = self.at;
            // A name comes first only before a group.
            let is_named = self.next_word().is_ok() && self.eat_keyword("{");
            self.at = if is_named { self.at - 1 } else { start };
            Kind::Coprocess(self.inner_command()?)
        } else {
            return Ok(None);
        }))
    }

    fn eat_empty_parentheses(&mut self) -> bool {
        let start = self.at;
        let mut eat = |text| {
            self.skip_blanks();
            self.eat(text)
        };
        let is_there = eat("(") && eat(")");
        if !is_there {
            self.at = start;
        }
        is_there
    }

    pub fn next_word(&mut self) -> Parsed<Word> {
        self.skip_blanks();
        self.word()?.map_or_else(|| self.fail(), Ok)
    }

    fn simple(&mut self, redirections: &mut Vec<Redirection>) -> Parsed<Kind> {
        let mut words: Vec<Word> = Vec::new();
        loop {
            let end = self.at;
            if let Some(redirection) = self.redirection()? {
                redirections.push(redirection);
            } else if let Some(word) = self.word()? {
                words.push(word);
            } else if words.is_empty() && redirections.is_empty() {
                return self.fail();
            } else if words.len() == 1 && self.eat_empty_parentheses() {
                return Ok(Kind::Function(
                    words[0].literal().unwrap_or_default(),
                    self.inner_command()?,
                ));
            } else {
                self.at = end;
                return Ok(Kind::Simple(words));
            }
        }
    }

    fn redirection(&mut self) -> Parsed<Option<Redirection>> {
        const OPERATORS: [(&str, Operator); 12] = [
            ("<<<", Operator::HereString),
            ("<<-", Operator::HereDocument),
            ("<<", Operator::HereDocument),
            ("<&", Operator::Duplicate),
            (">&", Operator::Duplicate),
            ("&>>", Operator::WriteBoth),
            ("&>", Operator::WriteBoth),
            ("<>", Operator::Read),
            (">>", Operator::Write),
            (">|", Operator::Write),
            ("<", Operator::Read),
            (">", Operator::Write),
        ];
        self.skip_blanks();
        let start = self.at;
        let mut descriptor = None;
        while let Some(digit @ b'0'..=b'9') =
            self.peek().filter(|_| self.at < start + 3 && self.cells[self.at].unknown.is_none())
        {
            descriptor = Some(descriptor.unwrap_or(0) * 10 + usize::from(digit - b'0'));
            self.at += 1;
        }
        let is_possible =
            !(self.sees("<(") || self.sees(">(") || descriptor.is_some() && self.sees("&"));
        let Some((spelling, operator)) =
            OPERATORS.into_iter().find(|(spelling, _)| is_possible && self.eat(spelling))
        else {
            self.at = start;
            return Ok(None);
        };
        let word = self.next_word()?;
        let target = Rc::new(OnceCell::new());
        if operator == Operator::HereDocument {
            self.pending.push(PendingDocument {
                delimiter: word.start().collect(),
                is_verbatim: word.has_quotes,
                strips_tabs: spelling == "<<-",
                text: Rc::clone(&target),
            });
        } else {
            target.get_or_init(|| word);
        }
        let descriptor = descriptor.unwrap_or(usize::from(!spelling.starts_with('<')));
        Ok(Some(Redirection { descriptor, operator, target, span: self.span_from(start) }))
    }

    fn branches(&mut self) -> Parsed<Control> {
        let mut control = Control::default();
        loop {
            control.conditions.push(self.list_until("then")?);
            control.bodies.push(self.list()?);
            if !self.eat_keyword("elif") {
                break;
            }
        }
        if self.eat_keyword("else") {
            control.bodies.push(self.list()?);
        }
        if self.eat_keyword("fi") { Ok(control) } else { self.fail() }
    }

    fn for_loop(&mut self) -> Parsed<Control> {
        let mut control = Control { is_loop: true, ..Control::default() };
        self.skip_blanks();
        if let Some(word) = self.arithmetic_command()? {
            control.words.push(word);
        } else {
            control.variable = self.next_word()?.literal();
            self.skip_lines()?;
            if self.eat_keyword("in") {
                self.skip_blanks();
                while let Some(word) = self.word()? {
                    control.words.push(word);
                    self.skip_blanks();
                }
            }
        }
        self.skip_blanks();
        self.eat(";");
        self.skip_lines()?;
        let end =
            [("do", "done"), ("{", "}")].into_iter().find(|(start, _)| self.eat_keyword(start));
        let Some((_, end)) = end else { return self.fail() };
        control.bodies.push(self.list_until(end)?);
        Ok(control)
    }

    fn cases(&mut self) -> Parsed<Control> {
        let mut control = Control { words: vec![self.next_word()?], ..Control::default() };
        self.skip_lines()?;
        if !self.eat_keyword("in") {
            return self.fail();
        }
        loop {
            self.skip_lines()?;
            if self.eat_keyword("esac") {
                return Ok(control);
            }
            self.eat("(");
            loop {
                let pattern = self.next_word()?;
                if pattern.expansions().next().is_some() {
                    control.words.push(pattern);
                }
                self.skip_blanks();
                if !self.eat("|") {
                    break;
                }
            }
            self.expect(")")?;
            control.bodies.push(self.list()?);
            if ![";;&", ";;", ";&", ";|"].iter().any(|end| self.eat(end))
                && !self.sees_keyword("esac")
            {
                return self.fail();
            }
        }
    }

    /// Between `[[` and `]]`, the shell's operators are only parts of the test.
    fn test(&mut self) -> Parsed<Control> {
        let mut control = Control::default();
        loop {
            self.skip_lines()?;
            if self.eat_keyword("]]") {
                return Ok(control);
            }
            match self.word()? {
                Some(word) => control.words.push(word),
                // In a regular expression a `#` can follow an operator.
                None if self.peek().is_some() => {
                    self.at += 1 + usize::from(self.byte(self.at + 1) == Some(b'#'))
                }
                None => return self.fail(),
            }
        }
    }
}
