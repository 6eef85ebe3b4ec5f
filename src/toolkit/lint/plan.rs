//! Gives one call's findings their edits. The rules say what is right for every value; runs can only refute it,
//! unless the call has no unknowns.

use std::collections::{BTreeMap, BTreeSet};

use super::runs::Version;
use super::{command_line, rules};
use crate::syntax::Span;
use crate::toolkit::analysis::{Analysis, Content, Premises, analyse};
use crate::toolkit::call::template::Delivery;
use crate::toolkit::edit::{Edit, FileEdit, overlap};
use crate::toolkit::judge::examination::Examination;

use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::rewrite::{
    Migration, Options, Request, Route, Surroundings, Translation, translate,
};
use crate::toolkit::source::show;

/// An edit that adds more bytes than this is more than a maintainer is likely to want.
const LONGEST_ADDITION: usize = 160;
/// A helper has doubts of its own, so `--exact` marks what it has guarded, and does not guard that again.
const EXACT_MARK: &str = "dckit --exact";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A copy for the targets, however long.
    Port,
    /// A patch for the script itself, which must go on working on its own dialect. That is the route's first target.
    Fix,
}

#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub route: &'a Route,
    pub purpose: Purpose,
    /// Take every precaution, even those that a run or the stated assumptions show to be needless.
    pub exact: bool,
    /// Make long edits too, and edits of text in a variable.
    pub allows_long: bool,
    /// Registers that helpers must not take.
    pub reserved: &'a [u8],
}

impl<'a> Goal<'a> {
    pub fn new(route: &'a Route, purpose: Purpose) -> Self {
        Self { route, purpose, exact: false, allows_long: purpose == Purpose::Port, reserved: b"" }
    }

    /// Whether a note is a reason for an edit, as an error is.
    pub(super) fn takes_precautions(&self) -> bool {
        self.exact || self.purpose == Purpose::Port
    }
}

/// What becomes of one call. Every span is in the user's files.
#[derive(Clone, Default)]
pub struct Plan {
    /// The findings that have edits, each with its own.
    pub changes: Vec<Finding>,
    /// Why the call must be left as it is. With any of these, no change is made.
    pub obstacles: Vec<Finding>,
    /// The findings that would hold even after the changes.
    pub remaining: Vec<Finding>,
    /// Why it takes `--long`, if it does.
    pub needs_long: Option<String>,
    /// The registers that a port of a dc script leaves changed, and the names that it gives others.
    pub taken: Vec<u8>,
    pub renamed: Vec<(Vec<u8>, u8)>,
    /// Whether it is refuted, and how many things still go wrong in the runs. The lower, the better.
    faults: (bool, usize),
}

impl Plan {
    pub fn edits(&self) -> impl Iterator<Item = &FileEdit> {
        self.changes.iter().filter(|_| self.obstacles.is_empty()).flat_map(|change| &change.edits)
    }

    pub fn refuse(&mut self, call: &Examination, reason: impl Into<String>) {
        self.obstacles.push(Finding::new(Code::Inexpressible, call.name(), reason));
    }
}

/// A stretch of the call's text that is rewritten by itself.
struct Unit<'u> {
    analysis: &'u Analysis,
    surroundings: Surroundings,
    matches: Vec<Finding>,
}

/// Which precautions are taken, beside the edits that are required.
#[derive(Clone, Default)]
struct Choice {
    /// Rules whose precautions are taken wherever they match.
    rules: BTreeSet<usize>,
    /// Rules whose precautions are taken where no run shows them to be needless.
    for_doubts: BTreeSet<usize>,
    trusts_run: bool,
}

struct Planner<'p> {
    call: &'p Examination<'p>,
    findings: &'p [Finding],
    goal: Goal<'p>,
    units: Vec<Unit<'p>>,
    delivery: &'p Delivery,
}

