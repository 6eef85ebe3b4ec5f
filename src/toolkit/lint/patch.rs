//! Plans every call of some files, puts the edits together, and reads the result back.

use std::collections::{BTreeMap, BTreeSet};

use super::file::ExaminedFile;
use super::plan::{Goal, Plan, Purpose, plan};
use super::runs::Version;
use crate::toolkit::call::template::Template;
use crate::toolkit::edit::{self, Edit, FileEdit};
use crate::toolkit::extract::extract;
use crate::toolkit::judge::examination::Examination;
use crate::toolkit::report::finding::Finding;
use crate::toolkit::source::language::seems_to_call_dc;
use crate::toolkit::source::workspace::{FileId, Workspace};

pub struct Patch {
    /// For each file, each of its calls.
    pub plans: Vec<Vec<Plan>>,
    /// All the edits of each file, in order. Those of a dc script are edits of its decoded text.
    pub edits: BTreeMap<FileId, Vec<Edit>>,
}

/// A call, by its file's index and its own.
type CallId = (usize, usize);

struct Patcher<'p> {
    files: &'p [&'p ExaminedFile<'p>],
    workspace: &'p Workspace<'p>,
    goal: Goal<'p>,
    plans: Vec<Vec<Plan>>,
}

/// `findings` has those of each call of each file, for all the targets together.
pub fn patch(
    files: &[&ExaminedFile],
    findings: &[Vec<Vec<Finding>>],
    workspace: &Workspace,
    goal: Goal,
) -> Patch {
    let plan_file = |(file, findings): (&&ExaminedFile, &Vec<Vec<Finding>>)| {
        file.calls
            .iter()
            .zip(findings)
            .map(|(call, findings)| plan_call(file, call, findings, workspace, goal))
            .collect()
    };
    let mut patcher = Patcher {
        files,
        workspace,
        goal,
        plans: files.iter().zip(findings).map(plan_file).collect(),
    };
    // Each round takes back some edits, so this ends.
    loop {
        let (edits, mut faulty) = patcher.merge();
        if faulty.is_empty() {
            faulty = patcher.read_back(&edits);
        }
        if faulty.is_empty() {
            return Patch { plans: patcher.plans, edits };
        }
        for (file, call) in faulty {
            let reason = "its edit would not suit every use of this text";
            patcher.plans[file][call].refuse(&files[file].calls[call], reason);
        }
    }
}

/// The call's own plan, less what the files or the goal do not allow.
fn plan_call(
    file: &ExaminedFile,
    call: &Examination,
    findings: &[Finding],
    workspace: &Workspace,
    goal: Goal,
) -> Plan {
    let mut plan = plan(call, findings, goal, &workspace.files[file.file].bytes);
    let is_fix = goal.purpose == Purpose::Fix;
    let foreign = plan
        .edits()
        .map(|(id, _)| *id)
        .find(|&id| id != file.file && !(is_fix && workspace.may_change(id)));
    if plan.edits().next().is_none() {
    } else if file.flaw.is_some() {
        plan.refuse(call, "the file could not be read whole");
    } else if is_fix && call.is_script() && seems_to_call_dc(&call.template.text) {
        plan.refuse(call, "it does not seem to be a dc script");
    } else if let Some(id) = foreign {
        plan.refuse(
            call,
            format!(
                "{} must change too, and is not among the files given",
                workspace.files[id].name()
            ),
        );
    } else if let Some(reason) = plan.needs_long.clone().filter(|_| !goal.allows_long) {
        plan.refuse(call, reason);
        plan.obstacles[0].help = Some("--long makes the change".to_owned());
    }
    plan
}

