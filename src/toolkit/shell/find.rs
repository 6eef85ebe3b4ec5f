//! Finds the calls of dc in a shell script's syntax tree.

use std::collections::BTreeMap;
use std::path::Path;

use tree_sitter::{Node, Parser, Tree};

use super::feeds;
use super::text::{Cell, Document, Quotes, Quoting, known, sketch};
use super::words::{past_closing, split, unquote};
use crate::syntax::Span;

/// Code in strings in code, and variables made of variables, are followed this far.
const DEEPEST: usize = 6;
/// Commands that run the rest of their words as a command.
const WRAPPERS: [&str; 17] = [
    "busybox", "command", "exec", "env", "nice", "nohup", "time", "timeout", "sudo", "stdbuf",
    "xargs", "coproc", "{", "!", "then", "do", "else",
];

#[derive(Clone, Debug)]
pub struct Word {
    pub cells: Vec<Cell>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Stdin {
    /// The script's own.
    Inherited,
    Text(Vec<Cell>),
    File(Word),
    /// What is known of it, and the name of a command that makes the rest.
    Made(Vec<Cell>, String),
}

#[derive(Clone, Debug)]
pub struct ShellCall {
    /// From any assignments to the last argument.
    pub span: Span,
    pub name: Span,
    pub arguments: Vec<Word>,
    pub variables: BTreeMap<String, Vec<Cell>>,
    pub stdin: Stdin,
    pub is_captured: bool,
    /// How the call's own words are quoted.
    pub quoting: Quoting,
    /// Why it cannot be understood at all.
    pub obstacle: Option<&'static str>,
}

#[derive(Default)]
pub struct Found {
    pub calls: Vec<ShellCall>,
    /// Where the parser first lost its way.
    pub unparsed: Option<usize>,
}

/// By its name or its first line.
pub fn is_shell(path: &Path, start: &[u8]) -> bool {
    let names = ["sh", "bash", "ksh", "zsh", "dash", "ash", "mksh", "bats"];
    let line = start
        .strip_prefix(b"\xef\xbb\xbf")
        .unwrap_or(start)
        .split(|&byte| byte == b'\n')
        .next()
        .unwrap_or_default();
    let interpreter = line.strip_prefix(b"#!").map(String::from_utf8_lossy);
    let is_startup = ["bashrc", "zshrc", "kshrc", "profile", "bash_profile", "bash_aliases"]
        .iter()
        .any(|name| path.ends_with(format!(".{name}")));
    interpreter.is_some_and(|line| {
        line.split_whitespace()
            .take(3)
            .any(|word| names.contains(&word.rsplit('/').next().unwrap_or(word)))
    }) || is_startup
        || path
            .extension()
            .is_some_and(|ending| names.iter().any(|name| ending.eq_ignore_ascii_case(name)))
}

/// The offsets of the word `dc`, and of variables named for it.
fn mentions(text: &[u8]) -> impl Iterator<Item = usize> {
    let is_part = |index: usize| {
        text.get(index).is_some_and(|byte| byte.is_ascii_alphanumeric() || b".-".contains(byte))
    };
    let is_word = move |&at: &usize| {
        text[at..at + 2].eq_ignore_ascii_case(b"dc")
            && (!is_part(at.wrapping_sub(1)) || text[..at].ends_with(b":-"))
            && !is_part(at + 2)
    };
    (0..text.len().saturating_sub(1)).filter(is_word)
}

fn parse(bytes: &[u8]) -> Option<Tree> {
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_bash::LANGUAGE.into()).ok()?;
    parser.parse(bytes, None)
}

/// In the order of the text. Those that `enters` refuses are given without their insides.
fn descendants<'t>(root: Node<'t>, enters: impl Fn(Node) -> bool) -> Vec<Node<'t>> {
    let (mut found, mut pending) = (Vec::new(), vec![root]);
    while let Some(node) = pending.pop() {
        found.push(node);
        if enters(node) {
            pending.extend(children(node).into_iter().rev());
        }
    }
    found
}

