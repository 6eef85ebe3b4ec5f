//! The command line of `dckit`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;

use crate::cli::options::{DialectName, SYSTEM_V, dialect_choices, parse_size};
use crate::dialect::{DEFAULT_DIALECT, Profile};
use crate::toolkit::call::run::Conditions;
use crate::toolkit::check::explain;
use crate::toolkit::lint::without_dc;
use crate::toolkit::source::language::Language;

/// Compare, check, fix, port, trace and snapshot-test dc scripts
#[derive(Debug, Parser)]
#[command(
    name = "dckit",
    version,
    after_help = format!(
        "A dialect is {}.\n{SYSTEM_V}\nIn a list of dialects, `current` stands for those of the systems in use today, and `all` for every one.\nExit status: 0 for the same or clean, 1 for differences or findings, 2 for trouble.",
        dialect_choices()
    )
)]
pub struct Tools {
    #[command(subcommand)]
    pub tool: Tool,
}

fn usual_dialects() -> String {
    Profile::compared_by_default().iter().map(Profile::name).collect::<Vec<_>>().join(",")
}

#[derive(Debug, Subcommand)]
pub enum Tool {
    /// Run a script under several dialects, and show where they differ and why
    Compare(Compare),
    /// Report what will not carry over to another dialect, in dc scripts and in shell scripts
    Check(Check),
    /// Fix scripts in place, with one short patch that works on every system
    Fix(Fix),
    /// Rewrite a script for other dialects, and verify that it prints the same values
    Port(Port),
    /// Run a command, and replay its calls of dc under other dialects
    Audit(Audit),
    /// Pin the output of scripts and commands in snapshot files, and test against them
    #[command(subcommand)]
    Snap(Snap),
    /// Show each command with its position, macro depth and the stack after it
    Trace(Trace),
    /// Ask a real dc which dialect it is, or learn it as a profile
    Probe(Probe),
    /// Print the dialects' commands, limits and messages; given two, only what differs
    Dialects {
        /// Dialects to show [default: those that `compare` runs]
        #[arg(value_name = "NAME", value_parser = DialectName, hide_possible_values = true)]
        names: Vec<OsString>,
        /// Explain every key of a profile instead
        #[arg(long, conflicts_with = "names")]
        keys: bool,
        /// Give one line for each built-in dialect instead: the systems that ship it, and its evidence
        #[arg(long, conflicts_with_all = ["names", "keys"])]
        list: bool,
    },
    /// Say what a finding's code means, with a wrong and a right example
    Explain {
        /// Such as DC002 [default: list them all]
        #[arg(value_parser = explain::code)]
        code: Option<String>,
    },
    /// Write out a manual page
    Man {
        /// Whose page to write
        #[arg(default_value = "dckit")]
        program: Program,
        /// Write both pages into this folder instead
        #[arg(short, long, value_name = "FOLDER", conflicts_with = "program")]
        output: Option<PathBuf>,
    },
    /// Write out shell completions
    Completions {
        /// The shell to write them for
        shell: Shell,
        /// Whose completions to write
        #[arg(default_value = "dckit")]
        program: Program,
    },
}

