//! Judges the calls of dc in a shell script.

use std::path::Path;

use super::report::{Call, Check, Target};
use super::script::Checker;
use crate::toolkit::differences::evidence;
use crate::toolkit::differences::migration::Route;
use crate::toolkit::files::script::{Listing, Script};
use crate::toolkit::report::finding::{Code, Finding};
use crate::toolkit::report::show;
use crate::toolkit::running::call::{self, Patience};
use crate::toolkit::shell::program::{Program, ROUNDS};
use crate::toolkit::shell::{self, ShellCall};

impl<'a> Checker<'a> {
    pub fn check_shell(&self, name: String, file: &[u8], folder: &Path) -> Check<'a> {
        let (found, listing) =
            (shell::find(file), Listing::new(vec![(name.clone(), file.to_vec())]));
        let mut findings = vec![Vec::new(); self.routes.len()];
        let mut calls = Vec::new();
        for call in &found.calls {
            let (place, program) =
                (listing.place(call.name.start), call.program(&self.routes[0].from.rules, folder));
            if let Some(finding) = old_operands(call, file) {
                findings.iter_mut().for_each(|findings| findings.push(finding.clone()));
                calls.push(Call { place, examined: true, reason: None, assumptions: Vec::new() });
                continue;
            }
            let (text, holes, origins) = program.fill(&program.values(0, file));
            let checker =
                Checker { extended_names: self.extended_names || program.extended_names, ..*self };
            let judged = checker.judge(&Script::new("call", text), &holes);
            for ((route, mut own), findings) in self.routes.iter().zip(judged).zip(&mut findings) {
                if program.gap.is_some() {
                    own.retain(|finding| {
                        !finding.code.is_note() && finding.code != Code::OtherValues
                    });
                }
                let is_broken = own.iter().any(|finding| !finding.code.is_note());
                findings.extend(
                    own.into_iter().map(|finding| program.relocate(finding, &origins, call)),
                );
                findings.extend(call.objections(
                    &call.sketch(),
                    [&route.from.rules, route.invoked()],
                    &route.to_name,
                ));
                findings.extend(match &program.gap {
                    Some(reason) => Some(Finding::new(
                        Code::Unexamined,
                        call.name.clone(),
                        format!("this call is not examined: {reason}"),
                    )),
                    None => (!is_broken).then(|| by_samples(route, call, &program, file)).flatten(),
                });
            }
            let assumptions =
                if program.gap.is_none() { program.assumptions(file) } else { Vec::new() };
            calls.push(Call {
                place,
                examined: program.gap.is_none(),
                reason: program.gap,
                assumptions,
            });
        }
        let partial = found.unparsed.map(|start| {
            Finding::new(
                Code::Unexamined,
                start..start + 1,
                "the shell code here could not be parsed, so the file is checked only in part",
            )
        });
        let target = |(route, mut findings): (&'a Route, Vec<Finding>)| {
            findings.extend(partial.clone());
            findings.sort_by(|a, b| {
                (a.span.start, a.code, &a.message).cmp(&(b.span.start, b.code, &b.message))
            });
            findings.dedup_by(|a, b| {
                (a.span.start, a.code, &a.message) == (b.span.start, b.code, &b.message)
            });
            Target::new(route, findings, &listing, self.allowed)
        };
        Check {
            name,
            targets: self.routes.iter().zip(findings).map(target).collect(),
            listing,
            calls: Some(calls),
        }
    }
}

fn old_operands(call: &ShellCall, file: &[u8]) -> Option<Finding> {
    let cells = call.old_operands()?;
    let text: Vec<u8> = cells
        .iter()
        .flat_map(|cell| cell.byte.map_or(file[cell.span.clone()].to_vec(), |byte| vec![byte]))
        .collect();
    let quote = if text.contains(&b'$') || text.contains(&b'`') { '"' } else { '\'' };
    let decimals = if text.contains(&b'/') {
        "; it divided in floating point, so start with `4k` or the like to keep decimals"
    } else {
        ""
    };
    let finding = Finding::new(
        Code::Call,
        call.name.start..call.span.end,
        "these operands are an expression only to BusyBox before 1.30: every dc now takes them for files",
    );
    Some(finding.help(format!("write `dc -e {quote}{}{quote}`{decimals}", show::escape(&text))))
}

/// Tries the text with a spread of values. What all of them show is an error, and what some do is a note.
fn by_samples(route: &Route, call: &ShellCall, program: &Program, file: &[u8]) -> Option<Finding> {
    let has_holes = program.cells.iter().any(|cell| cell.byte.is_none());
    let (mut tried, mut values, mut layouts) = (0, Vec::new(), Vec::new());
    for round in 0..if has_holes { ROUNDS } else { 1 } {
        let numbers = program.values(round, file);
        let sample = call::Call {
            stdin: program.fill(&numbers).0,
            variables: call.sketch().variables,
            ..call::Call::default()
        };
        let home = sample.run(&route.from.rules, Patience::Steps(50_000));
        if home.stopped.is_some()
            || home.fault.is_some()
            || !home.transcript.stderr.is_empty()
            || sample.stdin.contains(&b'?')
            || program.extended_names
        {
            continue;
        }
        let (away, with) = (
            sample.run(&route.to.rules, Patience::Steps(200_000)),
            if has_holes { format!("with {}, ", numbers.join(", ")) } else { String::new() },
        );
        tried += 1;
        if let Some((problem, _)) = evidence::mismatch(&home, &away, &route.from_name, &route.to) {
            values.extend(has_holes.then(|| with + &problem));
        } else if call.is_captured && home.transcript.stdout != away.transcript.stdout {
            let same = home
                .transcript
                .stdout
                .iter()
                .zip(&away.transcript.stdout)
                .take_while(|(a, b)| a == b)
                .count()
                .saturating_sub(8);
            let [own, theirs] =
                [home, away].map(|outcome| show::excerpt(&outcome.transcript.stdout[same..], 24));
            layouts.push(format!(
                "{with}the script captures `{own}` under {}, but `{theirs}` under {}",
                route.from_name, route.to_name
            ));
        }
    }
    let finding = |seen: Vec<String>, [always, sometimes]: [Code; 2]| {
        let code = if seen.len() == tried { always } else { sometimes };
        seen.into_iter().next().map(|message| Finding::new(code, call.name.clone(), message))
    };
    finding(values, [Code::OtherValues, Code::Arithmetic])
        .or_else(|| finding(layouts, [Code::Call, Code::Layout]))
}
