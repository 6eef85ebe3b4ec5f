//! Mends every call of some files, puts the edits together, and reads the result back to prove it.

use std::collections::{BTreeMap, BTreeSet};

use super::arguments;
use super::placing::{HelperVariables, place};
use super::search::{Goal, Purpose, Search, Solution, Verifier};
use crate::dialect::Switch;
use crate::syntax::{Name, Span};
use crate::toolkit::call::template::{Delivery, Origin, Template};
use crate::toolkit::edit::{self, Edit, FileEdit};
use crate::toolkit::extract::extract;
use crate::toolkit::lint::evidence::Findings;
use crate::toolkit::lint::examination::{Examination, Trial};
use crate::toolkit::lint::file::ExaminedFile;
use crate::toolkit::report::finding::Finding;
use crate::toolkit::source::language::seems_to_call_dc;
use crate::toolkit::source::workspace::{FileId, Workspace};

/// A fix is long if its helpers, or what it adds at any one place, take more bytes than these.
const LONGEST_HELPERS: usize = 120;
const LONGEST_ADDITION: usize = 48;

/// Why a call is left as it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    NotExamined(String),
    FileNotRead,
    /// It is a file of which its own dialect cannot make sense.
    NotDc,
    /// It is a dc file that works only after some other text, which was not found.
    NoCaller,
    /// It has an error under its own dialect, and no rewrite keeps all that it does.
    FailsAlready,
    /// The call's obstacles say why.
    Text,
    Arguments,
    FloatingPoint,
    /// Its patch would add this many bytes.
    Long(usize),
    InNamedFile,
    /// It cannot be written in its place, or it would change text that has other uses.
    Unwritable,
}

impl std::fmt::Display for Reason {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::NotExamined(gap) => gap,
            Self::FileNotRead => "the file could not be read whole",
            Self::NotDc => "it does not seem to be a dc script",
            Self::NoCaller => "it needs values or macros from a caller that `fix` was not given, so no run can verify a change",
            Self::FailsAlready => "it has an error in its own dialect too",
            Self::Text => "no rewrite of its text is right",
            Self::Arguments => "its arguments cannot be written for every target",
            Self::FloatingPoint => "old BusyBox worked its operands out in floating point; choose a precision, and write `dc -e`",
            Self::Long(bytes) => return write!(formatter, "the only right patch adds {bytes} bytes"),
            Self::InNamedFile => "a file that it names must change too, which `dckit fix` can do",
            Self::Unwritable => "its rewrite cannot be written in this place, or would change text that has other uses",
        })
    }
}

/// What became of one call.
#[derive(Clone, Default)]
pub struct Mended {
    /// What was wrong with it, for each target.
    pub findings: Vec<Findings>,
    pub solution: Solution,
    /// For a dc script, these are edits of its decoded text.
    pub edits: Vec<FileEdit>,
    pub changes_arguments: bool,
    pub left: Option<Reason>,
    /// What is in the way of a rewrite. Their spans are in the call's text.
    pub obstacles: Vec<Finding>,
    /// The call as it was read back, if it has changed.
    pub result: Option<Template>,
    /// The shell variable that holds its helpers.
    variable: Option<String>,
}

pub struct Mending {
    /// For each file, each of its calls.
    pub calls: Vec<Vec<Mended>>,
    /// All the edits of each file. They do not overlap, and any definitions of helpers come first.
    pub edits: BTreeMap<FileId, Vec<Edit>>,
}

impl Mending {
    /// The edits that mend one call of this file by themselves: its own, and the definitions of any helpers.
    pub fn edits_for(&self, file: FileId, call: &Mended) -> Vec<FileEdit> {
        let definitions = call.variable.as_ref().and_then(|_| self.edits.get(&file)?.first());
        definitions.map(|edit| (file, edit.clone())).into_iter().chain(call.edits.clone()).collect()
    }
}

