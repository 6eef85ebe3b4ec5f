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
    OwnError = 17,
    NeedsDc = 18,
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

    /// It is about the script, and not about some targets.
    pub fn holds_anywhere(self) -> bool {
        self.is_mistake()
            || matches!(
                self,
                Self::Unexamined | Self::NotACommand | Self::PastedCharacter | Self::OwnError
            )
    }

    pub fn id(self) -> String {
        format!("DC{:03}", self as u8)
    }
}

/// Which tool can make a finding's edit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Remedy {
    Fix,
    FixLong,
    FixExact,
    /// No one text works on the source too.
    Port,
    ByHand,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub code: Code,
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
    /// More lines, such as the systems that it holds for.
    pub notes: Vec<String>,
    /// The rule that made it, by its place in the table, and the offset of its token in the call's text.
    pub rule: Option<usize>,
    pub token: Option<usize>,
    /// Where its call is named in the file.
    pub call: usize,
    /// An edit of the command line could put it right.
    pub is_about_arguments: bool,
    /// `None` where that has not been worked out.
    pub remedy: Option<Remedy>,
    /// What fixes it. For a mistake, this is the usual remedy, which changes what the script prints.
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
    notes: &'a [String],
    port_can_mend: bool,
}

impl Finding {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            code,
            span,
            message: message.into(),
            help: None,
            notes: Vec::new(),
            rule: None,
            token: None,
            call: 0,
            is_about_arguments: false,
            remedy: None,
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
        let notes: String = self.notes.iter().map(|note| format!("; {note}")).collect();
        let (file, code) = (listing.file_name(place), self.code.id());
        format!("{file}:{place}: {}[{code}]: {}{notes}\n", self.severity(), self.message)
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
            notes: &self.notes,
            port_can_mend: self.remedy.is_some_and(|remedy| remedy != Remedy::ByHand),
        }
    }

    fn render(&self, listing: &Listing, repeats: &[&Self]) -> String {
        let again = repeats_in_words(repeats, listing);
        let level = if self.code.is_note() { Level::NOTE } else { Level::ERROR };
        let remedy = self.remedy.map(|remedy| match remedy {
            Remedy::Fix => "`dckit fix` makes this change",
            Remedy::FixLong => "`dckit fix --long` makes this change",
            Remedy::FixExact => "`dckit fix --exact` can guard against this",
            Remedy::Port => "`dckit port` makes this change, in a copy for the targets alone",
            Remedy::ByHand => "this must be changed by hand",
        });
        let footers = self
            .help
            .iter()
            .map(|help| Level::HELP.message(help))
            .chain(self.notes.iter().chain(&again).map(|note| Level::NOTE.message(note)))
            .chain(remedy.map(|text| Level::NOTE.message(text)));
        let title = level.primary_title(&self.message).id(self.code.id());
        pointing_at(Group::with_title(title), listing, self.span.clone(), footers.collect())
    }
}

/// Where a finding comes again, if it does.
pub fn repeats_in_words(repeats: &[&Finding], listing: &Listing) -> Option<String> {
    let places: Vec<String> =
        repeats.iter().take(8).map(|repeat| listing.locate(repeat.span.start)).collect();
    let more = if repeats.len() > places.len() { ", ..." } else { "" };
    let count = show::count(repeats.len(), "more time");
    (!repeats.is_empty()).then(|| format!("and {count}, at {}{more}", places.join(", ")))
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

/// Repeats of one finding are shown once. Errors come before notes.
pub fn render_all<'f>(findings: &'f [Finding], listing: &Listing) -> String {
    const MOST: usize = 100;
    let mut sorted: Vec<&Finding> = findings.iter().collect();
    let gist = |finding: &'f Finding| {
        (finding.code, &finding.message, &finding.help, &finding.notes, finding.remedy)
    };
    sorted.sort_by_key(|finding| gist(finding));
    let mut groups: Vec<&[&Finding]> = sorted.chunk_by(|a, b| gist(a) == gist(b)).collect();
    let hidden = groups.split_off(MOST.min(groups.len())).len();
    groups.sort_by_key(|group| (!group[0].is_error(), group[0].span.start));
    let text: String =
        groups.iter().map(|group| group[0].render(listing, &group[1..]) + "\n").collect();
    if hidden > 0 {
        format!("{text}{} not shown\n", show::count(hidden, "more finding"))
    } else {
        text
    }
}