fn children(node: Node) -> Vec<Node> {
    node.named_children(&mut node.walk()).collect()
}

pub fn find(bytes: &[u8]) -> Found {
    let file = Document { bytes: bytes.to_vec(), spans: None, quoting: Quoting::BARE };
    let Some(tree) = mentions(bytes).next().and_then(|_| parse(bytes)) else {
        return Found::default();
    };
    let nodes = descendants(tree.root_node(), |_| true);
    let mut finder = Finder { file: &file, values: BTreeMap::new(), calls: Vec::new() };
    for node in
        nodes.iter().filter(|node| matches!(node.kind(), "variable_assignment" | "for_statement"))
    {
        let Some(name) = node.child_by_field_name("name").or(node.child_by_field_name("variable"))
        else {
            continue;
        };
        let is_plain = bytes.get(name.end_byte()) == Some(&b'=');
        let value = node
            .child_by_field_name("value")
            .filter(|value| is_plain && value.kind() != "array")
            .map(|value| value.byte_range());
        finder.values.entry(bytes[name.byte_range()].to_vec()).or_default().push(value);
    }
    finder.search(&file, &tree, false, 0);
    finder.calls.retain(|call| !runs_past_backquote(bytes, &call.span));
    finder.search_again(&tree);
    finder.calls.sort_by_key(|call| call.name.start);
    finder.calls.dedup_by_key(|call| call.name.start);
    let unparsed =
        nodes.iter().find(|node| node.is_error() || node.is_missing()).map(Node::start_byte);
    Found { calls: finder.calls, unparsed: unparsed.or(tree.root_node().has_error().then_some(0)) }
}

/// The parser can take a closing backquote for an opening one, and so give a call the code after it.
fn runs_past_backquote(text: &[u8], call: &Span) -> bool {
    let line = text[..call.start].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let backquotes =
        |span: Span| span.filter(|&at| text[at] == b'`' && !text[..at].ends_with(b"\\")).count();
    backquotes(line..call.start) % 2 == 1 && backquotes(call.clone()) > 0
}

struct Finder<'f> {
    file: &'f Document,
    /// Each variable's assignments, with their values if they are plain.
    values: BTreeMap<Vec<u8>, Vec<Option<Span>>>,
    calls: Vec<ShellCall>,
}

