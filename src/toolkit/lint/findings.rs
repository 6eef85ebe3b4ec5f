//! Puts what the rules match together with what the judge's runs show.

use super::runs::{Comparison, Observation, Symptom, Version};
use super::{command_line, rules};
use crate::dialect::{Defect, Op};
use crate::machine::DefectHit;
use crate::syntax::Span;
use crate::toolkit::call::Destination;
use crate::toolkit::judge::Difference;
use crate::toolkit::judge::examination::Examination;
use crate::toolkit::judge::samples::Likelihood;
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::rewrite::{Migration, Route, Surroundings};

/// What a finding rests on.
pub enum Evidence<'e> {
    /// A rule's match, and whether runs that show all that the token can do have found the call to differ.
    Rule {
        code: Code,
        proved_to_differ: Option<bool>,
    },
    Run {
        symptom: Symptom,
        first: &'e Comparison<'e>,
        is_typical: bool,
    },
}

/// Decides whether something is an error, a note or nothing. Samples can raise a note to an error, but only
/// runs with no unknowns can clear one.
pub fn severity(evidence: Evidence) -> Option<Code> {
    let (symptom, first, is_typical) = match evidence {
        Evidence::Rule { code: code @ (Code::PastedCharacter | Code::NotACommand), .. }
        | Evidence::Rule { code, proved_to_differ: None } => return Some(code),
        Evidence::Rule { code, proved_to_differ: Some(differs) } => {
            return Some(code).filter(|code| differs && !code.is_note());
        }
        Evidence::Run { symptom, first, is_typical } => (symptom, first, is_typical),
    };
    let is_captured = first.run.reference.call.observer.output == Destination::Captured;
    Some(match symptom {
        Symptom::Defect(hit) if hit.is_sure() && is_typical => Code::Defect,
        Symptom::Defect(_) => Code::PossibleDefect,
        Symptom::Grave if !is_typical => Code::Arithmetic,
        Symptom::Grave if first.judgement.difference == Some(Difference::Fails) => Code::Status,
        Symptom::Grave => Code::DifferentOutput,
        Symptom::Minor(Difference::ZeroDecimals) => Code::Printing,
        Symptom::Minor(Difference::Layout) => match first.run.likelihood {
            _ if is_captured && is_typical => Code::Call,
            // Nobody is misled by where a very long number wraps on the screen.
            Likelihood::Extreme | Likelihood::Fraction if !is_captured => return None,
            _ => Code::Layout,
        },
        Symptom::Minor(_) => Code::Control,
    })
}

impl Observation<'_> {
    /// Where the run of the call as it stands goes wrong.
    fn place(&self) -> Option<Span> {
        let Comparison { run, to, judgement } = self.first;
        match (self.symptom, judgement.difference?) {
            (Symptom::Defect(_), _) => None,
            (
                _,
                Difference::Layout | Difference::Fails | Difference::Succeeds | Difference::Input,
            ) => None,
            (Symptom::Grave | Symptom::Minor(Difference::ZeroDecimals), _) => {
                let divergence = run.reference.divergence(to).map(|divergence| divergence.span);
                divergence.or(judgement.outcome.first_error.clone())
            }
            _ => run.reference.outcome.first_error.clone(),
        }
    }
}

