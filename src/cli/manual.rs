//! Manual pages and shell completions. Options come from the clap definitions, and the rest of a
//! page from the same Markdown that docs/ holds.

use std::io;

use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use pulldown_cmark::{Event, HeadingLevel, Parser, Tag, TagEnd};

use super::dckit::options::{Program, Tools};
use super::options::Options;
use crate::dialect::{DEFAULT_DIALECT, Profile};

fn command(program: Program) -> Command {
    match program {
        Program::Dc => Profile::load(DEFAULT_DIALECT)
            .map_or_else(|_| Options::command(), |usual| Options::command_for(&usual.rules)),
        Program::Dckit => Tools::command(),
    }
}

pub fn completions(shell: Shell, program: Program) -> Vec<u8> {
    let mut command = command(program);
    let mut script = Vec::new();
    let name = command.get_name().to_owned();
    clap_complete::generate(shell, &mut command, name, &mut script);
    script
}

pub fn page(program: Program) -> io::Result<Vec<u8>> {
    let (documents, other): (&[&str], _) = match program {
        Program::Dc => (
            &[
                include_str!("../../docs/language.md"),
                include_str!("../../docs/running.md"),
                include_str!("../../docs/dialects.md"),
            ],
            "dckit",
        ),
        Program::Dckit => (
            &[
                include_str!("../../docs/tools.md"),
                include_str!("../../docs/fixing.md"),
                include_str!("../../docs/porting.md"),
                include_str!("../../docs/shell-scripts.md"),
                include_str!("../../docs/projects.md"),
                include_str!("../../docs/findings.md"),
            ],
            "dc",
        ),
    };
    let mut command = command(program).disable_help_subcommand(true);
    command.build();
    let man = Man::new(command.clone())
        .source(concat!("dckit ", env!("CARGO_PKG_VERSION")))
        .title(command.get_name().to_uppercase());
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    page.extend(synopsis(&command).bytes());
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    subcommands(&command, &mut page)?;
    documents.iter().for_each(|document| page.extend(roff(document).bytes()));
    page.extend(format!(".SH SEE ALSO\n.BR {other} (1)\n").bytes());
    Ok(page)
}

/// The usage of `--help`. clap_mangen's own synopsis leaves out the arguments of options.
fn synopsis(command: &Command) -> String {
    let usage = command.clone().render_usage().to_string();
    let forms: Vec<String> =
        usage.trim_start_matches("Usage:").lines().map(|form| escape(form.trim())).collect();
    format!(".SH SYNOPSIS\n{}\n", forms.join("\n.br\n"))
}

fn subcommands(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    for subcommand in command.get_subcommands() {
        if subcommand.has_subcommands() {
            subcommands(subcommand, page)?;
            continue;
        }
        let man = Man::new(subcommand.clone());
        let mut text = synopsis(subcommand).into_bytes();
        man.render_description_section(&mut text)?;
        man.render_options_section(&mut text)?;
        page.extend(
            format!(".SH {}\n", subcommand.get_bin_name().unwrap_or_default().to_uppercase())
                .bytes(),
        );
        for line in String::from_utf8_lossy(&text).lines() {
            page.extend(if line.starts_with(".SH") { ".PP" } else { line }.bytes().chain([b'\n']));
        }
    }
    Ok(())
}

fn escape(text: &str) -> String {
    let plain = text
        .replace('\\', "\\e")
        .replace('-', "\\-")
        .replace('\'', "\\(aq")
        .replace('`', "\\(ga")
        .replace('^', "\\(ha")
        .replace('~', "\\(ti");
    // A point that starts a line would start a request.
    plain
        .split_inclusive('\n')
        .map(|line| if line.starts_with('.') { format!("\\&{line}") } else { line.to_owned() })
        .collect()
}

/// A table becomes a list, since it would not fit a terminal: each row is tagged with its first cell,
/// and the others follow, under their headings if there are several.
fn roff(markdown: &str) -> String {
    let mut out = String::new();
    let mut headings = Vec::<String>::new();
    let mut column = 0;
    let mut head_start = None;
    for event in Parser::new_ext(markdown, pulldown_cmark::Options::ENABLE_TABLES) {
        let request = match event {
            Event::Start(Tag::Heading { level: HeadingLevel::H1, .. }) => ".SH ",
            Event::Start(Tag::Heading { .. }) => ".SS ",
            Event::Start(Tag::Paragraph) => ".PP\n",
            Event::Start(Tag::Item) => ".IP \\(bu 2\n",
            Event::Start(Tag::CodeBlock(_)) => ".IP\n.nf\n",
            Event::End(TagEnd::CodeBlock) => ".fi\n",
            Event::Start(Tag::TableHead) => {
                head_start = Some(out.len());
                continue;
            }
            Event::End(TagEnd::TableHead) => {
                headings = out
                    .split_off(head_start.take().unwrap_or(out.len()))
                    .lines()
                    .map(str::to_owned)
                    .collect();
                continue;
            }
            Event::Start(Tag::TableRow) => {
                column = 0;
                ".TP\n"
            }
            Event::Start(Tag::TableCell)
                if head_start.is_none() && column > 0 && headings.len() > 2 =>
            {
                out += &format!(
                    "{}\\fI{}:\\fR ",
                    if column > 1 { ".br\n" } else { "" },
                    headings.get(column).map_or("", String::as_str)
                );
                continue;
            }
            Event::End(TagEnd::TableCell) => {
                column += 1;
                out.push('\n');
                continue;
            }
            Event::Text(text) => {
                out += &escape(&text);
                continue;
            }
            Event::Code(code) => {
                out += &format!("\\fB{}\\fR", escape(&code));
                continue;
            }
            Event::SoftBreak
            | Event::End(TagEnd::Heading(_) | TagEnd::Paragraph | TagEnd::Item) => "",
            _ => continue,
        };
        if !out.is_empty() && !out.ends_with('\n') {
            out.push('\n');
        }
        out += request;
    }
    out
}
