//! `dckit fix`: one short patch that makes scripts work on their own dialect and on every target.

mod report;
mod without_dc;

use std::collections::{BTreeMap, BTreeSet};

use crate::syntax::Span;
use crate::toolkit::edit::{self, Edit, encoding, overlap};
use crate::toolkit::judge::examination::Examiner;
use crate::toolkit::lint::file::ExaminedFile;
use crate::toolkit::lint::patch::patch;
use crate::toolkit::lint::plan::Goal;
use crate::toolkit::lint::without_dc::Tool;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::finding::Finding;
use crate::toolkit::report::silence::Silencer;
use crate::toolkit::source::language::Language;
use crate::toolkit::source::script::Listing;
use crate::toolkit::source::workspace::{FileId, Workspace};
use report::Report;
pub use report::{Line, State};

pub struct Fixer<'a> {
    pub examiner: &'a Examiner,
    pub goal: Goal<'a>,
    /// The codes of the mistakes whose remedies are to be applied.
    pub remedies: &'a [String],
    /// The codes to leave alone, and to be silent about.
    pub allowed: &'a [String],
    /// Is told the name of each file as work on it goes on.
    pub on_file: &'a dyn Fn(&str),
}

#[derive(Default)]
pub struct Fix {
    /// The new bytes of each file that changes.
    pub files: BTreeMap<FileId, Vec<u8>>,
    /// Each script with a file that it names. If both change, neither is right without the other.
    pub dependencies: Vec<(FileId, FileId)>,
    pub lines: Vec<Line>,
    pub problems: Vec<ToolError>,
    pub calls: usize,
    /// What has replaced calls of dc, and whether something that needs dc is passed over with no line.
    tools: BTreeSet<Tool>,
    pub keeps_dc: bool,
}

impl Fix {
    /// The files that change, in groups that must be written together.
    pub fn groups(&self) -> Vec<Vec<FileId>> {
        let mut groups: BTreeMap<FileId, FileId> = self.files.keys().map(|&id| (id, id)).collect();
        for (script, named) in &self.dependencies {
            if let Some((&kept, &merged)) = groups.get(script).zip(groups.get(named)) {
                groups
                    .values_mut()
                    .filter(|group| **group == merged)
                    .for_each(|group| *group = kept);
            }
        }
        let mut members: BTreeMap<FileId, Vec<FileId>> = BTreeMap::new();
        groups.into_iter().for_each(|(id, group)| members.entry(group).or_default().push(id));
        members.into_values().collect()
    }
}

