//! The stretches of a file that make one call, and the edits that put other code in their place.

use crate::syntax::Span;
use crate::toolkit::call::template::Command;
use crate::toolkit::edit::Edit;

pub struct Extent {
    /// The call's words, with the commands that feed it.
    main: Span,
    /// Its input redirections and its here-documents.
    others: Vec<Span>,
    /// The command substitution that holds nothing else, and its inside.
    pub substitution: Option<[Span; 2]>,
}

impl Extent {
    pub fn new(command: &Command, file: &[u8]) -> Self {
        let start = command.feed.iter().map(|span| span.start).fold(command.span.start, usize::min);
        let with_blanks = |span: &Span| {
            let blanks = file[..span.start].iter().rev().take_while(|byte| b" \t".contains(byte));
            span.start - blanks.count()..span.end
        };
        let others = command.feed.iter().filter(|span| span.start >= command.span.end);
        let mut extent = Self {
            main: start..command.span.end,
            others: others.map(with_blanks).collect(),
            substitution: None,
        };
        extent.substitution = command.capture.and_then(|open| {
            let marks = [("$(", b')'), ("$$(", b')'), ("`", b'`')];
            let (opener, closer) = marks.into_iter().find(|(opener, _)| {
                file.get(open..start).is_some_and(|own| own.trim_ascii_end() == opener.as_bytes())
            })?;
            let close = (extent.main.end..file.len())
                .find(|&at| !extent.contains(at) && !file[at].is_ascii_whitespace())?;
            (file[close] == closer).then(|| [open..close + 1, open + opener.len()..close])
        });
        extent
    }

    pub fn contains(&self, offset: usize) -> bool {
        self.others.iter().chain([&self.main]).any(|span| span.contains(&offset))
    }

    pub fn edits(self, command: String) -> Vec<Edit> {
        match self.substitution {
            Some([_, inside]) if !self.others.is_empty() => vec![Edit::new(inside, command)],
            _ => self
                .others
                .into_iter()
                .map(|span| Edit::new(span, ""))
                .chain([Edit::new(self.main, command)])
                .collect(),
        }
    }
}
