//! Reads words: their quotes, their expansions, and here-documents.

use super::escapes::{Escapes, unescape};
use super::parse::{Parsed, Parser, PendingDocument, ends_word};
use super::syntax::{Expansion, Form, List, Part, Word, is_name_byte};
use crate::toolkit::edit::cell::Cell;
use crate::toolkit::edit::quoting::{Quotes, Quoting};

/// What ends a stretch of text.
#[derive(Clone, Copy, PartialEq)]
enum End {
    /// A blank or an operator.
    Word,
    /// This byte, unless it closes one that was opened in the stretch.
    Byte(u8),
    Text,
}

impl Parser<'_> {
    /// `None` if no word starts here.
    pub fn word(&mut self) -> Parsed<Option<Word>> {
        let start = self.at;
        let word = self.stretch(Quotes::Bare, End::Word)?;
        Ok((self.at > start).then_some(word))
    }

    /// Takes `length` cells, which give the last one's byte.
    fn take(&mut self, length: usize, quotes: Quotes) -> Cell {
        let start = self.at;
        self.at += length;
        let cell = &self.cells[self.at - 1];
        Cell {
            span: self.span_from(start),
            quoting: Quoting { quotes, ..cell.quoting },
            ..cell.clone()
        }
    }

    /// Reads up to its end, and leaves that to be read.
    fn stretch(&mut self, quotes: Quotes, end: End) -> Parsed<Word> {
        let start = self.at;
        let mut word = Word::default();
        let opening = match end {
            End::Byte(b')') => Some(b'('),
            End::Byte(b']') => Some(b'['),
            _ => None,
        };
        let mut open = 0;
        while let Some(byte) = self.peek() {
            let is_bare = quotes == Quotes::Bare;
            match byte {
                _ if end == End::Byte(byte) && open == 0 => break,
                b'\\' => self.backslash(quotes, &mut word),
                b'\'' if is_bare => self.single_quotes(&mut word)?,
                b'"' if end != End::Text => self.double_quotes(&mut word)?,
                b'$' if is_bare && self.sees("$'") => self.dollar_quotes(&mut word)?,
                b'$' if is_bare && self.sees("$\"") => self.at += 1,
                b'$' | b'`' if let Some(expansion) = self.expansion(quotes)? => {
                    word.parts.push(expansion)
                }
                b'<' | b'>' if end == End::Word && self.byte(self.at + 1) == Some(b'(') => {
                    word.parts.push(self.process()?)
                }
                b'(' if end == End::Word && self.at > start && self.parenthesis(&mut word)? => {}
                _ if end == End::Word && ends_word(byte) => break,
                _ => {
                    open = open + usize::from(Some(byte) == opening)
                        - usize::from(end == End::Byte(byte));
                    word.parts.push(Part::Text(self.take(1, quotes)));
                }
            }
        }
        word.span = self.span_from(start);
        word.quoting = self
            .cells
            .get(start)
            .map_or_else(Quoting::default, |cell| Quoting { quotes: Quotes::Bare, ..cell.quoting });
        Ok(word)
    }

    /// Reads a stretch and the byte that closes it.
    fn enclosed(&mut self, quotes: Quotes, close: u8) -> Parsed<Word> {
        let opening = self.at - 1;
        let word = self.nested(|parser| parser.stretch(quotes, End::Byte(close)))?;
        if self.peek().is_none() {
            return if close == b'"' { self.fail_at_quote(opening) } else { self.fail() };
        }
        self.at += 1;
        Ok(word)
    }

    fn backslash(&mut self, quotes: Quotes, word: &mut Word) {
        let is_escaped = |next: u8| {
            quotes == Quotes::Bare
                || b"\\$`".contains(&next)
                || next == b'"' && quotes == Quotes::Double
        };
        match self.byte(self.at + 1) {
            Some(b'\n') => self.at += 2,
            Some(next) if is_escaped(next) => {
                word.has_quotes = true;
                word.parts.push(Part::Text(self.take(2, quotes)));
            }
            _ => word.parts.push(Part::Text(self.take(1, quotes))),
        }
    }

    fn single_quotes(&mut self, word: &mut Word) -> Parsed<()> {
        let opening = self.at;
        self.at += 1;
        word.has_quotes = true;
        while self.peek().is_some_and(|byte| byte != b'\'') {
            word.parts.push(Part::Text(self.take(1, Quotes::Single)));
        }
        if self.eat("'") { Ok(()) } else { self.fail_at_quote(opening) }
    }

    fn double_quotes(&mut self, word: &mut Word) -> Parsed<()> {
        self.at += 1;
        word.has_quotes = true;
        word.parts.extend(self.enclosed(Quotes::Double, b'"')?.parts);
        Ok(())
    }

    fn dollar_quotes(&mut self, word: &mut Word) -> Parsed<()> {
        self.at += 2;
        word.has_quotes = true;
        let mut cells = Vec::new();
        while let Some(byte) = self.peek().filter(|&byte| byte != b'\'') {
            cells.push(self.take(1, Quotes::Dollar));
            if byte == b'\\' && self.peek().is_some() {
                cells.push(self.take(1, Quotes::Dollar));
            }
        }
        word.parts.extend(unescape(&cells, Escapes::Dollar).into_iter().map(Part::Text));
        self.expect("'")
    }

    /// The `(` of an array's values, or of a pattern such as `@(a|b)`. Returns whether it was either.
    fn parenthesis(&mut self, word: &mut Word) -> Parsed<bool> {
        let start = self.at;
        let mut inner = Vec::new();
        match self.byte(start - 1) {
            Some(b'=') if word.assignment().is_some() => self.nested(|parser| {
                parser.at += 1;
                parser.skip_lines()?;
                while !parser.eat(")") {
                    inner.push(parser.next_word()?);
                    parser.skip_lines()?;
                }
                Ok(())
            })?,
            Some(b'?' | b'*' | b'+' | b'@' | b'!') if !self.sees("()") => {
                self.at += 1;
                inner.push(self.enclosed(Quotes::Bare, b')')?);
            }
            _ => return Ok(false),
        }
        word.parts.push(self.part(start, Quotes::Bare, Form::Several, String::new(), inner));
        Ok(true)
    }

    fn part(
        &self,
        start: usize,
        quotes: Quotes,
        form: Form,
        name: String,
        inner: Vec<Word>,
    ) -> Part {
        let quoting = Quoting { quotes, ..self.cells[start].quoting };
        Part::Expansion(Box::new(Expansion {
            form,
            name,
            inner,
            span: self.span_from(start),
            quoting,
        }))
    }

    fn process(&mut self) -> Parsed<Part> {
        let start = self.at;
        self.at += 2;
        let list = self.substitution()?;
        Ok(self.part(start, Quotes::Bare, Form::Process(list), String::new(), Vec::new()))
    }

    /// The commands up to a `)`. A here-document that was started before them begins after them.
    fn substitution(&mut self) -> Parsed<List> {
        let outer = std::mem::take(&mut self.pending);
        let list = self.list()?;
        self.pending.splice(..0, outer);
        self.expect(")").map(|()| list)
    }

    /// Whether a `((` here is closed by `))`, and so is not two subshells.
    fn sees_arithmetic(&self) -> bool {
        /// No real expression is longer, and the bound keeps a run of `((` from taking quadratic time.
        const LONGEST: usize = 4096;
        let mut open = 0;
        let close = (self.at + 2..self.cells.len().min(self.at + LONGEST)).find(|&index| {
            open += i32::from(self.cells[index].byte == b'(')
                - i32::from(self.cells[index].byte == b')');
            open < 0
        });
        close.is_some_and(|close| self.byte(close + 1) == Some(b')'))
    }

    fn arithmetic(&mut self) -> Parsed<Option<Word>> {
        if !self.sees("((") || !self.sees_arithmetic() {
            return Ok(None);
        }
        self.at += 2;
        let word = self.enclosed(Quotes::Double, b')')?;
        self.expect(")").map(|()| Some(word))
    }

    /// `((...))`, as a word.
    pub fn arithmetic_command(&mut self) -> Parsed<Option<Word>> {
        let start = self.at;
        Ok(self.arithmetic()?.map(|inner| Word {
            parts: vec![self.part(
                start,
                Quotes::Bare,
                Form::Arithmetic,
                String::new(),
                vec![inner],
            )],
            span: self.span_from(start),
            ..Word::default()
        }))
    }

    /// `None` for a `$` that is only itself.
    fn expansion(&mut self, quotes: Quotes) -> Parsed<Option<Part>> {
        let start = self.at;
        let mut name = String::new();
        let mut inner = Vec::new();
        self.at += 1;
        let form = if self.byte(start) == Some(b'`') {
            Form::Output(self.backquotes(quotes)?)
        } else if let Some(word) = self.arithmetic()? {
            inner.push(word);
            Form::Arithmetic
        } else if self.eat("[") {
            inner.push(self.enclosed(Quotes::Double, b']')?);
            Form::Arithmetic
        } else if self.eat("(") {
            Form::Output(self.substitution()?)
        } else if self.eat("{") {
            self.braces(quotes, &mut name, &mut inner)?
        } else {
            name = self.name(false);
            if name.is_empty() {
                self.at = start;
                return Ok(None);
            }
            Form::Variable
        };
        Ok(Some(self.part(start, quotes, form, name, inner)))
    }

    fn name(&mut self, is_braced: bool) -> String {
        let start = self.at;
        match self.peek() {
            Some(b'@' | b'*' | b'#' | b'?' | b'$' | b'!' | b'-') => self.at += 1,
            Some(b'0'..=b'9') if !is_braced => self.at += 1,
            _ => {
                self.at +=
                    self.cells[start..].iter().take_while(|cell| is_name_byte(cell.byte)).count()
            }
        }
        self.cells[start..self.at].iter().map(|cell| char::from(cell.byte)).collect()
    }

    /// What follows `${`.
    fn braces(&mut self, quotes: Quotes, name: &mut String, inner: &mut Vec<Word>) -> Parsed<Form> {
        let is_length = !self.sees("#}") && self.eat("#");
        let is_indirect = !self.sees("!}") && self.eat("!");
        *name = self.name(true);
        let is_all = self.eat("[@]") || self.eat("[*]");
        let has_index = self.eat("[");
        if has_index {
            inner.push(self.enclosed(Quotes::Double, b']')?);
        }
        let is_plain = self.sees("}");
        let is_default = [":-", ":=", "-", "="].iter().any(|operator| self.eat(operator));
        let is_checked = self.sees(":?") || self.sees("?");
        let is_word = is_default || is_checked || self.sees(":+") || self.sees("+");
        // In a pattern, single quotes quote even between double ones.
        inner.push(self.enclosed(if is_word { quotes } else { Quotes::Bare }, b'}')?);
        Ok(if is_length {
            Form::Length
        } else if is_all || ["@", "*"].contains(&name.as_str()) && !is_plain {
            Form::Several
        } else if is_indirect {
            Form::Indirect
        } else if has_index {
            Form::Modified
        } else if is_default {
            Form::Default
        } else if is_plain || is_checked {
            Form::Variable
        } else {
            Form::Modified
        })
    }

    /// The text between backquotes loses one layer of backslashes, and is then read as commands.
    fn backquotes(&mut self, quotes: Quotes) -> Parsed<List> {
        let escaped: &[u8] = if quotes == Quotes::Double { b"\\$`\"" } else { b"\\$`" };
        let (opening, mut cells) = (self.at - 1, Vec::new());
        while let Some(byte) = self.peek().filter(|&byte| byte != b'`') {
            let is_escape =
                byte == b'\\' && self.byte(self.at + 1).is_some_and(|next| escaped.contains(&next));
            let mut cell = self.take(1 + usize::from(is_escape), Quotes::Bare);
            cell.quoting.backquotes += 1;
            cells.push(cell);
        }
        self.expect("`").or_else(|_| self.fail_at_quote(opening))?;
        let mut inner = Parser::new(&cells, self.depth);
        let list = inner.list()?;
        if inner.peek().is_some() { inner.fail() } else { Ok(list) }
    }

    /// Reads from the start of a line to the line that closes the document, or to the end.
    pub fn here_document(&mut self, document: &PendingDocument) -> Parsed<()> {
        let start = self.at;
        let mut cells = Vec::new();
        while self.peek().is_some() {
            while document.strips_tabs && self.eat("\t") {}
            let end = self.line_end(self.at);
            let is_last = self.cells[self.at..end]
                .iter()
                .map(|cell| cell.byte)
                .eq(document.delimiter.iter().copied());
            let line = &self.cells[self.at..self.cells.len().min(end + 1)];
            self.at += line.len();
            if is_last {
                break;
            }
            cells.extend_from_slice(line);
        }
        let word = if document.is_verbatim {
            let verbatim = |cell: Cell| {
                Part::Text(Cell {
                    quoting: Quoting { quotes: Quotes::Verbatim, ..cell.quoting },
                    ..cell
                })
            };
            Word { parts: cells.into_iter().map(verbatim).collect(), ..Word::default() }
        } else {
            Parser::new(&cells, self.depth)
                .nested(|inner| inner.stretch(Quotes::Document, End::Text))?
        };
        document.text.get_or_init(|| Word { span: self.span_from(start), ..word });
        Ok(())
    }
}