/// A call, by its file's index and its own.
type CallId = (usize, usize);

struct Mender<'m> {
    files: &'m [&'m ExaminedFile<'m>],
    workspace: &'m Workspace<'m>,
    goal: Goal<'m>,
    calls: Vec<Vec<Mended>>,
    variables: Vec<HelperVariables>,
    /// For each file, the registers that its calls use.
    registers: Vec<BTreeSet<u8>>,
}

/// Each file comes with the findings of each of its calls, for each target. A call that `is_allowed`, by
/// its file's index, is one that the user has asked to be left alone.
pub fn mend(
    files: &[&ExaminedFile],
    findings: Vec<Vec<Vec<Findings>>>,
    workspace: &Workspace,
    goal: Goal,
    is_allowed: &dyn Fn(usize, &Examination, &[Findings]) -> bool,
) -> Mending {
    let registers = |file: &&ExaminedFile| {
        let names = file.calls.iter().flat_map(|call| call.analysis.registers());
        names
            .filter_map(|name| if let Name::Byte(byte) = name { Some(*byte) } else { None })
            .collect()
    };
    let unmended = |calls: Vec<Vec<Findings>>| {
        calls.into_iter().map(|findings| Mended { findings, ..Mended::default() }).collect()
    };
    let mut mender = Mender {
        files,
        workspace,
        goal,
        calls: findings.into_iter().map(unmended).collect(),
        variables: files.iter().map(|_| HelperVariables::default()).collect(),
        registers: files.iter().map(registers).collect(),
    };
    for id @ (file, call) in mender.ids() {
        if !is_allowed(file, &files[file].calls[call], &mender.calls[file][call].findings) {
            mender.mend_call(id, goal.purpose == Purpose::Fix && files[file].can_define_variables);
        }
    }
    // Each round takes back some edits, so this ends.
    loop {
        let (edits, mut faulty) = mender.merge();
        if faulty.is_empty() {
            faulty = mender.read_back(&edits);
        }
        if faulty.is_empty() {
            return Mending { calls: mender.calls, edits };
        }
        for id @ (file, call) in faulty {
            match mender.calls[file][call].variable {
                Some(_) => mender.mend_call(id, false),
                None => mender.leave(id, Reason::Unwritable),
            }
        }
    }
}