impl Examination<'_> {
    /// For the call's own text, by reading alone.
    pub fn surroundings(&self) -> Surroundings {
        let prints =
            [Op::Print, Op::PrintInline, Op::PrintBytes, Op::PrintStack, Op::PrintBytesAndKeep];
        let is_program = || {
            self.expectation.is_none()
                && !self.is_library()
                && prints.into_iter().any(|op| self.analysis.uses(op))
        };
        Surroundings {
            is_private: !self.is_script() || is_program(),
            observer: self.template.base.observer,
            ..Surroundings::default()
        }
    }

    /// Where a finding about the whole call goes.
    pub fn name(&self) -> Span {
        let first_token = || {
            self.analysis
                .items()
                .find(|item| !item.kind().is_blank_or_comment())
                .map_or(0..1, |item| item.offset()..item.offset() + 1)
        };
        self.template.command.as_ref().map_or_else(first_token, |command| command.name.clone())
    }

    /// An observation of the call as it stands, at the token where it is made if there is one.
    fn locate(&self, observation: &Observation) -> Finding {
        let finding = self.describe(observation);
        let Comparison { run, judgement, .. } = observation.first;
        let hit =
            judgement.defects.iter().find(|(hit, _)| observation.symptom == Symptom::Defect(*hit));
        let offset = self.template.offsets(&run.values);
        let span = hit.map(|(_, span)| span.clone()).or_else(|| observation.place());
        match span
            .filter(|span| !span.is_empty())
            .and_then(|span| self.analysis.item_at(offset(span.start)))
        {
            Some(item) => {
                // Damage to a comment matters only if it brings a bracket.
                let is_comment = self
                    .analysis
                    .literals
                    .get(&item.offset())
                    .is_some_and(|literal| literal.uses.is_comment());
                let code = if is_comment && finding.code == Code::Defect {
                    Code::PossibleDefect
                } else {
                    finding.code
                };
                Finding { code, span: item.span(), token: Some(item.offset()), ..finding }
            }
            None => finding,
        }
    }

    /// The findings for a route with one target, with places in the call's file.
    pub fn findings(&self, route: &Route) -> Vec<Finding> {
        let comparisons = self.compare_all(Version::of(&self.template), route);
        let observations = self.observations(&comparisons);
        let differs =
            observations.iter().any(|seen| seen.symptom == Symptom::Grave && seen.is_typical);
        let migration =
            Migration::new(&self.analysis, &self.home.rules, route, self.surroundings());
        let mut matches = rules::find(&migration, false);
        matches.retain(|found| !found.token.is_some_and(|token| self.is_dead(token)));
        if self.template.gap.is_some() {
            matches.retain(Finding::is_error);
        }
        let mut findings = command_line::findings(self, route, &observations);
        let is_proved = self.proved_tokens();
        for observation in observations.iter().filter(|seen| {
            seen.first.judgement.arguments.is_none() || matches!(seen.symptom, Symptom::Defect(_))
        }) {
            // The command that a target lacks is the reason, wherever the runs diverge.
            if observation.symptom == Symptom::Grave && matches.iter().any(Finding::is_error) {
                continue;
            }
            let mut finding = self.locate(observation);
            let is_defect =
                |finding: &Finding| matches!(finding.code, Code::Defect | Code::PossibleDefect);
            let is_reason = |found: &Finding| {
                found.token == finding.token
                    && !found.is_error()
                    && !matches!(found.code, Code::Unexamined | Code::NotACommand)
                    && is_defect(found) == is_defect(&finding)
            };
            if let Some(index) = matches.iter().position(is_reason) {
                let reason = matches.remove(index);
                finding.code =
                    if finding.code == Code::Arithmetic { reason.code } else { finding.code };
                finding.help = (!is_defect(&reason)).then_some(reason.message);
                finding.rule = reason.rule;
            } else if observation.first.run.values.iter().any(Vec::is_empty) {
                finding.help = Some("start the total at 0".to_owned());
            } else if finding.code == Code::DifferentOutput && self.is_script() {
                finding.help = Some("`dckit compare` shows both runs".to_owned());
            }
            findings.push(finding);
        }
        for found in matches {
            let proved_to_differ = found.token.filter(|&token| is_proved(token)).map(|_| differs);
            let is_told = !found.is_error()
                && found.code != Code::NotACommand
                && findings.iter().any(|told| told.token == found.token && told.rule.is_some());
            let code = severity(Evidence::Rule { code: found.code, proved_to_differ })
                .filter(|_| !is_told);
            findings.extend(code.map(|code| Finding { code, ..found }));
        }
        findings.extend(self.defect_left_behind(route));
        findings.extend(self.expectation.clone().filter(|_| route.from_name != route.targets.name));
        let call = self.name().start;
        findings.into_iter().map(|finding| self.placed(Finding { call, ..finding })).collect()
    }

    /// Where the script's own dc printed a wrong answer, a target that gives the right one prints otherwise.
    fn defect_left_behind(&self, route: &Route) -> Option<Finding> {
        let is_left = |&defect: &Defect| self.members(route).all(|to| !to.rules.has_defect(defect));
        self.home.rules.defects.known.iter().find(|defect| is_left(defect))?;
        self.runs.iter().filter(|run| run.likelihood <= Likelihood::Ordinary).find_map(|run| {
            let first = &self.compare(Version::of(&self.template), run, self.home);
            let hit = *first.judgement.real.as_ref()?.defects.first()?;
            let observation = Observation {
                symptom: Symptom::Defect(hit),
                first,
                is_typical: false,
                code: Code::PossibleDefect,
            };
            let help = format!("{} gives the right answer instead", route.targets.name);
            matches!(hit, DefectHit::Defect(defect) if is_left(&defect))
                .then(|| self.locate(&observation).help(help))
        })
    }

    /// Moves a finding at a token from the call's text to its file.
    pub fn placed(&self, finding: Finding) -> Finding {
        if finding.token.is_some() { self.moved_to_file(finding) } else { finding }
    }

    pub fn moved_to_file(&self, finding: Finding) -> Finding {
        match self.template.locate(&finding.span) {
            Some((span, None)) => Finding { span, ..finding },
            Some((span, Some(place))) => {
                Finding { span, message: format!("in {place}: {}", finding.message), ..finding }
            }
            None => Finding { span: self.name(), ..finding },
        }
    }
}
