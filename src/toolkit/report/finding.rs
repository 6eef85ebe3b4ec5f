//! What `check` and `port` have to say about a place in a script, shown as a compiler would.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde::Serialize;

use crate::syntax::Span;
use crate::toolkit::edit::FileEdit;
use crate::toolkit::source::script::{Listing, Place};
use crate::toolkit::source::show;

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
    PortDiffers = 12,
    Defect = 13,
    DifferentOutput = 14,
    Call = 15,
    Status = 16,
    Arithmetic = 101,
    Printing = 102,
    Control = 103,
    NotACommand = 104,
    Unexamined = 105,
    PossibleDefect = 106,
    Registers = 107,
    NearLimit = 108,
    Layout = 109,
    MinusSign = 111,
    ForeignNumber = 112,
    BaseInBase = 113,
    LostDigits = 114,
    CutQuotient = 115,
    ResultFedBack = 116,
    WrappedResult = 117,
}

impl Code {
    pub fn is_note(self) -> bool {
        self as u8 >= 100
    }

    /// It is a slip in any dialect, and says nothing of how two differ.
    pub fn is_mistake(self) -> bool {
        self as u8 > 110
    }

    pub fn id(self) -> String {
        format!("DC{:03}", self as u8)
    }
}

/// A difference that shows only for some values, and that `port` has a helper for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Emulation {
    Power,
    Root,
    TypedFraction,
    FractionDigits,
    Length,
    Character,
    WholeBytes,
    ModularPower,
    EmptyListing,
    Signs,
    LongDivision,
    LateValues,
    LostOutput,
    StringTable,
    // The rest are needed at nearly every command, and seldom matter.
    ZeroScale,
    ExactScale,
    PrintZero,
    ShortStack,
    RegisterFloor,
}

impl Emulation {
    pub fn is_seldom_needed(self) -> bool {
        self >= Self::ZeroScale
    }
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
    /// What mends it. For a mistake, this is the usual remedy, which changes what the script prints.
    pub edits: Vec<FileEdit>,
}

#[derive(Serialize)]
pub struct FindingJson<'a> {
    code: String,
    severity: &'static str,
    file: &'a str,
    #[serde(flatten)]
    start: Place,
    end: Place,
    message: &'a str,
    help: Option<&'a str>,
    port_can_mend: bool,
}

impl Finding {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            code,
            span,
            message: message.into(),
            help: None,
            emulation: None,
            mendable: None,
            edits: Vec::new(),
        }
    }

    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn is_error(&self) -> bool {
        !self.code.is_note()
    }

    pub fn severity(&self) -> &'static str {
        if self.code.is_note() { "note" } else { "error" }
    }

    /// One line, as compilers write them for editors.
    pub fn short(&self, listing: &Listing) -> String {
        let place = listing.place(self.span.start);
        format!(
            "{}:{place}: {}[{}]: {}\n",
            listing.file_name(place),
            self.severity(),
            self.code.id(),
            self.message
        )
    }

    pub fn json<'a>(&'a self, listing: &'a Listing) -> FindingJson<'a> {
        FindingJson {
            code: self.code.id(),
            severity: self.severity(),
            file: listing.file_name(listing.place(self.span.start)),
            start: listing.place(self.span.start),
            end: listing.place(self.span.end),
            message: &self.message,
            help: self.help.as_deref(),
            port_can_mend: self.mendable == Some(true),
        }
    }

    fn render(&self, listing: &Listing, repeats: &[&Self]) -> String {
        let places: Vec<String> =
            repeats.iter().take(8).map(|repeat| listing.locate(repeat.span.start)).collect();
        let more = if repeats.len() > places.len() { ", ..." } else { "" };
        let again = format!(
            "and {}, at {}{more}",
            show::count(repeats.len(), "more time"),
            places.join(", ")
        );
        let level = if self.code.is_note() { Level::NOTE } else { Level::ERROR };
        let mending = self.mendable.map(|mendable| match (mendable, self.emulation) {
            (false, _) => "`dckit port` cannot mend this",
            (true, Some(emulation)) if emulation.is_seldom_needed() => {
                "`dckit port` can mend this when a run shows that it matters, or with --exact"
            }
            (true, _) => "`dckit port` can mend this",
        });
        let footers = self
            .help
            .iter()
            .map(|help| Level::HELP.message(help))
            .chain((!repeats.is_empty()).then(|| Level::NOTE.message(&again)))
            .chain(mending.map(|text| Level::NOTE.message(text)));
        let title = level.primary_title(&self.message).id(self.code.id());
        pointing_at(Group::with_title(title), listing, self.span.clone(), footers.collect())
    }
}

/// Renders `group` with the first line of `span` underlined.
pub fn pointing_at(
    group: Group,
    listing: &Listing,
    span: Span,
    footers: Vec<annotate_snippets::Message>,
) -> String {
    let start = listing.place(span.start);
    let end = listing.place(span.end);
    let line = listing.visible_line(start);
    let offset = |column: usize| {
        line.char_indices().nth(column - 1).map_or(line.len(), |(offset, _)| offset)
    };
    let marked = offset(start.column)..if (end.file, end.line) == (start.file, start.line) {
        offset(end.column.max(start.column + 1))
    } else {
        line.len()
    };
    let snippet = Snippet::source(&line)
        .path(listing.file_name(start))
        .line_start(start.line)
        .annotation(AnnotationKind::Primary.span(marked));
    Renderer::styled().render(&[group.element(snippet).elements(footers)]) + "\n"
}

/// Repeats of one finding are shown once. Errors come before notes when there are too many to show.
pub fn render_all(findings: &[Finding], listing: &Listing) -> String {
    const MOST: usize = 100;
    let mut sorted: Vec<&Finding> = findings.iter().collect();
    sorted.sort_by_key(|finding| (finding.code, &finding.message, &finding.help, finding.mendable));
    let mut groups: Vec<&[&Finding]> = sorted
        .chunk_by(|a, b| {
            (a.code, &a.message, &a.help, a.mendable) == (b.code, &b.message, &b.help, b.mendable)
        })
        .collect();
    let hidden = groups.split_off(MOST.min(groups.len())).len();
    groups.sort_by_key(|group| group[0].span.start);
    let text: String =
        groups.iter().map(|group| group[0].render(listing, &group[1..]) + "\n").collect();
    if hidden > 0 {
        format!("{text}{} not shown\n", show::count(hidden, "more finding"))
    } else {
        text
    }
}