impl Mender<'_> {
    fn ids(&self) -> Vec<CallId> {
        self.calls
            .iter()
            .enumerate()
            .flat_map(|(file, calls)| (0..calls.len()).map(move |call| (file, call)))
            .collect()
    }

    fn leave(&mut self, (file, call): CallId, reason: Reason) {
        let mended = &mut self.calls[file][call];
        let findings = std::mem::take(&mut mended.findings);
        let obstacles = std::mem::take(&mut mended.obstacles);
        *mended = Mended { findings, obstacles, left: Some(reason), ..Mended::default() };
    }

    fn mend_call(&mut self, id: CallId, uses_variables: bool) {
        if let Err(reason) = self.try_to_mend(id, uses_variables) {
            self.leave(id, reason);
        }
    }

    fn try_to_mend(&mut self, (index, number): CallId, uses_variables: bool) -> Result<(), Reason> {
        let file = self.files[index];
        let call = &file.calls[number];
        let template = &call.template;
        let text = &self.workspace.files[file.file].bytes;
        let route = self.goal.route;
        if file.flaw.is_some() {
            return Err(Reason::FileNotRead);
        }
        if self.goal.purpose == Purpose::Fix && call.is_script() {
            if call.has_stray_bytes() || seems_to_call_dc(&template.text) {
                return Err(Reason::NotDc);
            } else if call.lacks_context() {
                return Err(Reason::NoCaller);
            }
        }
        let mut change = None;
        if let Some(command) = &template.command {
            if command.old_operands.is_some() {
                if !route.targets.all(|to| to.options.get("-e") == Some(&Switch::Expression)) {
                    return Err(Reason::Arguments);
                }
                let edit =
                    arguments::for_old_operands(command, text).ok_or(Reason::FloatingPoint)?;
                let mended = &mut self.calls[index][number];
                mended.edits = vec![(file.file, edit)];
                mended.changes_arguments = true;
                return Ok(());
            }
            let has_broken_text = self.calls[index][number]
                .findings
                .iter()
                .any(|findings| !findings.in_text.is_empty());
            let found = arguments::mend(call, command, route, text);
            if let Some(gap) = template.gap.clone().filter(|_| {
                has_broken_text || found.as_ref().is_none_or(arguments::Change::is_empty)
            }) {
                return Err(Reason::NotExamined(gap));
            }
            change = Some(found.ok_or(Reason::Arguments)?);
        }
        let delivery = change.as_ref().map_or(&template.delivery, |change| &change.delivery);
        let solution = if call.trials.is_empty() {
            Solution::default()
        } else {
            self.solve((index, number), delivery)?
        };
        let variables = uses_variables.then_some(&mut self.variables[index]);
        let (mut edits, variable) =
            place(template, &solution.translation, file.file, self.workspace, variables)
                .ok_or(Reason::Unwritable)?;
        if self.goal.purpose == Purpose::Port
            && edits.iter().any(|(edited, _)| *edited != file.file)
        {
            return Err(Reason::InNamedFile);
        }
        if let Some((change, command)) = change.as_ref().zip(template.command.as_ref()) {
            let own = edits
                .extract_if(.., |(edited, _)| *edited == file.file)
                .map(|(_, edit)| edit)
                .collect();
            edits.extend(
                change
                    .with(own, command, text)
                    .ok_or(Reason::Unwritable)?
                    .into_iter()
                    .map(|edit| (file.file, edit)),
            );
        }
        let findings = std::mem::take(&mut self.calls[index][number].findings);
        let changes_arguments = change.is_some_and(|change| !change.is_empty());
        self.calls[index][number] =
            Mended { findings, solution, edits, changes_arguments, variable, ..Mended::default() };
        Ok(())
    }

    fn solve(&mut self, (index, number): CallId, delivery: &Delivery) -> Result<Solution, Reason> {
        let call = &self.files[index].calls[number];
        // Calls can share text, so all must leave each other's registers alone.
        let names_files =
            call.template.parts.iter().any(|part| matches!(part.origin, Origin::File(..)));
        let sharing =
            if names_files { &self.registers[..] } else { &self.registers[index..=index] };
        let reserved: Vec<u8> =
            sharing.iter().flatten().chain(self.goal.reserved).copied().collect();
        let search = Search::new(call, Goal { reserved: &reserved, ..self.goal }, delivery);
        let mended = &mut self.calls[index][number];
        let is_decided = call.decider();
        let is_open = |finding: &Finding| {
            finding.is_error()
                && !call.analysis.item_at(finding.span.start).is_some_and(&is_decided)
        };
        let is_copied = self.goal.purpose == Purpose::Port && call.is_script();
        let may_stay = !is_copied
            && !mended.findings.iter().flat_map(|findings| &findings.in_text).any(is_open);
        let solution = search.solve(may_stay, true).map_err(|obstacles| {
            mended.obstacles = obstacles;
            let fails = |trial: &Trial| trial.reference.outcome.fault.is_some();
            if self.goal.purpose == Purpose::Fix && call.trials.iter().all(fails) {
                Reason::FailsAlready
            } else {
                Reason::Text
            }
        })?;
        let Some(added) = length_if_long(&solution).filter(|_| !self.goal.allows_long) else {
            return Ok(solution);
        };
        search
            .solve(may_stay, false)
            .ok()
            .filter(|plain| length_if_long(plain).is_none())
            .ok_or(Reason::Long(added))
    }

    /// The edits of each file, and the calls whose edits clash with another's.
    fn merge(&self) -> (BTreeMap<FileId, Vec<Edit>>, BTreeSet<CallId>) {
        let mut owned: Vec<(&FileEdit, CallId)> = Vec::new();
        for id @ (file, call) in self.ids() {
            owned.extend(self.calls[file][call].edits.iter().map(|edit| (edit, id)));
        }
        owned.sort_by_key(|((file, edit), _)| (*file, edit.span.start, edit.span.end));
        let mut edits: BTreeMap<FileId, Vec<Edit>> = BTreeMap::new();
        let mut clashing = BTreeSet::new();
        let mut previous: Option<(&FileEdit, CallId)> = None;
        for alike in
            owned.chunk_by(|((a, first), _), ((b, second), _)| a == b && first.span == second.span)
        {
            // Several calls may want the same edits of text that they share.
            let (last, owner) = alike[alike.len() - 1];
            let by_call: Vec<Vec<&Edit>> = alike
                .chunk_by(|a, b| a.1 == b.1)
                .map(|own| own.iter().map(|((_, edit), _)| edit).collect())
                .collect();
            let overlapped = previous
                .filter(|((file, edit), _)| *file == last.0 && edit.span.end > last.1.span.start);
            if overlapped.is_some() || by_call.iter().any(|own| *own != by_call[0]) {
                clashing
                    .extend(alike.iter().map(|(_, id)| *id).chain(overlapped.map(|(_, id)| id)));
            }
            edits.entry(last.0).or_default().extend(by_call[0].iter().copied().cloned());
            previous = Some((last, owner));
        }
        for ((file, variables), calls) in self.files.iter().zip(&self.variables).zip(&self.calls) {
            let is_used =
                |name: &str| calls.iter().any(|call| call.variable.as_deref() == Some(name));
            if let Some(definitions) =
                variables.definitions(&self.workspace.files[file.file].bytes, is_used)
            {
                edits.entry(file.file).or_default().insert(0, definitions);
            }
        }
        (edits, clashing)
    }

    /// Reads the edited files as the shell would, and judges every call that has changed. Returns the calls
    /// whose edits must be taken back.
    fn read_back(&mut self, edits: &BTreeMap<FileId, Vec<Edit>>) -> BTreeSet<CallId> {
        let mut edited = self.workspace.clone();
        for (&file, edits) in edits {
            edited.files[file].bytes =
                edit::apply(&self.workspace.files[file].bytes, edits).unwrap_or_default().into();
        }
        self.calls.iter_mut().flatten().for_each(|mended| mended.result = None);
        let mut faulty = BTreeSet::new();
        for (index, file) in self.files.iter().enumerate().filter(|(_, file)| file.script.is_none())
        {
            let is_edited = |call: &Examination| {
                files_of(&call.template, file.file).any(|own| edits.contains_key(&own))
            };
            let Some(first) = file.calls.first().filter(|_| file.calls.iter().any(is_edited))
            else {
                continue;
            };
            let again = extract(&mut edited, file.file, file.language, &first.home.rules).ok();
            let Some(again) = again.filter(|again| {
                again.calls.len() == file.calls.len() && again.flaw.is_some() == file.flaw.is_some()
            }) else {
                faulty.extend(self.editors(|(edited, _)| {
                    file.calls
                        .iter()
                        .any(|call| files_of(&call.template, file.file).any(|own| own == *edited))
                }));
                continue;
            };
            for (number, (call, result)) in file.calls.iter().zip(again.calls).enumerate() {
                let has_changed =
                    result.text != call.template.text || result.delivery != call.template.delivery;
                let mended = &self.calls[index][number];
                if has_changed && !self.is_right(call, mended, &result) {
                    let own = (!mended.edits.is_empty()).then_some((index, number));
                    let blamed = own.map_or_else(
                        || self.editors(|edit| touches(&call.template, file.file, edit)),
                        |own| vec![own],
                    );
                    faulty.extend(if blamed.is_empty() { self.editors(|_| true) } else { blamed });
                } else if !has_changed && !mended.edits.is_empty() {
                    faulty.insert((index, number));
                }
                self.calls[index][number].result = has_changed.then_some(result);
            }
        }
        faulty
    }

    fn editors(&self, is_meant: impl Fn(&FileEdit) -> bool) -> Vec<CallId> {
        self.ids()
            .into_iter()
            .filter(|&(file, call)| self.calls[file][call].edits.iter().any(&is_meant))
            .collect()
    }

    fn is_right(&self, call: &Examination, mended: &Mended, result: &Template) -> bool {
        let template = &call.template;
        if template.has_old_operands() {
            return result.gap.is_none();
        } else if template.gap.is_some() {
            return result.text == template.text;
        }
        let names = |template: &Template| {
            template.unknowns.iter().map(|unknown| unknown.name.clone()).collect::<Vec<_>>()
        };
        let verifier = Verifier { call, goal: self.goal, is_guess: false };
        result.gap.is_none()
            && names(result) == names(template)
            && verifier
                .failures(result, &[], &result.delivery)
                .all(|(id, ..)| mended.solution.failures.contains(&id))
    }
}