#[derive(Debug, Args)]
#[command(group = clap::ArgGroup::new("subject").required(true))]
pub struct Probe {
    /// The dc to ask, with any arguments of its own
    #[arg(group = "subject", value_name = "COMMAND")]
    pub command: Vec<String>,
    /// Write a script that asks the questions on another machine
    #[arg(long, group = "subject", conflicts_with_all = ["output", "json"])]
    pub script: bool,
    /// Read what that script printed; - is standard input
    #[arg(long, group = "subject", value_name = "FILE")]
    pub answers: Option<PathBuf>,
    /// Write the learned profile here
    #[arg(short, long, value_name = "FILE.toml")]
    pub output: Option<PathBuf>,
    /// Give up on one question after this many seconds
    #[arg(long, value_name = "SECONDS", default_value_t = 2)]
    pub timeout: u64,
    /// Report as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Args)]
pub struct Audit {
    /// The dialect that the command's dc behaves as [default: that of dckit.toml, or gnu]
    #[arg(long, value_name = "NAME", value_parser = DialectName, hide_possible_values = true)]
    pub from: Option<OsString>,
    /// The dialects to replay its calls under [default: those of dckit.toml]
    #[arg(long, value_name = "NAMES", value_parser = DialectName, hide_possible_values = true, value_delimiter = ',')]
    pub to: Vec<OsString>,
    /// Also write the report here, as JSON
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Stop a replay after about this many seconds' worth of steps, and wait this long for processes that the command leaves running
    #[arg(long, value_name = "SECONDS", default_value_t = 20)]
    pub timeout: u64,
    /// The command and its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "COMMAND")]
    pub command: Vec<OsString>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Program {
    Dc,
    Dckit,
}

#[derive(Debug, Args)]
#[group(required = true)]
pub struct OneScript {
    /// The script's file, or several that make one program; - is standard input
    #[arg(value_name = "SCRIPT")]
    pub scripts: Vec<PathBuf>,
    /// The script itself, which runs after any files
    #[arg(short, long, value_name = "SCRIPT", allow_hyphen_values = true)]
    pub expression: Option<OsString>,
}

#[derive(Debug, Args)]
pub struct Running {
    /// Allow long register names, in the dialects that have them
    #[arg(short = 'i')]
    pub extended_names: bool,
    /// Run a script's ! commands, and the command in a snapshot
    #[arg(long)]
    pub allow_shell: bool,
    /// Stop a run after this many commands; one on long numbers counts as many [default: 20000000]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop a run after this many bytes of output; K, M or G may follow [default: 8M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_output: Option<usize>,
}

impl Running {
    pub fn conditions(&self) -> Conditions {
        self.conditions_or(None, None)
    }