/// `findings` are the call's own, for every target. `file` is the text of its shell script.
pub fn plan(call: &Examination, findings: &[Finding], goal: Goal, file: &[u8]) -> Plan {
    let is_copied = goal.purpose == Purpose::Port && call.is_script();
    let is_due = |finding: &Finding| {
        finding.is_error() || goal.takes_precautions() && has_precaution(finding)
    };
    let mut unchanged = Plan { remaining: findings.to_vec(), ..Plan::default() };
    if !is_copied && !goal.exact && !findings.iter().any(is_due) {
        return unchanged;
    }
    let command = command_line::change(call, findings, goal.route, file);
    // Text that other code uses too is read without what this call gives it, so that its edits suit any caller.
    let mut shared = call.template.shared_spans();
    let is_shared = |token| shared.iter().any(|span| span.contains(&token));
    let has_text_error = findings
        .iter()
        .any(|finding| finding.is_error() && finding.token.is_some_and(|token| !is_shared(token)));
    let is_faulty = !is_copied && call.has_stray_bytes();
    let text_obstacle = call
        .template
        .gap
        .as_deref()
        .or(is_faulty.then_some("it has an error in its own dialect too"));
    if let Some(reason) =
        text_obstacle.filter(|_| has_text_error).or(command.as_ref().err().copied())
    {
        unchanged.refuse(call, reason);
        return unchanged;
    }
    shared.extend((call.is_script() && !is_copied).then_some(0..call.template.text.len()));
    let is_wanted = |span: &&Span| {
        let mut due = findings.iter().filter(|finding| is_due(finding));
        goal.exact
            || call.is_script()
            || due.any(|finding| finding.token.is_some_and(|token| span.contains(&token)))
    };
    let analyses: Vec<Analysis> =
        shared.iter().filter(is_wanted).map(|span| analyse_alone(call, span)).collect();
    let mut own =
        Unit::new(&call.analysis, call, goal, Surroundings { is_copied, ..call.surroundings() });
    let is_own = |token| !call.is_dead(token) && !shared.iter().any(|span| span.contains(&token));
    own.matches.retain(|found| text_obstacle.is_none() && found.token.is_some_and(is_own));
    let others =
        analyses.iter().map(|analysis| Unit::new(analysis, call, goal, Surroundings::default()));
    let units = others.chain([own]).collect();
    let (delivery, command) = command.unwrap_or_default().unzip();
    let delivery = delivery.as_ref().unwrap_or(&call.template.delivery);
    let planner = Planner { call, findings, goal, units, delivery };
    // What is required is at least as long with precautions, and a change that will not be made need not be tried.
    let mut required = planner.write(&Choice { trusts_run: true, ..Choice::default() });
    place_changes(&mut required, call);
    if required.needs_long.is_some() && !goal.allows_long {
        return required;
    }
    let mut plan = planner.choose();
    place_changes(&mut plan, call);
    let had_expression =
        call.template.delivery.arguments.iter().any(|argument| argument.part.is_some());
    if had_expression && delivery.arguments.is_empty() && call.analysis.runs_unknown_code {
        plan.needs_long = Some(
            "it must become a pipeline, which is right only if its variables hold no `?`"
                .to_owned(),
        );
    }
    plan.changes.splice(..0, command);
    plan
}

/// Whether the rule that made a note knows a way to guard against it.
pub fn has_precaution(note: &Finding) -> bool {
    note.code != Code::Unexamined
        && note.code != Code::NotACommand
        && !rules::forms(note).is_empty()
}

/// Reads a stretch of a call's text as a library, at the offsets that it has in the whole.
fn analyse_alone(call: &Examination, span: &Span) -> Analysis {
    let text = [&vec![b' '; span.start][..], &call.template.text[span.clone()]].concat();
    let mut holes = call.analysis.holes.clone();
    holes.retain(|hole| span.contains(&hole.offset));
    holes
        .iter_mut()
        .filter(|hole| hole.content == Content::Operand)
        .for_each(|hole| hole.content = Content::Value);
    let premises = Premises { extended_names: call.extended_names, holes: &holes, is_shared: true };
    analyse(&call.home.rules, &text, premises)
}

/// Moves the changes from the call's text to the user's files, and gives each its advice.
fn place_changes(plan: &mut Plan, call: &Examination) {
    let template = &call.template;
    let mut known = BTreeSet::new();
    for mut change in std::mem::take(&mut plan.changes) {
        let edits: Vec<Edit> = change.edits.drain(..).map(|(_, edit)| edit).collect();
        let added: usize =
            edits.iter().map(|edit| edit.text.len().saturating_sub(edit.span.len())).sum();
        if change.token.is_some_and(|token| template.is_in_variable(token)) {
            plan.needs_long =
                Some("its text is in a variable, which other code may use too".to_owned());
        } else if added > LONGEST_ADDITION {
            plan.needs_long = Some(format!("the only right edit adds {added} bytes"));
        }
        for edit in &edits {
            match template.place(&edit.trimmed(&template.text), call.file) {
                Some(placed) => change.edits.extend(placed),
                None => plan.refuse(call, "its edit cannot be written in this place, or would change text that has other uses"),
            }
        }
        // `printf` can use its format more than once.
        change.edits.retain(|(file, edit)| {
            known.insert((*file, edit.span.start, edit.span.end, edit.text.clone()))
        });
        plan.changes.push(call.placed(change.help(advice(&edits, &template.text))));
    }
}

