//! Examines all the calls of a file, and gives their findings places in it.

use super::evidence::{Findings, saved_form};
use super::examination::{Examination, Examiner};
use super::migration::{Migration, Route};
use super::mistakes::mistakes;
use super::results::Results;
use crate::toolkit::call::template::{Origin, Template};
use crate::toolkit::extract::extract;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::finding::Finding;
use crate::toolkit::source::language::Language;
use crate::toolkit::source::script::{Listing, Script};
use crate::toolkit::source::workspace::{FileId, Workspace};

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
    pub can_define_variables: bool,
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
            return Ok(self.examine_script(Script::new(own.name(), own.bytes.to_vec()), file));
        }
        let extraction = extract(workspace, file, language, &self.real.rules)?;
        let mut results = Results::new(file);
        let mut calls = Vec::new();
        let mut slips = Vec::new();
        for mut template in extraction.calls {
            results.inform(&mut template);
            let call = self.examine(template);
            slips.extend(results.note(&call));
            let own = mistakes(&call.analysis, &self.from.rules, &call.template).into_iter();
            slips.extend(
                own.filter(|_| call.template.gap.is_none())
                    .map(|finding| relocate(finding, &call.template, file, workspace)),
            );
            calls.push(call);
        }
        slips.extend(calls.iter().flat_map(|call| results.unreadable(&call.template)));
        tidy(&mut slips);
        let can_define_variables = extraction.can_define_variables;
        Ok(ExaminedFile {
            file,
            language,
            script: None,
            calls,
            flaw: extraction.flaw,
            mistakes: slips,
            can_define_variables,
        })
    }

    /// The script may be several files, of which `file` is the first.
    pub fn examine_script(&self, script: Script, file: FileId) -> ExaminedFile<'_> {
        let call = self.examine(Template::of_script(&script));
        let mut mistakes = mistakes(&call.analysis, &self.from.rules, &call.template);
        mistakes.iter_mut().flat_map(|finding| &mut finding.edits).for_each(|(own, _)| *own = file);
        ExaminedFile {
            file,
            language: Language::Dc,
            script: Some(script),
            calls: vec![call],
            flaw: None,
            mistakes,
            can_define_variables: false,
        }
    }
}

impl ExaminedFile<'_> {
    pub fn listing(&self, workspace: &Workspace) -> Listing {
        self.script
            .as_ref()
            .map_or_else(|| workspace.files[self.file].listing(), |script| script.clean.clone())
    }

    /// For each call, its findings for each target.
    pub fn all_findings(&self, route: &Route) -> Vec<Vec<Findings>> {
        let findings = |call: &Examination, route: &Route| {
            let mut findings = call.findings(route);
            if let Some(script) = &self.script {
                findings.in_text.extend(saved_form(&Migration::new(&call.analysis, route), script));
            }
            findings
        };
        self.calls
            .iter()
            .map(|call| route.singles().iter().map(|route| findings(call, route)).collect())
            .collect()
    }

    /// A call's findings, with places in the file.
    pub fn placed(
        &self,
        call: &Examination,
        findings: Findings,
        workspace: &Workspace,
    ) -> Vec<Finding> {
        let in_text = findings
            .in_text
            .into_iter()
            .map(|finding| relocate(finding, &call.template, self.file, workspace));
        in_text.chain(findings.at_command).collect()
    }
}

/// Moves a finding, and its edits, from a call's text to its file.
fn relocate(
    mut finding: Finding,
    template: &Template,
    file: FileId,
    workspace: &Workspace,
) -> Finding {
    let Some(command) = &template.command else { return finding };
    let edits: Option<Vec<_>> =
        finding.edits.iter().map(|(_, edit)| template.place(edit, file)).collect();
    finding.edits = edits.unwrap_or_default().concat();
    let part = template
        .part_at(finding.span.start)
        .map(|index| &template.parts[index])
        .filter(|part| !part.span.is_empty());
    let Some(part) = part else { return Finding { span: command.name.clone(), ..finding } };
    let index = |offset: usize| offset.min(part.span.end - 1) - part.span.start;
    finding.span = match &part.origin {
        Origin::Cells(cells) => {
            let start = cells[index(finding.span.start)].span.start;
            start
                ..cells[index(finding.span.end.max(finding.span.start + 1) - 1)]
                    .span
                    .end
                    .max(start + 1)
        }
        Origin::File(named, word) => {
            let named = &workspace.files[*named];
            let line = 1 + named.bytes[..index(finding.span.start)]
                .iter()
                .filter(|&&byte| byte == b'\n')
                .count();
            finding.message = format!("in {}, line {line}: {}", named.name(), finding.message);
            word.clone()
        }
    };
    finding
}

/// Puts findings in order. Of those that several readings of a call gave at one place, the first is kept.
pub fn tidy(findings: &mut Vec<Finding>) {
    let mut seen = std::collections::BTreeSet::new();
    findings.sort_by_key(|finding| (finding.span.start, finding.code));
    findings
        .retain(|finding| seen.insert((finding.span.start, finding.code, finding.message.clone())));
}
