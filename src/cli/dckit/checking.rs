//! `dckit check`: finds the scripts, and prints each one's verdicts.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::common::{
    Done, expression_script, is_shell, profile, profiles_or_main, trouble, write_json,
};
use super::options::{self as tools, Language};
use crate::toolkit::check::{Check, Checker, Style};
use crate::toolkit::differences::migration::Route;
use crate::toolkit::error::ToolError;
use crate::toolkit::files::script::Script;
use crate::toolkit::report::show;
use crate::toolkit::shell;
use crate::toolkit::verdict::Verdict;
use crate::toolkit::{files, port};

pub fn check(options: &tools::Check, out: &mut impl Write) -> Done {
    let (from, mut targets, is_survey) =
        (profile(&options.from)?, profiles_or_main(&options.to)?, options.to.is_empty());
    if is_survey && !targets.iter().any(|target| target.name() == from.name()) {
        targets.insert(0, from.clone());
    }
    let routes: Vec<Route> =
        targets.iter().map(|to| Route::new(&from, to, options.extended_names)).collect();
    let checker = Checker {
        routes: &routes,
        extended_names: options.extended_names,
        allowed: &options.allow,
        mark_mendable: port::mark_mendable,
    };
    let style = if options.short {
        Style::Short
    } else if is_survey {
        Style::Survey
    } else {
        Style::Full
    };
    let check_text = |text: &OsStr| match options.language {
        Some(Language::Shell) => {
            checker.check_shell("-e".to_owned(), text.as_encoded_bytes(), Path::new("."))
        }
        _ => checker.check(&expression_script(text)),
    };
    let expression = options.expression.as_deref().map(check_text).map(Ok);
    let together = options
        .together
        .then(|| files::read_script(&options.scripts).map(|script| checker.check(&script)));
    let apart = options
        .scripts
        .iter()
        .filter(|_| !options.together)
        .flat_map(|path| checks_under(path, options.language, &checker));
    let (mut verdict, mut reports, mut problems) = (Verdict::Clean, Vec::new(), Vec::new());
    for check in expression.into_iter().chain(together).chain(apart) {
        verdict =
            verdict.max(check.as_ref().map_or_else(trouble, |check| check.verdict(is_survey)));
        match check {
            Err(problem) => problems.push(problem),
            Ok(check) if options.json => reports.push(check.json()),
            Ok(check) => out.write_all(check.text(style).as_bytes()).and_then(|()| out.flush())?,
        }
    }
    if options.json {
        write_json(&json!({ "scripts": reports, "problems": problems }))?;
    }
    Ok(verdict)
}

fn check_file<'a>(
    path: &Path,
    language: Option<Language>,
    checker: &Checker<'a>,
) -> Result<Check<'a>, ToolError> {
    let (name, bytes) = (files::name(path), files::read(path)?);
    Ok(match is_shell(language, path, &bytes) {
        true => checker.check_shell(name, &bytes, path.parent().unwrap_or(path)),
        false => checker.check(&Script::new(name, bytes)),
    })
}

/// In a folder, only dc scripts and the shell scripts that call dc are reported.
fn checks_under<'a>(
    path: &Path,
    language: Option<Language>,
    checker: &Checker<'a>,
) -> Vec<Result<Check<'a>, ToolError>> {
    if !path.is_dir() {
        return vec![check_file(path, language, checker)];
    }
    let kind = |file: &Path| {
        let mut start = Vec::new();
        File::open(file).and_then(|opened| opened.take(128).read_to_end(&mut start)).ok();
        let line = start
            .split(|&byte| byte == b'\n')
            .next()
            .filter(|line| line.starts_with(b"#!"))
            .unwrap_or_default();
        let is_dc = file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("dc"))
            || line.split(|byte| b" /\r".contains(byte)).any(|word| word == b"dc");
        if shell::is_shell(file, &start) {
            Some(Language::Shell)
        } else {
            is_dc.then_some(Language::Dc)
        }
    };
    let check = |file: PathBuf| {
        let is_hidden =
            file.strip_prefix(path).is_ok_and(|inner| inner.iter().any(|part| part == ".git"));
        let found = (!is_hidden && file.is_file())
            .then(|| kind(&file))
            .flatten()
            .filter(|found| language.is_none_or(|wanted| wanted == *found))?;
        Some(check_file(&file, Some(found), checker)).filter(|check| {
            !check.as_ref().is_ok_and(|check| check.calls.as_ref().is_some_and(Vec::is_empty))
        })
    };
    let checks: Vec<_> = files::under(path)
        .filter_map(|file| file.map_or_else(|problem| Some(Err(problem)), check))
        .collect();
    if checks.is_empty() {
        crate::cli::system::complain(format_args!(
            "dckit: {}: no dc script, and no shell script that calls dc",
            show::path(path)
        ));
    }
    checks
}