impl Finder<'_> {
    /// A number stays unknown, since a script can change it in many ways that do not show as assignments.
    fn value(&self, name: &[u8], depth: usize) -> Option<Vec<Cell>> {
        let [Some(span)] = &self.values.get(name).filter(|_| depth < DEEPEST)?[..] else {
            return None;
        };
        let cells =
            unquote(self.file, span.clone(), Quotes::Bare, &|name| self.value(name, depth + 1));
        let is_code = |byte: u8| !byte.is_ascii_digit() && !b".-_ ".contains(&byte);
        (cells.iter().any(|cell| cell.byte.is_some_and(is_code)) && cells.len() < 1 << 20)
            .then_some(cells)
    }

    fn word(&self, document: &Document, span: Span) -> Word {
        Word {
            cells: unquote(document, span.clone(), Quotes::Bare, &|name| self.value(name, 0)),
            span: document.locate(span),
        }
    }

    fn words(&self, document: &Document, command: Node) -> Vec<Word> {
        split(&document.bytes, command.start_byte())
            .into_iter()
            .map(|span| self.word(document, span))
            .collect()
    }

    fn search(&mut self, document: &Document, tree: &Tree, is_captured: bool, depth: usize) {
        let is_backquoted = |node: Node| {
            node.kind() == "command_substitution"
                && document.bytes[node.byte_range()].trim_ascii_start().starts_with(b"`")
        };
        let is_relevant =
            |node: Node| mentions(&document.bytes[node.byte_range()]).next().is_some();
        for node in descendants(tree.root_node(), |node| !is_backquoted(node)) {
            if is_backquoted(node) && is_relevant(node) {
                let in_quotes = node.parent().is_some_and(|parent| parent.kind() == "string");
                self.search_backquotes(document, node.byte_range(), in_quotes, depth);
            } else if node.kind() == "command" {
                self.command(document, node, is_captured, depth);
            }
        }
    }

    fn search_backquotes(
        &mut self,
        document: &Document,
        mut span: Span,
        in_quotes: bool,
        depth: usize,
    ) {
        while let Some(open) = span.clone().find(|&at| document.bytes[at] == b'`') {
            span.start = past_closing(&document.bytes[..span.end], open);
            self.search_part(
                &document.part(
                    open + 1..(span.start - 1).max(open + 1),
                    if in_quotes { b"\\$`\"" } else { b"\\$`" },
                ),
                true,
                depth,
            );
        }
    }

    fn search_part(&mut self, part: &Document, is_captured: bool, depth: usize) {
        if let Some(tree) = (depth < DEEPEST).then(|| parse(&part.bytes)).flatten() {
            self.search(part, &tree, is_captured, depth + 1);
        }
    }

    /// Where the whole file's tree has missed what looks like a call, its line is parsed alone.
    fn search_again(&mut self, tree: &Tree) {
        let text = &self.file.bytes;
        for at in mentions(text).filter(|&at| text[at] == b'd') {
            let is_found = |calls: &[ShellCall]| calls.iter().any(|call| call.name.contains(&at));
            let word = at
                - text[..at]
                    .iter()
                    .rev()
                    .take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'/')
                    .count();
            let start = (0..word)
                .rev()
                .find(|&index| {
                    text[index] == b'\n'
                        && !text[..index].ends_with(b"\\")
                        && !text[..index].trim_ascii_end().ends_with(b"|")
                })
                .map_or(0, |end| end + 1);
            let end = (at..text.len())
                .find(|&index| text[index] == b'\n' && text[index - 1] != b'\\')
                .unwrap_or(text.len());
            let before = text[start..word].trim_ascii_end();
            let is_command = before.last().is_none_or(|last| b"|`(;&{".contains(last))
                && text.get(at + 2).is_none_or(|next| b" \t\r\n`);<|".contains(next));
            let Some(node) = tree
                .root_node()
                .descendant_for_byte_range(at, at + 2)
                .filter(|_| is_command && !is_found(&self.calls))
            else {
                continue;
            };
            let around: Vec<Node> = std::iter::successors(Some(node), Node::parent).collect();
            let is_lost = around.iter().rev().skip(1).any(|node| node.has_error())
                || tree.root_node().is_error();
            let opened = (start..word)
                .rev()
                .find(|&index| text[index] == b'`' || text[index..].starts_with(b"$("));
            let is_prose = matches!(node.kind(), "comment" | "raw_string")
                || before.trim_ascii_start().starts_with(b"#");
            match opened {
                _ if is_prose && !is_lost || before.trim_ascii_start().starts_with(b"#") => {
                    continue;
                }
                Some(open) if text[open] == b'`' => {
                    self.search_backquotes(self.file, open..end, false, 0)
                }
                Some(open) => self.search_part(
                    &self.file.part(open..past_closing(text, open + 1), b""),
                    true,
                    0,
                ),
                None if is_lost => self.search_part(&self.file.part(start..end, b""), false, 0),
                None => {}
            }
            if !is_found(&self.calls)
                && before.ends_with(b"|")
                && !around
                    .iter()
                    .any(|node| matches!(node.kind(), "case_item" | "regex" | "extglob_pattern"))
                && (is_lost || text[word - 1] == b' ')
            {
                let (name, obstacle) = (
                    word..at + 2,
                    Some(if is_lost {
                        "the shell code around it could not be parsed"
                    } else {
                        "it is in text that some other command may run"
                    }),
                );
                let (arguments, variables) = Default::default();
                self.calls.push(ShellCall {
                    span: name.clone(),
                    name,
                    arguments,
                    variables,
                    stdin: Stdin::Inherited,
                    is_captured: false,
                    quoting: Quoting::SEALED,
                    obstacle,
                });
            }
        }
    }

    fn is_dc(&self, word: &Word) -> bool {
        let (text, written) =
            (sketch(&word.cells, 0), String::from_utf8_lossy(&self.file.bytes[word.span.clone()]));
        let variable =
            written.trim_matches('"').strip_prefix('$').map(|name| name.trim_start_matches('{'));
        let names_dc = variable.is_some_and(|name| {
            let parts = || name.split([':', '}']).next().unwrap_or_default().split('_');
            parts().any(|part| part.eq_ignore_ascii_case("dc"))
                && parts().all(|part| {
                    ["dc", "cmd", "bin", "path", "prog", "gnu", "exe"]
                        .contains(&&*part.to_lowercase())
                })
                || name.ends_with(":-dc}")
        });
        [&b"dc"[..], b"busybox dc"]
            .contains(&text.rsplit(|&byte| byte == b'/').next().unwrap_or_default())
            || text == [0] && names_dc
    }

    fn command(&mut self, document: &Document, node: Node, is_captured: bool, depth: usize) {
        let first = node
            .child_by_field_name("name")
            .map_or(&[][..], |name| &document.bytes[name.byte_range()]);
        if !first.contains(&b'$') && mentions(&document.bytes[node.byte_range()]).next().is_none() {
            return;
        }
        let (words, mut variables, mut wrappers) =
            (self.words(document, node), BTreeMap::new(), Vec::new());
        for (index, word) in words.iter().enumerate() {
            let text = String::from_utf8_lossy(&sketch(&word.cells, 0)).into_owned();
            let name = text.rsplit('/').next().unwrap_or_default();
            if self.is_dc(word) && !text.contains('=') {
                let is_fed_by_wrapper = wrappers.iter().any(|name| name == "coproc");
                let obstacle = wrappers
                    .iter()
                    .any(|name| name == "xargs")
                    .then_some("xargs gives it its arguments");
                let stdin = if is_fed_by_wrapper {
                    Stdin::Made(Vec::new(), "the script, as it runs".to_owned())
                } else {
                    self.stdin(document, node)
                };
                for name in self.values.keys().filter(|name| name.starts_with(b"DC_")) {
                    let [Some(span)] = &self.values[name][..] else { continue };
                    let is_exported = self.file.bytes.split(|&byte| byte == b'\n').any(|line| {
                        line.trim_ascii_start().starts_with(b"export")
                            && line.windows(name.len()).any(|part| part == name)
                    });
                    if is_exported {
                        variables
                            .entry(String::from_utf8_lossy(name).into_owned())
                            .or_insert_with(|| self.word(self.file, span.clone()).cells);
                    }
                }
                let (span, arguments) = (
                    words[0].span.start..words[words.len() - 1].span.end,
                    words[index + 1..].to_vec(),
                );
                let is_captured = is_captured || is_read_on(node);
                return self.calls.push(ShellCall {
                    span,
                    name: word.span.clone(),
                    arguments,
                    variables,
                    stdin,
                    is_captured,
                    quoting: document.quoting,
                    obstacle,
                });
            } else if let Some((name, _)) =
                text.split_once('=').filter(|(name, _)| !name.starts_with('-'))
            {
                variables.insert(
                    name.to_owned(),
                    word.cells.get(name.len() + 1..).unwrap_or_default().to_vec(),
                );
            } else if ["eval", "sh", "bash", "ksh", "zsh", "trap", "alias", "watch"].contains(&name)
            {
                for code in words[index + 1..]
                    .iter()
                    .filter(|code| code.cells.iter().any(|cell| cell.byte == Some(b' ')))
                {
                    self.search_code(&code.cells, name == "alias", depth);
                }
                return;
            } else if WRAPPERS.contains(&name) {
                wrappers.push(name.to_owned());
            } else if wrappers.last().is_none_or(|last| {
                last == "command"
                    || !text.starts_with(|first: char| first == '-' || first.is_ascii_digit())
                        && last != "coproc"
            }) {
                return;
            }
        }
    }

    /// Code that is handed to another shell as a word. It can be read, but not rewritten.
    fn search_code(&mut self, cells: &[Cell], is_definition: bool, depth: usize) {
        let start = cells
            .iter()
            .position(|cell| cell.byte == Some(b'='))
            .filter(|_| is_definition)
            .map_or(0, |equals| equals + 1);
        let pieces = cells[start..].iter().flat_map(|cell| {
            cell.byte
                .map_or(b"${0}".to_vec(), |byte| vec![byte])
                .into_iter()
                .map(|byte| (byte, cell.span.clone()))
        });
        let (bytes, spans) = pieces.unzip();
        self.search_part(
            &Document { bytes, spans: Some(spans), quoting: Quoting::SEALED },
            false,
            depth,
        );
    }

    fn redirection(&self, document: &Document, redirect: Node) -> Option<Stdin> {
        let last = children(redirect).pop();
        match redirect.kind() {
            "herestring_redirect" => {
                let word = self.word(
                    document,
                    children(redirect)
                        .into_iter()
                        .find(|node| node.kind() != "file_descriptor")?
                        .start_byte()..redirect.end_byte(),
                );
                Some(Stdin::Text([word.cells, vec![Cell::added(b'\n', word.span.end)]].concat()))
            }
            "heredoc_redirect" => {
                let part =
                    |kind: &str| children(redirect).into_iter().find(|node| node.kind() == kind);
                let is_verbatim = document.bytes[part("heredoc_start")?.byte_range()]
                    .iter()
                    .any(|byte| b"'\"\\".contains(byte));
                let (body, close) =
                    (part("heredoc_body")?.start_byte(), part("heredoc_end")?.start_byte());
                let end = body
                    + document.bytes[body..close]
                        .iter()
                        .rposition(|&byte| byte == b'\n')
                        .map_or(0, |last| last + 1);
                let mut cells = unquote(
                    document,
                    body..end,
                    if is_verbatim { Quotes::Verbatim } else { Quotes::Document },
                    &|name| self.value(name, 0),
                );
                let (strips_tabs, mut is_start) =
                    (document.bytes[redirect.start_byte()..].starts_with(b"<<-"), true);
                cells.retain(|cell| {
                    let is_stripped = strips_tabs && is_start && cell.byte == Some(b'\t');
                    is_start = is_stripped || cell.byte == Some(b'\n');
                    !is_stripped
                });
                Some(Stdin::Text(cells))
            }
            "file_redirect" if document.bytes[redirect.start_byte()] == b'<' => match last? {
                source if source.kind() == "process_substitution" => {
                    Some(self.output(document, source))
                }
                file => Some(Stdin::File(self.word(document, file.byte_range()))),
            },
            _ => None,
        }
    }

    /// A redirection after a list or a pipeline is its last command's.
    fn redirected(&self, document: &Document, command: Node) -> Option<Stdin> {
        let (mut redirects, mut node) = (children(command), command);
        while let Some(parent) = node.parent() {
            match parent.kind() {
                "redirected_statement" => redirects.extend(children(parent)),
                "pipeline" | "list" | "negated_command" if node.next_named_sibling().is_none() => {}
                _ => break,
            }
            node = parent;
        }
        redirects.into_iter().rev().find_map(|redirect| self.redirection(document, redirect))
    }

    fn stdin(&self, document: &Document, command: Node) -> Stdin {
        let mut node = command;
        if let Some(stdin) = self.redirected(document, command) {
            return stdin;
        }
        while let Some(parent) = node.parent() {
            let previous =
                std::iter::successors(node.prev_named_sibling(), Node::prev_named_sibling)
                    .find(|node| node.kind() != "comment");
            match (parent.kind(), previous) {
                ("pipeline", Some(feeder)) => return self.output(document, feeder),
                // The rest of a here-document's line is parsed as part of it.
                ("heredoc_redirect", _)
                    if node.kind() == "pipeline" && document.bytes[node.start_byte()] == b'|' =>
                {
                    return parent
                        .parent()
                        .map_or(Stdin::Inherited, |statement| self.output(document, statement));
                }
                (
                    "pipeline"
                    | "redirected_statement"
                    | "subshell"
                    | "compound_statement"
                    | "list",
                    None,
                ) => node = parent,
                _ => break,
            }
        }
        Stdin::Inherited
    }

    fn output(&self, document: &Document, node: Node) -> Stdin {
        match node.kind() {
            "command" => {
                let words = self.words(document, node);
                let words: Vec<&Word> = words
                    .iter()
                    .skip_while(|word| sketch(&word.cells, 0).contains(&b'='))
                    .collect();
                let name = words
                    .first()
                    .and_then(|word| known(&word.cells))
                    .map_or("a command".to_owned(), |name| format!("`{}`", name.escape_ascii()));
                let cells: Vec<Vec<Cell>> = words.iter().map(|word| word.cells.clone()).collect();
                let copied = match &words[..] {
                    [_] if name == "`cat`" => self.redirected(document, node),
                    [_, file] if name == "`cat`" => Some(Stdin::File((*file).clone())),
                    _ if feeds::respells_signs(&cells) => match self.stdin(document, node) {
                        Stdin::Text(mut text) => {
                            text.iter_mut()
                                .filter(|cell| cell.byte == Some(b'-'))
                                .for_each(|cell| cell.byte = Some(b'_'));
                            Some(Stdin::Text(text))
                        }
                        _ => None,
                    },
                    _ => None,
                };
                copied
                    .or_else(|| {
                        feeds::printed(&cells, document.locate(node.byte_range()).end)
                            .map(Stdin::Text)
                    })
                    .unwrap_or(Stdin::Made(Vec::new(), name))
            }
            // A pipe binds more tightly than `&&`, whatever the parser says.
            "pipeline" | "list"
                if node.parent().is_some_and(|parent| parent.kind() == "pipeline")
                    || node.kind() == "pipeline" =>
            {
                children(node).pop().map_or(Stdin::Inherited, |last| self.output(document, last))
            }
            "redirected_statement" => node
                .child_by_field_name("body")
                .map_or(Stdin::Inherited, |body| self.output(document, body)),
            "compound_statement" | "subshell" | "process_substitution" | "list" => {
                let (mut text, mut maker) = (Vec::new(), None);
                for part in children(node).into_iter().filter(|part| {
                    !matches!(
                        part.kind(),
                        "comment" | "variable_assignment" | "declaration_command"
                    )
                }) {
                    match self.output(document, part) {
                        Stdin::Text(cells) => text.extend(cells),
                        other => {
                            let at = document.locate(part.byte_range());
                            let (cells, name) = if let Stdin::Made(cells, name) = other {
                                (cells, name)
                            } else {
                                (Vec::new(), "`cat`".to_owned())
                            };
                            let unknown =
                                Cell { byte: None, span: at.clone(), quoting: Quoting::SEALED };
                            text.extend(if cells.is_empty() {
                                vec![unknown, Cell::added(b'\n', at.end)]
                            } else {
                                cells
                            });
                            maker.get_or_insert(name);
                        }
                    }
                }
                maker.map_or(Stdin::Text(text.clone()), |name| Stdin::Made(text, name))
            }
            _ => Stdin::Made(Vec::new(), "a loop or a branch".to_owned()),
        }
    }
}

/// Whether what a command prints goes to anything but the script's own output.
fn is_read_on(command: Node) -> bool {
    std::iter::successors(Some(command), Node::parent).any(|node| {
        match node.parent().map(|parent| parent.kind()) {
            Some("command_substitution" | "process_substitution") => true,
            Some("pipeline") => node.next_named_sibling().is_some(),
            _ => false,
        }
    })
}
