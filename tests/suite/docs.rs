//! Runs the examples in the documents, and keeps their generated tables current.
//!
//! In a `console` block each `$` line is run, and must print what follows it. `$ cat NAME` for a
//! file that is not there yet creates it. `DCKIT_UPDATE_DOCS=1` rewrites what is out of date.

use crate::support;
use crate::support::sandbox::Sandbox;

fn with_real_output(document: &str) -> (String, usize) {
    let sandbox = Sandbox::new();
    let mut text = String::new();
    let mut examples = 0;
    let mut rest = document;
    while let Some((before, after)) = rest.split_once("```console\n") {
        let (block, after) = after.split_once("```\n").expect("a closed block");
        text += &format!("{before}```console\n");
        for example in format!("\n{}", block.trim_end()).split("\n$ ").skip(1) {
            let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
            if let Some(name) =
                line.strip_prefix("cat ").filter(|name| !sandbox.path().join(name).exists())
            {
                sandbox.write(name, format!("{shown}\n"));
            }
            let printed = String::from_utf8(support::bytes(
                &sandbox.shell(&format!("exec 2>&1; {line}")).stdout,
            ))
            .unwrap();
            text += &format!(
                "$ {line}\n{printed}{}",
                if printed.is_empty() || printed.ends_with('\n') { "" } else { "\n" }
            );
            examples += 1;
        }
        text += "```\n";
        rest = after;
    }
    (text + rest, examples)
}

/// Each section of the page has a command line that draws its finding, and one that does not.
#[test]
fn every_finding_has_a_wrong_and_a_right_example() {
    let page = std::fs::read_to_string(support::repository().join("docs/findings.md")).unwrap();
    let source =
        std::fs::read_to_string(support::repository().join("src/toolkit/report/finding.rs"))
            .unwrap();
    let codes = source
        .lines()
        .filter_map(|line| line.split_once(" = ")?.1.strip_suffix(',')?.parse::<u8>().ok());
    for code in codes.map(|number| format!("DC{number:03}")) {
        let section = page.split("\n## ").find(|section| section.starts_with(&code)).expect(&code);
        for (label, is_drawn) in [("wrong: ", true), ("right: ", false)] {
            let line = section.lines().find_map(|line| line.strip_prefix(label)).expect(&code);
            let printed = Sandbox::new().shell(&format!("exec 2>&1; {line}")).stdout;
            assert_eq!(
                printed.contains(&format!("[{code}]")),
                is_drawn,
                "{code}: {line}\n{printed}"
            );
            assert!(
                [": safe", ": ported", "no dc"].iter().any(|word| printed.contains(word))
                    || is_drawn,
                "{code}: {line}\n{printed}"
            );
        }
    }
}

#[test]
fn examples_and_tables_are_true() {
    let sandbox = Sandbox::new();
    support::assert_document_has(
        "docs/tables.md",
        "dckit dialects all",
        &sandbox.shell("dckit dialects all").stdout,
    );
    support::assert_document_has(
        "docs/profiles.md",
        "dckit dialects --keys",
        &sandbox.shell("dckit dialects --keys").stdout,
    );

    let pages =
        support::repository().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut examples = 0;
    for path in pages.chain([support::repository().join("README.md")]) {
        let written = std::fs::read_to_string(&path).unwrap();
        let (real, count) = with_real_output(&written);
        examples += count;
        if real != written && std::env::var_os("DCKIT_UPDATE_DOCS").is_some() {
            std::fs::write(path, real).unwrap();
        } else {
            assert!(
                real == written,
                "{}:\n{}",
                path.display(),
                similar::TextDiff::from_lines(&written, &real).unified_diff()
            );
        }
    }
    assert!(examples > 20, "only {examples} examples were found");
}

/// A heading's anchor, as GitHub makes it.
fn anchor(heading: &str) -> String {
    let kept = heading
        .trim_start_matches('#')
        .trim()
        .chars()
        .filter(|character| character.is_alphanumeric() || " -_".contains(*character));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

#[test]
fn links_lead_to_pages_and_headings() {
    let docs =
        support::repository().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut links = 0;
    for page in docs.chain([support::repository().join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        for event in pulldown_cmark::Parser::new(&text) {
            let pulldown_cmark::Event::Start(pulldown_cmark::Tag::Link { dest_url, .. }) = event
            else {
                continue;
            };
            let (file, heading) = dest_url.split_once('#').unwrap_or((&dest_url, ""));
            if file.starts_with("https:") {
                continue;
            }
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{}: {dest_url}", page.display());
            let target = std::fs::read_to_string(target).unwrap_or_default();
            let has_heading =
                target.lines().any(|line| line.starts_with('#') && anchor(line) == heading);
            assert!(heading.is_empty() || has_heading, "{}: {dest_url}", page.display());
            links += 1;
        }
    }
    assert!(links > 20, "only {links} links were found");
}
