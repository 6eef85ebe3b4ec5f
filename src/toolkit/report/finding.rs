//! What `check` and `port` have to say about a place in a script, shown as a compiler would.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::Serialize;

use super::show;
use crate::syntax::Span;
use crate::toolkit::files::script::{Listing, Place};

/// A released code keeps its meaning. Those from 100 are notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Code {
    MissingCommand = 1,
    OtherMeaning = 2,
    NumberSyntax = 3,
    StringSyntax = 4,
    ExtendedName = 5,
    PastLimit = 6,
    Blank = 7,
    PastedCharacter = 8,
    BuiltAtRunTime = 9,
    NoFreeRegister = 10,
    Inexpressible = 11,
    ValuesDiffer = 12,
    Arithmetic = 101,
    Printing = 102,
    Control = 103,
    NotACommand = 104,
    Unexamined = 105,
}

impl Code {
    pub fn is_note(self) -> bool {
        self as u8 >= 100
    }

    fn id(self) -> String {
        format!("DC{:03}", self as u8)
    }
}

/// A difference that shows only for some values, and that `port` has a helper for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Emulation {
    Power,
    Root,
    ZeroScale,
    TypedFraction,
    FractionDigits,
    ShortStack,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub code: Code,
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
    pub emulation: Option<Emulation>,
    /// Whether `port` deals with it, where that has been worked out.
    pub mendable: Option<bool>,
}

#[derive(Serialize)]
pub struct FindingJson<'a> {
    code: String,
    severity: &'static str,
    #[serde(flatten)]
    start: Place,
    end: Place,
    message: &'a str,
    help: Option<&'a str>,
    port_can_mend: bool,
}

impl Finding {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self { code, span, message: message.into(), help: None, emulation: None, mendable: None }
    }

    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    #[must_use]
    pub fn emulated_by(self, emulation: Emulation) -> Self {
        Self { emulation: Some(emulation), ..self }
    }

    pub fn json(&self, listing: &Listing) -> FindingJson<'_> {
        FindingJson {
            code: self.code.id(),
            severity: if self.code.is_note() { "note" } else { "error" },
            start: listing.place(self.span.start),
            end: listing.place(self.span.end),
            message: &self.message,
            help: self.help.as_deref(),
            port_can_mend: self.mendable == Some(true),
        }
    }

    fn render(&self, name: &str, listing: &Listing) -> String {
        let level = if self.code.is_note() { Level::NOTE } else { Level::ERROR };
        let mending = self.mendable.map(|mendable| match (mendable, self.emulation) {
            (false, _) => "`dckit port` cannot mend this",
            (true, None) => "`dckit port` can mend this",
            (true, Some(_)) => {
                "`dckit port` can mend this when a run shows that it matters, or with --exact"
            }
        });
        let footers = self
            .help
            .iter()
            .map(|help| Level::HELP.message(help))
            .chain(mending.map(|text| Level::NOTE.message(text)));
        let title = level.primary_title(&self.message).id(self.code.id());
        pointing_at(Group::with_title(title), name, listing, self.span.clone(), footers.collect())
    }
}

/// Renders `group` with the first line of `span` underlined.
pub fn pointing_at(
    group: Group,
    name: &str,
    listing: &Listing,
    span: Span,
    footers: Vec<annotate_snippets::Message>,
) -> String {
    let (start, end) = (listing.place(span.start), listing.place(span.end));
    let line = listing.visible_line(start.line);
    let offset = |column: usize| {
        line.char_indices().nth(column - 1).map_or(line.len(), |(offset, _)| offset)
    };
    let marked = offset(start.column)..if end.line == start.line {
        offset(end.column.max(start.column + 1))
    } else {
        line.len()
    };
    let snippet = Snippet::source(&line)
        .path(name)
        .line_start(start.line)
        .annotation(AnnotationKind::Primary.span(marked));
    Renderer::styled().render(&[group.element(snippet).elements(footers)]) + "\n"
}

/// Errors before notes when there are too many to show.
pub fn render_all(findings: &[Finding], name: &str, listing: &Listing) -> String {
    const MOST: usize = 100;
    let mut shown: Vec<&Finding> = findings.iter().collect();
    shown.sort_by_key(|finding| finding.code.is_note());
    shown.truncate(MOST);
    shown.sort_by_key(|finding| finding.span.start);
    let mut text: String =
        shown.iter().map(|finding| finding.render(name, listing) + "\n").collect();
    if findings.len() > MOST {
        text +=
            &format!("{name}: {} not shown\n", show::count(findings.len() - MOST, "more finding"));
    }
    text
}