fn advice(edits: &[Edit], text: &[u8]) -> String {
    match edits {
        [edit] if edit.text.is_empty() => "leave it out".to_owned(),
        [edit] if edit.text == b" " => "write a space".to_owned(),
        [edit] if edit.text.len() <= 40 && !edit.span.is_empty() => {
            let old = show::excerpt(&text[edit.span.clone()], 24);
            format!("write `{}` for `{old}`", show::escape(&edit.text))
        }
        _ => "it takes a helper macro".to_owned(),
    }
}

impl<'u> Unit<'u> {
    fn new(
        analysis: &'u Analysis,
        call: &Examination,
        goal: Goal,
        surroundings: Surroundings,
    ) -> Self {
        let text = &analysis.code[&None].body.text;
        let is_marked = text.windows(EXACT_MARK.len()).any(|words| words == EXACT_MARK.as_bytes());
        let migration = |route| Migration::new(analysis, &call.home.rules, route, surroundings);
        let find = |route| rules::find(&migration(route), goal.exact);
        let mut matches: Vec<Finding> = goal.route.singles().iter().flat_map(find).collect();
        let takes_more = !is_marked || goal.purpose == Purpose::Port;
        matches.retain(|found| found.is_error() || takes_more && !rules::forms(found).is_empty());
        matches.sort_by_key(|found| (found.token, found.rule));
        matches.dedup_by_key(|found| (found.token, found.rule));
        Self { analysis, surroundings, matches }
    }
}