impl Fixer<'_> {
    pub fn fix(&self, scripts: &[(FileId, Language)], workspace: &mut Workspace) -> Fix {
        let mut fix = Fix::default();
        let mut files = self.examine(scripts, workspace, &mut fix.problems);
        let mut remedied = workspace.clone();
        if self.apply_remedies(&files, &mut remedied, &mut fix) {
            files = self.examine(scripts, &mut remedied, &mut Vec::new());
        }
        let workspace = &remedied;
        let listings: Vec<Listing> = files.iter().map(|file| file.listing(workspace)).collect();
        let silencers: Vec<Silencer> =
            listings.iter().map(|listing| Silencer::new(listing, self.allowed)).collect();
        let unsilenced = |(file, silencer): (&ExaminedFile, &Silencer)| {
            (self.on_file)(&workspace.files[file.file].name());
            let mut calls = file.all_findings(self.goal.route);
            calls.iter_mut().for_each(|findings| silencer.silence(findings));
            calls
        };
        let findings: Vec<Vec<Vec<Finding>>> =
            files.iter().zip(&silencers).map(unsilenced).collect();
        let patch = patch(&files.iter().collect::<Vec<_>>(), &findings, workspace, self.goal);
        for (index, file) in files.iter().enumerate() {
            let mut report = Report {
                file,
                listing: &listings[index],
                silencer: &silencers[index],
                workspace,
                lines: &mut fix.lines,
            };
            findings[index]
                .iter()
                .zip(&patch.plans[index])
                .for_each(|(findings, plan)| report.call(findings, plan));
            report.file();
            let named = file.calls.iter().flat_map(|call| call.template.named_files());
            fix.dependencies.extend(named.map(|named| (file.file, named)));
            fix.calls += file.call_names().len() + usize::from(file.script.is_some());
        }
        for (&id, edits) in &patch.edits {
            match edited(&files, id, edits, workspace) {
                Ok(bytes) => drop(fix.files.insert(id, bytes)),
                Err(problem) => fix.problems.push(problem),
            }
        }
        fix.lines.retain(|line| line.state != State::Fixed || fix.files.contains_key(&line.file));
        fix.lines.sort_by_key(|line| (line.file, line.start, line.state));
        fix.lines.dedup_by_key(|line| (line.file, line.start, line.state));
        fix
    }

    /// A dc file that a call names is fixed with its callers, and not by itself.
    fn examine(
        &self,
        scripts: &[(FileId, Language)],
        workspace: &mut Workspace,
        problems: &mut Vec<ToolError>,
    ) -> Vec<ExaminedFile<'_>> {
        let mut files = Vec::new();
        let mut done = BTreeSet::new();
        let (alone, callers): (Vec<_>, Vec<_>) =
            scripts.iter().partition(|(_, language)| *language == Language::Dc);
        for (file, language) in callers.into_iter().chain(alone) {
            if !done.insert(file) {
                continue;
            }
            (self.on_file)(&workspace.files[file].name());
            match self.examiner.examine_file(workspace, file, language) {
                Ok(examined) => {
                    done.extend(examined.calls.iter().flat_map(|call| call.template.named_files()));
                    files.push(examined);
                }
                Err(problem) => problems.push(problem),
            }
        }
        files
    }

    /// Returns whether any file has changed.
    fn apply_remedies(
        &self,
        files: &[ExaminedFile],
        workspace: &mut Workspace,
        fix: &mut Fix,
    ) -> bool {
        let mut edits: BTreeMap<FileId, Vec<Edit>> = BTreeMap::new();
        for file in files.iter().filter(|file| file.flaw.is_none() && !self.remedies.is_empty()) {
            let listing = file.listing(workspace);
            let mut mistakes = file.mistakes.clone();
            Silencer::new(&listing, self.allowed).silence(&mut mistakes);
            for mistake in mistakes.iter().filter(|mistake| {
                self.remedies.contains(&mistake.code.id()) && !mistake.edits.is_empty()
            }) {
                let others = |id: &FileId| edits.get(id).into_iter().flatten();
                if mistake
                    .edits
                    .iter()
                    .any(|(id, edit)| others(id).any(|other| overlap(&other.span, &edit.span)))
                {
                    continue;
                }
                for (id, edit) in &mistake.edits {
                    let own = edits.entry(*id).or_default();
                    if !own.contains(edit) {
                        own.push(edit.clone());
                    }
                }
                fix.lines.push(Line::of_change(file.file, &listing, mistake));
            }
        }
        for (id, edits) in edits {
            self.apply(files, id, &edits, workspace, fix);
        }
        !fix.files.is_empty()
    }

    /// Edits a file and reads it back. Returns whether it still parses, with just the calls that no edit took out.
    fn apply(
        &self,
        files: &[ExaminedFile],
        id: FileId,
        edits: &[Edit],
        workspace: &mut Workspace,
        fix: &mut Fix,
    ) -> bool {
        let Ok(bytes) =
            edited(files, id, edits, workspace).map_err(|problem| fix.problems.push(problem))
        else {
            return false;
        };
        let old = std::mem::replace(&mut workspace.files[id].bytes, bytes.clone().into());
        let file = files.iter().find(|file| file.file == id);
        // A call inside an expansion may have been copied with it.
        let is_taken_out = |name: &Span| edits.iter().any(|edit| overlap(&edit.span, name));
        let names = file.map(ExaminedFile::call_names).unwrap_or_default();
        let kept = names.iter().filter(|name| !is_taken_out(name)).count();
        let most = if kept < names.len() { names.len() - 1 } else { kept };
        let again = self.examiner.examine_file(
            workspace,
            id,
            file.map_or(Language::Dc, |file| file.language),
        );
        let is_sound = again.is_ok_and(|again| {
            again.flaw.is_none() && (kept..=most).contains(&again.call_names().len())
        });
        if is_sound {
            fix.files.insert(id, bytes);
        } else {
            workspace.files[id].bytes = old;
            let cause =
                "with its changes it would not be read as they mean, so it is left as it is";
            fix.problems.push(ToolError::File(workspace.files[id].name(), cause.to_owned()));
        }
        is_sound
    }
}

/// A file's bytes after some edits. Those of a dc script are edits of its decoded text.
fn edited(
    files: &[ExaminedFile],
    id: FileId,
    edits: &[Edit],
    workspace: &Workspace,
) -> Result<Vec<u8>, ToolError> {
    let saved = &workspace.files[id].bytes;
    let bytes =
        match files.iter().find(|file| file.file == id).and_then(|file| file.script.as_ref()) {
            Some(script) => {
                edit::apply(&script.clean.text, edits).and_then(|text| encoding::like(saved, &text))
            }
            None => edit::apply(saved, edits),
        };
    bytes.ok_or_else(|| {
        ToolError::File(
            workspace.files[id].name(),
            "its encoding or its mixed line ends could not be kept, so it is left as it is"
                .to_owned(),
        )
    })
}