    /// With these limits, where no flag gives one.
    pub fn conditions_or(&self, max_steps: Option<u64>, max_output: Option<usize>) -> Conditions {
        Conditions {
            shell: self.allow_shell.then_some(crate::system::shell::output as _),
            max_steps: self.max_steps.or(max_steps).unwrap_or(Conditions::DEFAULT.max_steps),
            max_output: self.max_output.or(max_output).unwrap_or(Conditions::DEFAULT.max_output),
        }
    }
}

#[derive(Debug, Args)]
pub struct Compare {
    #[command(flatten)]
    pub script: OneScript,
    #[arg(help = format!("Dialects to run under, or `all`; the first is the reference [default: {}]", usual_dialects()),short, long, value_name = "NAMES", value_parser = DialectName, hide_possible_values = true, value_delimiter = ',')]
    pub dialects: Vec<OsString>,
    /// What ? reads; - is standard input
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// Count only differences of value, not of layout, wording or status
    #[arg(long)]
    pub values: bool,
    /// Give each original's wrong arithmetic too, as dc does with this flag
    #[arg(long)]
    pub bug_for_bug: bool,
    /// Also run a real dc, as COMMAND FILE
    #[arg(long, value_name = "COMMAND")]
    pub with: Vec<String>,
    /// Stop a real dc after this many seconds
    #[arg(long, value_name = "SECONDS", default_value_t = 5)]
    pub timeout: u64,
    /// Report as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Debug, Args)]
pub struct Check {
    /// The scripts' files, or folders to search; - is standard input [default: the folder of dckit.toml, or this one]
    #[arg(value_name = "SCRIPT")]
    pub scripts: Vec<PathBuf>,
    /// A script itself
    #[arg(short, long, value_name = "SCRIPT", allow_hyphen_values = true)]
    pub expression: Option<OsString>,
    /// The dialect that the scripts are written in [default: that of dckit.toml, or gnu]
    #[arg(long, value_name = "NAME", value_parser = DialectName, hide_possible_values = true)]
    pub from: Option<OsString>,
    /// The dialects to check against [default: those of dckit.toml, or current]
    #[arg(long, value_name = "NAMES", value_parser = DialectName, hide_possible_values = true, value_delimiter = ',')]
    pub to: Vec<OsString>,
    /// Take the scripts for this language [default: by each one's name or first line]
    #[arg(long = "as", value_name = "LANGUAGE", conflicts_with = "together")]
    pub language: Option<Language>,
    /// Take the files as one program, such as a library and its caller
    #[arg(long, conflicts_with = "expression", requires = "scripts")]
    pub together: bool,
    /// Be silent about findings with these codes
    #[arg(long, value_name = "CODES", value_delimiter = ',', value_parser = explain::code)]
    pub allow: Vec<String>,
    /// Give one line for each finding: FILE:LINE:COLUMN: and the message
    #[arg(long, conflicts_with = "json")]
    pub short: bool,
    /// Allow long register names, in the dialects that have them
    #[arg(short = 'i')]
    pub extended_names: bool,
    /// Report as JSON
    #[arg(long)]
    pub json: bool,
    /// How to report
    #[arg(long, conflicts_with_all = ["short", "json"])]
    pub format: Option<Format>,
    /// For a commit hook: pass over the files that a search of their folder would
    #[arg(long, conflicts_with = "together")]
    pub hook: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Format {
    /// Each finding with its line, as a compiler shows them
    Text,
    /// The same as --short
    Short,
    /// The same as --json
    Json,
    /// SARIF 2.1.0, with the edits of `fix`
    Sarif,
    /// Annotations for GitHub Actions
    Github,
}

#[derive(Debug, Args)]
#[command(
    after_help = "Exit status: 0 if nothing is left that breaks, 1 if something is or if --diff wrote a patch, 2 for trouble."
)]
pub struct Fix {
    /// Shell scripts, Makefiles and dc scripts, or folders to search [default: the folder of dckit.toml, or this one]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// The dialect that the scripts are written in; they go on working there [default: that of dckit.toml, or gnu]
    #[arg(long, value_name = "NAME", value_parser = DialectName, hide_possible_values = true)]
    pub from: Option<OsString>,
    /// The dialects that they must work on too [default: those of dckit.toml, or current]
    #[arg(long, value_name = "NAMES", value_parser = DialectName, hide_possible_values = true, value_delimiter = ',')]
    pub to: Vec<OsString>,
    /// Change nothing, and write a patch for `git apply` or `patch -p1`
    #[arg(long)]
    pub diff: bool,
    /// Also make the changes that are too long to be easy to read, and change text in variables
    #[arg(long)]
    pub long: bool,
    /// Also guard against values that nothing in the script suggests, such as fractions; implies --long
    #[arg(long)]
    pub exact: bool,
    /// Replace each call of dc by the shell's own arithmetic where that is right, and otherwise by this tool [default: bc]
    #[arg(long, value_name = "TOOL", num_args = 0..=1, require_equals = true, default_missing_value = "bc", conflicts_with_all = ["long", "exact", "apply"])]
    pub without_dc: Option<without_dc::Tool>,
    /// Also apply the remedies for the mistakes with these codes, which change what a script prints
    #[arg(long, value_name = "CODES", value_delimiter = ',', value_parser = explain::code)]
    pub apply: Vec<String>,
    /// Leave alone the calls whose only errors have these codes
    #[arg(long, value_name = "CODES", value_delimiter = ',', value_parser = explain::code)]
    pub allow: Vec<String>,
    /// Take the scripts for this language [default: by each one's name or first line]
    #[arg(long = "as", value_name = "LANGUAGE")]
    pub language: Option<Language>,
    /// For a commit hook: pass over the files that a search of their folder would
    #[arg(long)]
    pub hook: bool,
}

#[derive(Debug, Args)]
#[command(mut_arg("expression", |script| script.conflicts_with("scripts").help("The script itself")))]
pub struct Port {
    #[command(flatten)]
    pub script: OneScript,
    /// The dialect that the script is written in [default: that of dckit.toml, or gnu]
    #[arg(long, value_name = "NAME", value_parser = DialectName, hide_possible_values = true)]
    pub from: Option<OsString>,
    /// The dialects to rewrite it for [default: those of dckit.toml]
    #[arg(long, value_name = "NAMES", value_parser = DialectName, hide_possible_values = true, value_delimiter = ',')]
    pub to: Vec<OsString>,
    /// Write the result here, not to standard output; into a folder, each file under its own name
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Emulate every difference that depends on values, even if no run shows it
    #[arg(long)]
    pub exact: bool,
    /// Take the script for this language [default: by its name or first line]
    #[arg(long = "as", value_name = "LANGUAGE")]
    pub language: Option<Language>,
    /// Write the change as a patch, for `patch -p0` or `git apply -p0`
    #[arg(long, conflicts_with = "output")]
    pub diff: bool,
    /// Keep the helpers off these registers, written one after another
    #[arg(long, value_name = "REGISTERS", allow_hyphen_values = true)]
    pub reserve: Vec<OsString>,
    /// Also verify on a real dc, run as COMMAND FILE
    #[arg(long, value_name = "COMMAND")]
    pub with: Option<String>,
    /// Stop a real dc after this many seconds
    #[arg(long, value_name = "SECONDS", default_value_t = 5)]
    pub timeout: u64,
    /// What ? reads while verifying; give it once for each run
    #[arg(long, value_name = "FILE")]
    pub input: Vec<PathBuf>,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Debug, Subcommand)]
pub enum Snap {
    /// Write NAME.dc.snap beside each script, or NAME.snap for a command, showing what changes
    Record(Record),
    /// Show each changed or new snapshot, and ask whether to accept it
    Review(Snapshots),
    /// Run each script or command against its snapshot
    Test {
        #[command(flatten)]
        snapshots: Snapshots,
        /// Count only differences of value, not of layout, wording or status
        #[arg(long)]
        values: bool,
        /// Run under these dialects, in place of those that were recorded
        #[arg(long = "as", value_name = "NAMES", value_parser = DialectName, hide_possible_values = true, value_delimiter = ',', conflicts_with = "with")]
        stand_ins: Vec<OsString>,
        /// Report as JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(Debug, Args)]
pub struct Record {
    #[command(flatten)]
    pub snapshots: Snapshots,
    /// A command to pin in the one PATH, NAME.snap; it runs in that file's folder
    #[arg(last = true, value_name = "COMMAND")]
    pub command: Vec<OsString>,
    /// The command's standard input, which is kept in the snapshot; - is this program's own
    #[arg(long, value_name = "FILE", requires = "command")]
    pub input: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub struct Snapshots {
    /// Scripts, snapshots of commands, or folders to search for both; ? reads NAME.in or NAME.dc.in beside NAME.dc [default: the folder of dckit.toml, or this one]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Run this library before each script; give it once for each [default: those in the snapshot, or in dckit.toml]
    #[arg(long, value_name = "FILE")]
    pub load: Vec<PathBuf>,
    /// Dialects to run under [default: those in the snapshot, or gnu]
    #[arg(short, long, value_name = "NAMES", value_parser = DialectName, hide_possible_values = true, value_delimiter = ',')]
    pub dialects: Vec<OsString>,
    /// Run a real dc, as COMMAND FILE, in place of the dialect
    #[arg(long, value_name = "COMMAND")]
    pub with: Option<String>,
    /// Give each original's wrong arithmetic too, as dc does with this flag
    #[arg(long)]
    pub bug_for_bug: bool,
    /// Stop a real dc or a command after this many seconds [default: 5 for a dc, 30 for a command]
    #[arg(long, value_name = "SECONDS")]
    pub timeout: Option<u64>,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Debug, Args)]
pub struct Trace {
    #[command(flatten)]
    pub script: OneScript,
    /// The dialect to run under
    #[arg(short, long, value_name = "NAME", value_parser = DialectName, hide_possible_values = true, default_value = DEFAULT_DIALECT)]
    pub dialect: OsString,
    /// Show only the writes to this register or its array, each with its calls; give it once for each
    #[arg(long, value_name = "REGISTER", allow_hyphen_values = true)]
    pub watch: Vec<OsString>,
    /// Show only the commands that are at most this many macros deep
    #[arg(long, value_name = "N")]
    pub depth: Option<usize>,
    /// Show only this many commands, from the end
    #[arg(long, value_name = "N")]
    pub last: Option<usize>,
    /// Give the original's wrong arithmetic too, as dc does with this flag
    #[arg(long)]
    pub bug_for_bug: bool,
    /// What ? reads; - is standard input
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub running: Running,
}
