//! Examines all the calls of a file, and gives their findings places in it.

use super::results::Results;
use crate::toolkit::analysis::mistakes::mistakes;
use crate::toolkit::call::template::Template;
use crate::toolkit::extract::extract;
use crate::toolkit::judge::examination::{Examination, Examiner};
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::rewrite::Route;
use crate::toolkit::source::language::Language;
use crate::toolkit::source::script::{Listing, Script};
use crate::toolkit::source::workspace::{FileId, Workspace, check_size};

/// A result is followed into no more than this many later calls, which keeps a long script quick.
const RECENT_CALLS: usize = 100;

pub struct ExaminedFile<'a> {
    pub file: FileId,
    pub language: Language,
    /// A dc script, which is then the only call. Places in it are in its decoded text.
    pub script: Option<Script>,
    pub calls: Vec<Examination<'a>>,
    /// Why the file could not be read whole.
    pub flaw: Option<Finding>,
    /// Slips that are the same in any dialect.
    pub mistakes: Vec<Finding>,
}

impl Examiner {
    pub fn examine_file(
        &self,
        workspace: &mut Workspace,
        file: FileId,
        language: Language,
    ) -> Result<ExaminedFile<'_>, ToolError> {
        if language == Language::Dc {
            let own = &workspace.files[file];
            return self.examine_script(Script::new(own.name(), own.bytes.to_vec()), file);
        }
        let extraction = extract(workspace, file, language, &self.real.rules)?;
        let mut calls: Vec<Examination> = Vec::new();

        for mut template in extraction.calls {
            Results::new(calls.iter().rev().take(RECENT_CALLS)).inform(&mut template);
            calls.push(self.examine(template, file));
        }
        let results = Results::new(calls.iter());
        let mut slips: Vec<Finding> = calls
            .iter()
            .flat_map(|call| [call.mistakes(), results.mistakes(call)].concat())
            .collect();
        tidy(&mut slips);
        Ok(ExaminedFile {
            file,
            language,
            script: None,
            calls,
            flaw: extraction.flaw,
            mistakes: slips,
        })
    }

    /// The script may be several files, of which `file` is the first.
    pub fn examine_script(
        &self,
        script: Script,
        file: FileId,
    ) -> Result<ExaminedFile<'_>, ToolError> {
        check_size(script.clean.text.len())
            .map_err(|cause| ToolError::File(script.name.clone(), cause))?;
        let call = self.examine(Template::of_script(&script), file);
        let mistakes = call.mistakes();
        Ok(ExaminedFile {
            file,
            language: Language::Dc,
            script: Some(script),
            calls: vec![call],
            flaw: None,
            mistakes,
        })
    }
}

impl ExaminedFile<'_> {
    pub fn listing(&self, workspace: &Workspace) -> Listing {
        self.script
            .as_ref()
            .map_or_else(|| workspace.files[self.file].listing(), |script| script.clean.clone())
    }

    /// Where each call in a shell script is named, however many readings it has.
    pub fn call_names(&self) -> std::collections::HashSet<crate::syntax::Span> {
        self.calls
            .iter()
            .filter_map(|call| Some(call.template.command.as_ref()?.name.clone()))
            .collect()
    }

    /// For each call, its findings for a route with one target.
    pub fn findings(&self, route: &Route) -> Vec<Vec<Finding>> {
        let saved = |call| self.script.as_ref().and_then(|script| saved_form(script, call, route));
        self.calls
            .iter()
            .map(|call| call.findings(route).into_iter().chain(saved(call)).collect())
            .collect()
    }

    /// For each call, its findings for every target.
    pub fn all_findings(&self, route: &Route) -> Vec<Vec<Finding>> {
        let mut all = vec![Vec::new(); self.calls.len()];
        for single in route.singles() {
            all.iter_mut().zip(self.findings(single)).for_each(|(all, own)| all.extend(own));
        }
        all
    }
}

impl Examination<'_> {
    /// The slips in the call's text, with places and remedies in its file.
    fn mistakes(&self) -> Vec<Finding> {
        let placed = |mut finding: Finding| {
            let edits = finding.edits.iter().map(|(_, edit)| self.template.place(edit, self.file));
            finding.edits = edits.collect::<Option<Vec<_>>>().unwrap_or_default().concat();
            self.moved_to_file(finding)
        };
        let wanted_decimals =
            self.template.command.as_ref().and_then(|command| command.wanted_decimals);
        let found = mistakes(&self.analysis, &self.home.rules, wanted_decimals).into_iter();
        found.filter(|_| self.is_read_whole).map(placed).collect()
    }
}

/// What is wrong with the way a dc script is saved, for a real program that decodes nothing.
fn saved_form(script: &Script, call: &Examination, route: &Route) -> Option<Finding> {
    let clean = &script.clean.text;
    let saved = script.as_saved()?;
    let prints_lines = call
        .analysis
        .literals
        .values()
        .any(|literal| literal.uses.printed && literal.body.text.contains(&b'\n'));
    let has_returns_only = saved.iter().filter(|&&byte| byte != b'\r').eq(clean);
    if has_returns_only && route.is_blank(b'\r') && !prints_lines {
        return None;
    }
    let is_wide = saved.contains(&0) || saved.starts_with(b"\xef\xbb\xbf");
    let form = if is_wide { "a byte-order mark or wide characters" } else { "carriage returns" };
    let end = clean.iter().position(|&byte| byte == b'\n').unwrap_or(0);
    let message = format!(
        "this file is saved with {form}, which the real {} does not pass over",
        route.targets.name
    );
    Some(
        Finding::new(Code::Blank, end..end + 1, message)
            .help("save it as plain text with LF line ends"),
    )
}

/// Puts findings in order. Of those that several readings of a call gave at one place, the first is kept.
pub fn tidy(findings: &mut Vec<Finding>) {
    let mut seen = std::collections::BTreeSet::new();
    findings.sort_by_key(|finding| (finding.span.start, finding.code));
    findings
        .retain(|finding| seen.insert((finding.span.start, finding.code, finding.message.clone())));
}
