//! Tells what language a file is in, by its name and its first line.

use crate::text;

/// What a script is written in.
#[non_exhaustive]
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Language {
    /// A dc script.
    Dc,
    /// A script for sh, bash, ksh or zsh that calls dc.
    Shell,
    /// A Makefile that calls dc.
    Make,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Detected {
    Known(Language),
    /// A language that the tools do not read, by its name.
    Foreign(String),
    Unknown,
}

const SHELLS: [&str; 10] =
    ["sh", "bash", "ksh", "ksh93", "zsh", "dash", "ash", "mksh", "bats", "openrc-run"];
const SHELL_FILES: [&str; 8] = [
    ".bashrc",
    ".zshrc",
    ".kshrc",
    ".profile",
    ".bash_profile",
    ".bash_aliases",
    "pkgbuild",
    "apkbuild",
];

pub const DOCUMENT: &str = "a document";

/// Each language, with the endings or the whole names of its files.
const FOREIGN: [(&str, &str); 16] = [
    ("a Dockerfile", "dockerfile containerfile"),
    ("a Perl program", "pl pm"),
    ("a Python program", "py"),
    ("a Ruby program", "rb rakefile"),
    ("a csh script", "csh tcsh cshrc tcshrc"),
    ("a fish script", "fish"),
    ("an awk program", "awk"),
    ("a sed script", "sed"),
    ("a bc program", "bc"),
    ("a Tcl program", "tcl exp"),
    ("a C or C++ program", "c h cc cpp hpp"),
    ("a JavaScript program", "js mjs ts"),
    (
        "a program in another language",
        "php lua go rs java vim el m4 ps1 bat cmake r jl hs justfile jenkinsfile",
    ),
    ("an autoconf script", "ac"),
    ("a configuration file", "yml yaml json toml xml spec service"),
    (DOCUMENT, "md rst html tex"),
];

/// The program that a `#!` line names, and the words after it.
pub fn interpreter(bytes: &[u8]) -> Option<(String, Vec<String>)> {
    let start = text::decode(&bytes[..bytes.len().min(512)]);
    let line = start.strip_prefix(b"#!")?.split(|byte| b"\r\n".contains(byte)).next()?;
    let line = String::from_utf8_lossy(line);
    let mut words = line.split_whitespace();
    let mut names = words.by_ref().map(|word| word.rsplit('/').next().unwrap_or(word));
    let name = names.find(|name| {
        !["env", "busybox"].contains(name) && !name.starts_with('-') && !name.contains('=')
    })?;
    Some((name.to_owned(), words.map(str::to_owned).collect()))
}

/// `bytes` need only be the start of the file.
pub fn detect(path: &[u8], bytes: &[u8]) -> Detected {
    let path = String::from_utf8_lossy(path).to_lowercase();
    let name = path.rsplit('/').next().unwrap_or_default();
    let stem = name.split('.').next().unwrap_or_default();
    let ending = name.rsplit('.').next().unwrap_or_default();
    let has_ending = |endings: &[&str]| name.contains('.') && endings.contains(&ending);
    let program = interpreter(bytes).map(|(program, _)| program);
    let foreign = FOREIGN.iter().find(|(_, names)| {
        names.split(' ').any(|known| {
            if known.ends_with("file") {
                [stem, ending].contains(&known)
            } else {
                has_ending(&[known])
            }
        })
    });
    match program.as_deref() {
        Some(program) if SHELLS.contains(&program) => Detected::Known(Language::Shell),
        Some(program) if program == "dc" || program.starts_with("dc-") => {
            Detected::Known(Language::Dc)
        }
        Some("make" | "gmake") => Detected::Known(Language::Make),
        _ if has_ending(&["dc"]) => Detected::Known(Language::Dc),
        Some(program) => Detected::Foreign(format!(
            "a script for `{}`",
            super::show::excerpt(program.as_bytes(), 20)
        )),
        None if has_ending(&SHELLS) || SHELL_FILES.contains(&name) => {
            Detected::Known(Language::Shell)
        }
        None if let Some((language, _)) = foreign => Detected::Foreign((*language).to_owned()),
        None if stem.ends_with("makefile") || has_ending(&["mk", "make", "mak"]) => {
            Detected::Known(Language::Make)
        }
        None => Detected::Unknown,
    }
}

/// The offsets of the word `dc`, in either case, and of variables that are named for it.
pub fn mentions_of_dc(text: &[u8]) -> impl Iterator<Item = usize> {
    let is_part = |index: usize| {
        text.get(index).is_some_and(|byte| byte.is_ascii_alphanumeric() || b".-".contains(byte))
    };
    (0..text.len().saturating_sub(1)).filter(move |&at| {
        text[at..at + 2].eq_ignore_ascii_case(b"dc")
            && (!is_part(at.wrapping_sub(1)) || text[..at].ends_with(b"-"))
            && !is_part(at + 2)
    })
}

/// The offsets of the word `dc` where it could be the program's name, perhaps after its folder.
pub fn names_of_dc(text: &[u8]) -> impl Iterator<Item = usize> {
    mentions_of_dc(text).filter(|&at| {
        text[at..].starts_with(b"dc")
            && text[..at].last().is_none_or(|last| b" \t\n\"'`;|&(){[=/,@+".contains(last))
            && text.get(at + 2).is_none_or(|next| b" \t\r\n\"'`);|&<>\\},".contains(next))
    })
}

/// The offset of the first thing in any text that looks like a call, such as `| dc` or `dc -e`.
pub fn likely_call(text: &[u8]) -> Option<usize> {
    names_of_dc(text).find(|&at| {
        let is_path = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'/';
        let folder = text[..at].iter().rev().take(64).take_while(is_path).count();
        let before = text[at.saturating_sub(folder + 16)..at - folder].trim_ascii_end();
        let after = &text[at + 2..text.len().min(at + 66)];
        let mut words = after.split(|byte| b" \t\r\n\"',;)`".contains(byte));
        let next = words.find(|word| !word.is_empty()).unwrap_or_default();
        before.ends_with(b"|") && !after.starts_with(b"|")
            || ["$(", "RUN"].iter().any(|start| before.ends_with(start.as_bytes()))
            || ["-e", "-f", "--expr", "<<"].iter().any(|start| next.starts_with(start.as_bytes()))
            || next.ends_with(b".dc")
    })
}

/// Whether a line that is no comment looks like a call.
pub fn seems_to_call_dc(text: &[u8]) -> bool {
    let mut lines = text.split(|&byte| byte == b'\n');
    let is_code = |start: &[u8]| !start.contains(&b'#') && !start.trim_ascii().starts_with(b"//");
    lines.any(|line| likely_call(line).is_some_and(|at| is_code(&line[..at])))
}

/// The language in which to read a file that the user has named. The error says why it is in none.
pub fn of_named_file(path: &[u8], bytes: &[u8]) -> Result<Language, String> {
    match detect(path, bytes) {
        Detected::Known(language) => Ok(language),
        Detected::Foreign(language) => Err(not_read(&language)),
        Detected::Unknown if seems_to_call_dc(&text::decode(bytes)) => Err(format!(
            "this seems to call dc, and not to be a dc script; if it is a shell script, say `--as shell`, and if not, {AUDIT}"
        )),
        Detected::Unknown => Ok(Language::Dc),
    }
}

const AUDIT: &str = "`dckit audit` can watch its calls of dc as it runs";

pub fn not_read(language: &str) -> String {
    format!("this is {language}, which dckit does not read; {AUDIT}")
}

/// The offset of each `dc` that a command seems to look for, as `command -v dc` does.
pub fn tests_for_dc(file: &[u8]) -> impl Iterator<Item = usize> {
    const TESTS: [&str; 8] = ["which", "type", "whence", "hash", "-v", "-x", "-f", "for"];
    const IN_NAMES_OF_TESTS: [&str; 4] = ["require", "need", "check", "exist"];
    let is_test = |&at: &usize| {
        let line = file[..at].rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        let command = line.rsplit(|byte| b";|&(`".contains(byte)).next().unwrap_or_default();
        let command = String::from_utf8_lossy(command);
        let is_comment =
            line.trim_ascii_start().starts_with(b"#") || line.windows(2).any(|pair| pair == b" #");
        let is_text = command.rsplit_once(['"', '\'']).is_some_and(|(_, rest)| rest.contains(' '))
            || command.contains("echo");
        let mut words = command.split_whitespace();
        !is_comment
            && !is_text
            && words.any(|word| {
                TESTS.contains(&word) || IN_NAMES_OF_TESTS.iter().any(|part| word.contains(part))
            })
    };
    names_of_dc(file).filter(is_test)
}