impl Patcher<'_> {
    /// Every edit, with the call that wants it.
    fn edits(&self) -> impl Iterator<Item = (&FileEdit, CallId)> {
        let calls = self.plans.iter().enumerate().flat_map(|(file, calls)| {
            calls.iter().enumerate().map(move |(call, plan)| ((file, call), plan))
        });
        calls.flat_map(|(id, plan)| plan.edits().map(move |edit| (edit, id)))
    }

    /// The edits of each file, and the calls whose edits clash with another's.
    fn merge(&self) -> (BTreeMap<FileId, Vec<Edit>>, BTreeSet<CallId>) {
        // Several calls may want the same edits of text that they share.
        let mut by_span: BTreeMap<(FileId, usize, usize), BTreeMap<CallId, Vec<u8>>> =
            BTreeMap::new();
        for ((file, edit), id) in self.edits() {
            by_span
                .entry((*file, edit.span.start, edit.span.end))
                .or_default()
                .entry(id)
                .or_default()
                .extend(&edit.text);
        }
        let mut edits: BTreeMap<FileId, Vec<Edit>> = BTreeMap::new();
        let mut clashing = BTreeSet::new();
        let mut previous = Vec::new();
        for ((file, start, end), texts) in by_span {
            let own = edits.entry(file).or_default();
            let overlaps = own.last().is_some_and(|last| last.span.end > start);
            let text = texts.values().next().cloned().unwrap_or_default();
            if overlaps || texts.values().any(|other| *other != text) {
                clashing.extend(texts.keys().chain(previous.iter().filter(|_| overlaps)));
            }
            own.push(Edit::new(start..end, text));
            previous = texts.into_keys().collect();
        }
        (edits, clashing)
    }

    /// Reads the edited files as the shell would. Returns the calls whose edits must be taken back.
    fn read_back(&self, edits: &BTreeMap<FileId, Vec<Edit>>) -> BTreeSet<CallId> {
        let mut edited = self.workspace.clone();
        for (&file, edits) in edits {
            edited.files[file].bytes =
                edit::apply(&self.workspace.files[file].bytes, edits).unwrap_or_default().into();
        }
        let editors = |is_meant: &dyn Fn(&FileEdit) -> bool| -> Vec<CallId> {
            self.edits().filter(|(edit, _)| is_meant(edit)).map(|(_, id)| id).collect()
        };
        let mut faulty = BTreeSet::new();
        for (index, file) in self.files.iter().enumerate().filter(|(_, file)| file.script.is_none())
        {
            let read: BTreeSet<FileId> = file
                .calls
                .iter()
                .flat_map(|call| call.template.named_files())
                .chain([file.file])
                .collect();
            let Some(first) =
                file.calls.first().filter(|_| read.iter().any(|own| edits.contains_key(own)))
            else {
                continue;
            };
            let again = extract(&mut edited, file.file, file.language, &first.home.rules).ok();
            let Some(again) = again.filter(|again| {
                again.calls.len() == file.calls.len() && again.flaw.is_some() == file.flaw.is_some()
            }) else {
                faulty.extend(editors(&|(own, _)| read.contains(own)));
                continue;
            };
            let in_file = edits.get(&file.file).map_or(&[][..], Vec::as_slice);
            for (number, (call, result)) in file.calls.iter().zip(again.calls).enumerate() {
                let plan = &self.plans[index][number];
                // An edit of a call's own text is right only for the readings that asked for it.
                let is_asked = |edit: &Edit| plan.edits().any(|(_, own)| own == edit);
                let unasked: Vec<&Edit> = edits_of_own_text(&call.template, in_file)
                    .filter(|edit| !is_asked(edit))
                    .collect();
                if !unasked.is_empty() {
                    faulty.extend(editors(&|(own, edit)| {
                        *own == file.file && unasked.contains(&edit)
                    }));
                } else if !self.is_right(call, plan, &result) {
                    let is_editor = plan.edits().next().is_some();
                    faulty.extend(if is_editor {
                        vec![(index, number)]
                    } else {
                        editors(&|(own, _)| read.contains(own))
                    });
                }
            }
        }
        faulty
    }

    fn is_right(&self, call: &Examination, plan: &Plan, result: &Template) -> bool {
        let template = &call.template;
        if result.text == template.text && result.delivery == template.delivery {
            return plan.edits().next().is_none();
        } else if template.has_old_operands() {
            return result.gap.is_none();
        } else if result.unknowns.len() != template.unknowns.len()
            || result.gap.is_some() && template.gap.is_none()
        {
            return false;
        }
        let version = Version::of(result);
        match plan.obstacles.is_empty() {
            true => call.assess(version, self.goal).refutation.is_none(),
            false => call.harm(version, self.goal).is_none(),
        }
    }
}

/// Of a file's edits, which are in order, those that start in text which a call has from no variable.
fn edits_of_own_text<'e>(template: &Template, edits: &'e [Edit]) -> impl Iterator<Item = &'e Edit> {
    template.cells().filter(|cell| cell.unknown.is_none() && !cell.quoting.in_variable).flat_map(
        |cell| {
            let before = |offset: usize| edits.partition_point(|edit| edit.span.start < offset);
            &edits[before(cell.span.start)..before(cell.span.end)]
        },
    )
}
