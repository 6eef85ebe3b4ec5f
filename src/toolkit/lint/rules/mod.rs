//! The table of rules. Each says which tokens it matches, what to tell the user, and the forms in which such a
//! token can be written for the targets. CONTRIBUTING.md walks through adding one.

/// Names keys of the profile, so that the compiler checks them.
macro_rules! keys {
    ($($section:ident.$name:ident),* $(,)?) => {
        super::Cause::Keys(|a, b| false $(|| a.$section.$name != b.$section.$name)*)
    };
}

mod arithmetic;
mod commands;
mod control;
mod defects;
mod printing;
mod registers;
mod syntax;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::dialect::{Defect, Op, Rules};
use crate::machine::DefectHit;

use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::rewrite::{Action, Form, Migration, Usage};

/// A token draws only the first error that matches it, and is written by the first rule that replaces it.
/// So the precautions, which refine a command, come before the commands that a target lacks.
static TABLE: LazyLock<Vec<&Rule>> = LazyLock::new(|| {
    let parts = [
        syntax::RULES,
        defects::RULES,
        arithmetic::RULES,
        printing::RULES,
        registers::RULES,
        control::RULES,
        commands::RULES,
    ];
    parts.into_iter().flatten().collect()
});

/// A long script can have the same finding a million times.
const MOST_MATCHES: usize = 20_000;

/// Between which dialects a rule applies.
#[derive(Clone, Copy)]
enum Cause {
    Any,
    /// This tells the source's profile from a target's.
    Keys(fn(&Rules, &Rules) -> bool),
    /// A target's real program has it.
    Defect(Defect),
}

#[derive(Clone, Copy)]
enum Report {
    /// `{to}`, `{from}` and `{command}` are filled in.
    Sentence(Code, &'static str),
    /// This finds the words, and can also find that the rule does not match.
    Function(fn(&Usage) -> Option<Finding>),
}

struct Rule {
    /// With none, it is asked of every token.
    ops: &'static [Op],
    cause: Cause,
    matches: fn(&Usage) -> bool,
    /// The stated assumptions rule it out here, so it counts only with `--exact`.
    is_assumed_away: fn(&Usage) -> bool,
    report: Report,
    forms: &'static [Form],
}

const fn on(ops: &'static [Op]) -> Rule {
    Rule {
        ops,
        cause: Cause::Any,
        matches: |_| true,
        is_assumed_away: |_| false,
        report: Report::Sentence(Code::PossibleDefect, ""),
        forms: &[],
    }
}

const fn on_any_token() -> Rule {
    on(&[])
}

impl Rule {
    const fn between(self, cause: Cause) -> Self {
        Self { cause, ..self }
    }

    const fn when(self, matches: fn(&Usage) -> bool) -> Self {
        Self { matches, ..self }
    }

    const fn assumed_away(self, is_assumed_away: fn(&Usage) -> bool) -> Self {
        Self { is_assumed_away, ..self }
    }

    /// An error's code makes the edit required. A note's makes it a precaution.
    const fn says(self, code: Code, sentence: &'static str) -> Self {
        Self { report: Report::Sentence(code, sentence), ..self }
    }

    const fn finds(self, find: fn(&Usage) -> Option<Finding>) -> Self {
        Self { report: Report::Function(find), ..self }
    }

    const fn writes(self, forms: &'static [Form]) -> Self {
        Self { forms, ..self }
    }

    fn applies(&self, migration: &Migration) -> bool {
        match self.cause {
            Cause::Any => true,
            Cause::Keys(differ) => migration.targets.any(|to| differ(migration.from, to)),
            Cause::Defect(defect) => migration.targets.any(|to| to.has_defect(defect)),
        }
    }

    fn finding(&self, at: &Usage) -> Option<Finding> {
        if !(self.ops.is_empty() || at.is(self.ops)) || !(self.matches)(at) {
            return None;
        }
        let (code, message) = match (self.report, self.cause) {
            (Report::Function(find), _) => return find(at),
            (Report::Sentence(code, _), Cause::Defect(defect)) => {
                (code, DefectHit::Defect(defect).describe(at.to_name))
            }
            (Report::Sentence(code, sentence), _) => {
                let named = sentence.replace("{to}", at.to_name).replace("{from}", at.from_name);
                (code, named.replace("{command}", &at.quoted(at.item)))
            }
        };
        Some(Finding::new(code, at.item.span(), message))
    }
}

const fn always(action: Action) -> Form {
    Form { holds: |_| true, action }
}

const fn when(holds: fn(&Usage) -> bool, action: Action) -> Form {
    Form { holds, action }
}

const RESPELL: &[Form] = &[always(Action::Respell)];

/// The forms of the rule that made a finding.
pub fn forms(finding: &Finding) -> &'static [Form] {
    finding.rule.map_or(&[], |index| TABLE[index].forms)
}

/// Every match for one target, each with its rule and its token. The spans are in the text that was analysed.
pub fn find(migration: &Migration, is_exact: bool) -> Vec<Finding> {
    let rules = TABLE.iter().enumerate().filter(|(_, rule)| rule.applies(migration));
    let rules: Vec<_> = rules.collect();
    let mut findings = Vec::new();
    let mut counts = BTreeMap::new();
    // The bytes of one pasted character are one finding.
    let mut pasted = 0..0;
    for item in migration.analysis.items() {
        let at = migration.usage(item);
        if pasted.contains(&item.offset()) || item.text() == b" " {
            continue;
        }
        let mut has_error = false;
        for &(index, rule) in &rules {
            let Some(finding) = rule.finding(&at) else { continue };
            if pasted.contains(&item.offset()) || !finding.is_error() && item.only_drops() {
                continue;
            }
            let count = counts.entry(index).or_insert(0);
            *count += 1;
            let is_counted = is_exact || !(rule.is_assumed_away)(&at);
            if is_counted && !(has_error && finding.is_error()) && *count <= MOST_MATCHES {
                has_error |= finding.is_error();
                if finding.code == Code::PastedCharacter {
                    pasted = finding.span.clone();
                }
                findings.push(Finding { rule: Some(index), token: Some(item.offset()), ..finding });
            }
        }
    }
    findings
}