impl Planner<'_> {
    /// A call with no unknowns may take the short forms that reading cannot prove, if its run proves them.
    fn choose(&self) -> Plan {
        let can_be_proved = self.call.is_proved_by_runs()
            && self.call.template.holes.is_empty()
            && !self.goal.exact;
        let proved =
            can_be_proved.then(|| self.complete(true)).filter(|plan| plan.faults == (false, 0));
        proved.unwrap_or_else(|| self.complete(false))
    }

    /// Takes the precautions that the goal or the findings call for, and others only as far as the runs go
    /// wrong without them.
    fn complete(&self, trusts_run: bool) -> Plan {
        let bare = Choice { trusts_run, ..Choice::default() };
        let notes =
            self.units.iter().flat_map(|unit| &unit.matches).filter(|found| !found.is_error());
        let mut rules: BTreeSet<usize> = notes.filter_map(|found| found.rule).collect();
        rules.retain(|&rule| {
            self.write(&Choice { rules: [rule].into(), ..bare.clone() }).obstacles.is_empty()
        });
        let for_doubts =
            if self.goal.takes_precautions() { rules.clone() } else { BTreeSet::new() };
        let attempt =
            |rules| self.attempt(&Choice { rules, for_doubts: for_doubts.clone(), trusts_run });
        let confirmed = self
            .findings
            .iter()
            .filter(|finding| finding.is_error())
            .filter_map(|finding| finding.rule);
        let first = attempt(confirmed.filter(|rule| rules.contains(rule)).collect());
        if first.faults == (false, 0) || rules.is_empty() {
            return first;
        }
        let mut best = attempt(rules.clone());
        if best.faults >= first.faults {
            return first;
        }
        for rule in rules.clone() {
            let fewer = attempt(&rules - &[rule].into());
            if fewer.faults <= best.faults {
                rules.remove(&rule);
                best = fewer;
            }
        }
        best
    }

    /// Writes the edits, and tries them.
    fn attempt(&self, choice: &Choice) -> Plan {
        let Examination { template, .. } = self.call;
        let mut plan = self.write(choice);
        let edits: Vec<Edit> = plan.edits().map(|(_, edit)| edit.trimmed(&template.text)).collect();
        if template
            .fill(&vec![Vec::new(); template.unknowns.len()], &edits, self.delivery)
            .is_none()
        {
            plan.refuse(self.call, "its edit would replace an expansion");
        }
        if !plan.obstacles.is_empty() {
            return Plan { faults: (true, usize::MAX), ..plan };
        }
        let assessment = self
            .call
            .assess(Version { template, edits: &edits, delivery: self.delivery }, self.goal);
        let is_told = |seen: &Finding| {
            !seen.is_error() && plan.remaining.iter().any(|known| known.code == seen.code)
        };
        let unreported: Vec<Finding> =
            assessment.findings.into_iter().filter(|seen| !is_told(seen)).collect();
        plan.remaining.extend(unreported);
        plan.obstacles.extend(assessment.refutation);
        Plan { faults: (!plan.obstacles.is_empty(), assessment.faults), ..plan }
    }

    /// Has the generator write what the rules ask for.
    fn write(&self, choice: &Choice) -> Plan {
        let Self { call, goal, .. } = *self;
        let is_proved = call.proved_tokens();
        let is_from_reading =
            |finding: &&Finding| finding.rule.is_some() || finding.code == Code::Unexamined;
        let notes =
            self.findings.iter().filter(|finding| !finding.is_error()).filter(is_from_reading);
        let mut plan = Plan { remaining: notes.cloned().collect(), ..Plan::default() };
        for unit in &self.units {
            let is_own = std::ptr::eq(unit.analysis, &call.analysis);
            let is_chosen = |found: &&Finding| {
                let is_doubt = goal.exact || !is_own || !found.token.is_some_and(&is_proved);
                let is_asked = |rule| {
                    choice.rules.contains(&rule) || is_doubt && choice.for_doubts.contains(&rule)
                };
                found.is_error() || found.rule.is_some_and(is_asked)
            };
            let chosen: Vec<&Finding> = unit.matches.iter().filter(is_chosen).collect();
            let surroundings =
                Surroundings { trusts_run: choice.trusts_run && is_own, ..unit.surroundings };
            let Translation { edits, mut refusals, mut assumptions, unguarded, taken, renamed } =
                self.translate(unit, &chosen, surroundings);
            if goal.purpose == Purpose::Fix {
                refusals.append(&mut assumptions);
            }
            refusals.splice(
                ..0,
                chosen
                    .iter()
                    .filter(|found| rules::forms(found).is_empty())
                    .map(|&found| found.clone()),
            );
            plan.obstacles.extend(refusals.into_iter().map(|refusal| call.moved_to_file(refusal)));
            let shared = call.template.shared_spans();
            if is_own
                && edits.iter().any(|(_, edit)| shared.iter().any(|span| overlap(span, &edit.span)))
            {
                plan.refuse(
                    call,
                    "its edit would suit only this caller of text that others may use",
                );
            }
            let guarded = chosen
                .iter()
                .filter(|found| !found.token.is_some_and(|token| unguarded.contains(&token)));
            let guarded: BTreeSet<_> = guarded.map(|found| (found.rule, found.token)).collect();
            plan.remaining.retain(|note| {
                note.code == Code::Unexamined || !guarded.contains(&(note.rule, note.token))
            });
            plan.remaining
                .extend(assumptions.into_iter().map(|assumed| call.moved_to_file(assumed)));
            plan.changes.extend(changes(&chosen, edits));
            (plan.taken, plan.renamed) = (taken, renamed);
        }
        plan
    }

    fn translate(
        &self,
        unit: &Unit,
        chosen: &[&Finding],
        surroundings: Surroundings,
    ) -> Translation {
        let Self { call, goal, .. } = *self;
        let request = |found: &&Finding| Request {
            offset: found.token.unwrap_or(0),
            forms: rules::forms(found),
            is_required: found.is_error(),
        };
        let requests: Vec<Request> =
            chosen.iter().map(request).filter(|request| !request.forms.is_empty()).collect();
        let files = call.template.base.script.iter().flat_map(|script| &script.clean.files);
        let is_marked = goal.exact
            && goal.purpose == Purpose::Fix
            && requests.iter().any(|request| !request.is_required);
        let options = Options {
            reserved: goal.reserved,
            is_inline: !surroundings.is_copied,
            file_starts: &files.map(|(_, start)| *start).collect::<Vec<_>>(),
            mark: is_marked.then_some(EXACT_MARK),
        };
        translate(
            &Migration::new(unit.analysis, &call.home.rules, goal.route, surroundings),
            &requests,
            &options,
        )
    }
}

/// Each edit goes with the match that asked for it, and those for the text as a whole with the first.
fn changes(chosen: &[&Finding], edits: Vec<(usize, Edit)>) -> impl Iterator<Item = Finding> {
    let mut reasons: BTreeMap<Option<usize>, Finding> = BTreeMap::new();
    for &found in chosen.iter().filter(|found| found.is_error()).chain(chosen) {
        reasons.entry(found.token).or_insert_with(|| found.clone());
    }
    for (token, edit) in edits {
        let token = if reasons.contains_key(&Some(token)) { Some(token) } else { chosen[0].token };
        reasons.entry(token).and_modify(|reason| reason.edits.push((0, edit)));
    }
    reasons.into_values().filter(|reason| !reason.edits.is_empty())
}