/// How many bytes a solution adds, if that is more than a maintainer is likely to want.
fn length_if_long(Solution { translation, .. }: &Solution) -> Option<usize> {
    let code = |text: &[u8]| {
        text.split_inclusive(|&byte| byte == b'\n')
            .filter(|line| !line.starts_with(b"#"))
            .map(<[u8]>::len)
            .sum::<usize>()
    };
    let is_prelude = |edit: &&Edit| {
        !translation.prelude.is_empty()
            && edit.text.len() >= translation.prelude.len()
            && edit.span.len() < edit.text.len()
    };
    let is_wide = |edit: &Edit| edit.text.len() > edit.span.len() + LONGEST_ADDITION;
    let additions = translation
        .edits
        .iter()
        .filter(|edit| !is_prelude(edit) || translation.prelude.len() <= LONGEST_ADDITION);
    let is_long = code(&translation.prelude) > LONGEST_HELPERS || additions.clone().any(is_wide);
    is_long.then(|| {
        translation.prelude.len()
            + additions.map(|edit| edit.text.len().saturating_sub(edit.span.len())).sum::<usize>()
    })
}

/// The file that has a call, and those that it names.
fn files_of(template: &Template, own: FileId) -> impl Iterator<Item = FileId> {
    template
        .parts
        .iter()
        .filter_map(|part| if let Origin::File(file, _) = part.origin { Some(file) } else { None })
        .chain([own])
}

fn touches(template: &Template, own: FileId, (file, edit): &FileEdit) -> bool {
    let meets =
        |span: &Span| *file == own && span.start <= edit.span.end && edit.span.start <= span.end;
    template.command.as_ref().is_some_and(|command| meets(&command.span))
        || template.parts.iter().any(|part| match &part.origin {
            Origin::File(named, _) => named == file,
            Origin::Cells(cells) => cells.iter().any(|cell| meets(&cell.span)),
        })
}

impl Mended {
    /// What is still wrong with a call, for all the targets.
    pub fn remaining(&self, call: &Examination, goal: Goal) -> Findings {
        match &self.result {
            Some(result) if !call.trials.is_empty() => {
                call.shown(&call.hear(goal.route, result), true)
            }
            _ => {
                let mut all = Findings::default();
                for findings in self.findings.iter().cloned() {
                    all.in_text.extend(findings.in_text);
                    all.at_command.extend(findings.at_command);
                }
                if self.left.is_none() && !self.edits.is_empty() {
                    all.in_text.retain(|finding| !finding.is_error());
                    all.at_command.retain(|finding| !finding.is_error());
                }
                all
            }
        }
    }
}
