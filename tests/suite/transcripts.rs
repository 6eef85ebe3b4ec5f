//! Snapshots of each dialect's commands, limits and messages, in snapshots/<dialect>/.
//!
//! The scripts are looked up from the profile's own keys, so a command, limit or message that no
//! script here shows fails the test.

use std::os::unix::process::CommandExt;

use crate::support;
use crate::support::Ran;
use toml::Table;

fn profile(dialect: &str) -> Table {
    std::fs::read_to_string(support::repository().join(format!("dialects/{dialect}.toml")))
        .unwrap()
        .parse()
        .unwrap()
}

fn section(dialect: &str, name: &str) -> Table {
    let profile = profile(dialect);
    let mut keys = profile
        .get("extends")
        .map_or_else(Table::new, |parent| section(parent.as_str().unwrap(), name));
    keys.extend(profile.get(name).and_then(|own| own.as_table()).cloned().unwrap_or_default());
    keys.retain(|_, value| name != "commands" || value.as_str() != Some("none"));
    keys
}

/// `script` is standard input, after any arguments and ` <<< `. In it, `(text*count)` repeats text.
fn run(dialect: &str, script: &str) -> Ran {
    let (arguments, mut rest) = script.split_once(" <<< ").unwrap_or(("", script));
    let mut input = String::new();
    while let Some((before, after)) = rest.split_once('(')
        && let Some((repeat, after)) = after.split_once(')')
        && let Some((text, count)) = repeat.rsplit_once('*')
    {
        input += &(before.to_owned() + &text.repeat(count.parse().unwrap()));
        rest = after;
    }
    let home = tempfile::tempdir().unwrap();
    let mut dc = support::isolated(env!("CARGO_BIN_EXE_dc"), home.path());
    support::run(
        dc.arg0("dc").arg(format!("--dialect={dialect}")).args(arguments.split_whitespace()),
        &support::bytes(&(input + rest)),
    )
}

fn snapshot(folder: &str, name: &str, text: &str) {
    let path = support::repository().join("snapshots").join(folder);
    insta::with_settings!({ snapshot_path => path, prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

/// `@` is the command.
fn command_script(operation: &str) -> &'static str {
    match operation {
        "drop" => "7 8@f",
        "absolute" | "truncate" | "is-zero" | "is-number" | "is-string" => "_1.5@p 0@p",
        "set-scale" | "shift-left" | "shift-right" => "12.345 2@p",
        "is-equal" | "is-less" | "is-greater" | "is-not-less" | "is-not-greater" | "and" | "or" => {
            "1 0@p 0 0@p 1 2@p"
        }
        "register-depth" | "array-length" => "1Sa 2Sa 5 7:a @ap",
        "call-depth" => "@p [@p]x",
        "random" | "seed" | "set-seed" => "7j ' 7j ' Gp 7j Jp",
        "random-below" => "7j 1000@ 7j 1000@ Gp 1@p",
        "max-random" | "max-input-base" | "max-output-base" | "max-precision" | "line-length"
        | "has-extended-names" | "has-leading-zeros" => "@p",
        "skip-to-mark" | "mark" => "[1J]x 1p M 2p",
        "withdrawn" => "@ 1p",
        "print" | "print-inline" | "print-bytes" | "print-bytes-and-keep" | "print-to-stderr" => {
            "[text]@ 16706@ zp"
        }
        "print-stack" => "1 _2 [xyz] 4sa @",
        "add" | "subtract" | "multiply" | "divide" | "remainder" | "divide-with-remainder" => {
            "_17 5@f c 2k 17 3@f"
        }
        "power" => "2 10@p 2 _1@p",
        "modular-power" => "4 13 497@p",
        "square-root" => "17@p 2k 17@p",
        "clear" | "duplicate" | "swap" | "depth" => "7 8@f",
        "rotate" => "1 2 3 3@f _3@f",
        "store" | "push-register" => "1@a 2@a lap",
        "load" => "5sa @ap @bp",
        "pop-register" => "1Sa 2Sa @ap @ap",
        "store-element" => "7 3@a 3;ap",
        "load-element" => "7 3:a 3@ap 4@ap",
        "set-input-base" => "16@ FFp",
        "set-output-base" => "16@ 255p 100@ 12345p",
        "set-precision" => "2@ 1 3/p",
        "input-base" | "output-base" | "precision" => "3k 9o 8i @p",
        "length" | "scale" => "_123.45@p [word]@p",
        "to-character" => "65@p [word]@p",
        "execute" => "[1 2+p]@",
        "if-greater" | "if-less" | "if-equal" | "if-not-greater" | "if-not-less"
        | "if-not-equal" => {
            "[[top is less]p]sa [[equal]p]sb [[top is greater]p]sc 2 1@a 1 1@b 1 2@c"
        }
        "read-line" => "@\n6 7*p\nzp\n",
        "quit" => "[[@ 1p]x 2p]x 3p @ 4p",
        "quit-levels" => "[[[2@ 1p]x 2p]x 3p]x",
        "shell" => "@echo shell\n1p",
        "comment" => "1p @ 2p\n3p",
        other => panic!("no script shows the command {other}"),
    }
}

#[test]
fn every_command() {
    for dialect in support::dialects().iter().map(String::as_str) {
        let show = |(spelling, operation): (String, toml::Value)| {
            let script = command_script(operation.as_str().unwrap()).replace('@', &spelling);
            format!(
                "# {spelling} is {operation}\n{}",
                support::transcript(&script, &run(dialect, &script))
            )
        };
        snapshot(
            dialect,
            "commands",
            &section(dialect, "commands").into_iter().map(show).collect::<String>(),
        );
    }
}

fn limit_script(key: &str, size: i64) -> String {
    match key {
        "precision" => format!("{size}k 1p"),
        "exponent" => format!("1 {size}^p"),
        "array_index" => format!("1 {size}:a zp"),
        "number_length" => format!("(7*{size}) zp"),
        "string_length" => format!("[(z*{size})] zp"),
        "command_length" => format!("!echo ran( *{})\n", size - 8),
        "stack" => format!("(1 *{size})p"),
        "nesting" => format!("[1-d0<a ]sa {size} lax p"),
        "live_values" => {
            (0..size - 40)
                .map(|index| format!("1s{}", char::from(b'a' + index as u8)))
                .collect::<String>()
                + " (1 *40)p"
        }
        "live_bytes" => format!("(77*{size}) c 1p"),
        "quit_count" => format!("[{size}Q]sq [1-d0=q d0<a ]sa {size} lax 1p"),
        "max_input_base" => format!("{size}i 1p"),
        "max_output_base" => format!("{size}o 1p"),
        other => panic!("no script shows the limit {other}"),
    }
}

#[test]
fn every_limit_on_both_sides() {
    for dialect in support::dialects().iter().map(String::as_str) {
        let mut text = String::new();
        for (key, value) in
            section(dialect, "limits").into_iter().chain(section(dialect, "arguments"))
        {
            let Some(limit) = value.as_integer() else { continue };
            let scripts = [limit, limit + 1].map(|size| limit_script(&key, size));
            let runs = scripts.each_ref().map(|script| run(dialect, script));
            assert!(
                runs[0].status == 0 && runs[0].stderr.is_empty() && runs[0] != runs[1],
                "{dialect}: {key}"
            );
            text += &format!(
                "# {key} is {limit}\n{}{}",
                support::transcript(&scripts[0], &runs[0]),
                support::transcript(&scripts[1], &runs[1])
            );
            if !key.starts_with("max_") {
                let lifted = format!("--no-limits <<< {}", scripts[1]);
                text += &support::transcript(&lifted, &run(dialect, &lifted));
            }
        }
        snapshot(dialect, "limits", &text);
    }
}

/// Scripts that may draw the message, separated by ` || `. The first that does is kept.
fn message_scripts(key: &str) -> String {
    let script = match key {
        "negative_argument" => "_1k f",
        "not_an_integer" => "2 1.5^f",
        "argument_overflow" => "2 100^k",
        "exponent_too_large" => "2 99999999999^f",
        "input_base_too_large" => "17i f",
        "precision_too_large" => "99999999999k f",
        "quit_count_too_large" => "100Q",
        "unset_register" => "1 1=a f",
        "conditional_number" => "5sa 1 1=a f",
        "mark_not_found" => "[1J]x",
        "bad_line" => "?",
        "nested_read" => "?\n?\n1\n",
        "deprecated" => "65aP 66aP",
        "withdrawn_command" => "! 1p",
        "bad_token" => "1p e 2p\n",
        "unclosed_string" => "[abc\n",
        "illegal_byte" => "1p \u{0} \u{1}\n",
        "unknown_option" => "-q <<< ",
        "missing_option_value" => "-e <<< ",
        "unwanted_option_value" => "--interactive=1 <<< ",
        "bad_option_value" => "-I x <<< ",
        "too_many_operands" => "a.dc b.dc <<< ",
        // Needs a full device, which tests/suite/streams.rs has.
        "write_failed" => return String::new(),
        "stack_empty" => "5^f || +",
        "nothing_to_store" => "sa || Sa",
        "not_a_number" => "1 [a] 2+f",
        "root_of_string" => "[a]vf",
        "divide_by_zero" => "1 0/f",
        "remainder_by_zero" => "1 0%f",
        "negative_root" => "_4vf",
        "bad_exponent" => "2 _1^ c 2 _1 5|f || 2 _1 5|f || 2 10000^",
        "exponent_overflow" => "2 99999999999^f || --no-limits <<< 2 99999999999^f",
        "fractional_exponent" => "2 1.5^f",
        "fractional_base" => "2.5 2 7|f",
        "fractional_modulus" => "2 2 7.5|f",
        "integer_overflow" => ".5k f",
        "bad_input_base" => "17i f || 1i f",
        "bad_output_base" => "2147483648o f || 1o f",
        "bad_precision" => "_1k f || 100k f || 9999999999k || 18446744073709551615k",
        "negative_index" => "5 _1:a f || 5 9999999999:a",
        "index_too_large" => "5 2048:a f || 5 2049:a f",
        "bad_quit_count" => "_1Q f || 0Q",
        "quit_too_deep" => "[5Q 1p]x 2p",
        "empty_register" => "La f",
        "register_without_value" => "1 0:a la f",
        "execute_number" => "5x f",
        "unknown_command" => "g \u{1} \u{e9} 1p || w",
        "stray_point" => "1.5f",
        "unfinished_macro" => "[1s]x f",
        "unfinished_file" => "1s",
        "name_too_long" => "-i <<< 1s\"(n*16) f",
        "number_too_long" => "(7*1001) zp",
        "string_too_long" => "[(z*1001)] zp",
        "command_too_long" => "!(z*1001)\n",
        "stack_full" => "[1lxx]dsxx",
        "nesting_too_deep" => "--max-recursion=9 <<< [lxx 1]dsxx || [lxx ]dsxx",
        "too_many_values" => return limit_script("live_values", 65),
        "out_of_space" => "9 99999^",
        "digit_limit" => "--no-limits --max-digits=100 <<< 9 999^",
        "depth_limit" => "--no-limits --max-depth=100 <<< [lxx 1]dsxx",
        "value_limit" => "--no-limits --max-values=100 <<< [1lxx]dsxx",
        "memory_limit" => "--no-limits --max-memory=1M <<< 9 9999^ [d1+lxx]dsxx",
        "shell_refused" => "--no-shell <<< !echo shell\n1p",
        "undefined_function" => "l\u{14}x f",
        "push_refused" => "--bug-for-bug <<< (1 *101) sa zp",
        "call_refused" => "--bug-for-bug <<< [lxx 1sa]dsxx",
        "registers_full" => "--bug-for-bug <<< [1Sa lxx]dsxx",
        "wrapped_scale" => "--bug-for-bug <<< 1.5 0^p || --bug-for-bug <<< 99k 1 7/ 3 11/ %p",
        "cannot_open" => "missing.dc <<< 1p",
        "is_directory" => ". <<< 1p",
        "read_failed" => "- <<< 1p",
        other => panic!("no script shows the message {other}"),
    };
    script.to_owned()
}

#[test]
fn every_message() {
    for dialect in support::dialects().iter().map(String::as_str) {
        let mut messages = section(dialect, "messages");
        let mut text = String::new();
        let engines_own = [
            ("digit_limit", "(--max-digits)"),
            ("depth_limit", "(--max-depth)"),
            ("value_limit", "(--max-values)"),
            ("memory_limit", "(--max-memory)"),
            ("shell_refused", "not run"),
        ];
        engines_own
            .into_iter()
            .for_each(|(key, words)| _ = messages.entry(key).or_insert(words.into()));
        if !section(dialect, "commands")
            .values()
            .any(|operation| operation.as_str() == Some("shell"))
        {
            messages.remove("shell_refused");
        }
        let own = profile(dialect)
            .remove("messages")
            .and_then(|own| own.as_table().cloned())
            .unwrap_or_default();
        for (key, template) in messages {
            let scripts = message_scripts(&key);
            let shows = |(_, ran): &(&str, Ran)| {
                let mut pieces = template.as_str().unwrap().split(['{', '}']).step_by(2);
                pieces.all(|words| ran.stdout.contains(words) || ran.stderr.contains(words))
            };
            let mut runs = scripts.split(" || ").map(|script| (script, run(dialect, script)));
            match runs.find(shows) {
                Some((script, ran)) => {
                    text += &format!("# {key}\n{}", support::transcript(script, &ran))
                }
                // An inherited message may be for a fault that this dialect cannot have.
                None => assert!(
                    scripts.is_empty() || !own.contains_key(&key),
                    "{dialect}: {scripts} does not show {key}"
                ),
            }
        }
        snapshot(dialect, "messages", &text);
    }
}

#[test]
fn side_by_side() {
    let scripts = [
        "2k 1 3/p",
        "3k 1.07 10^p",
        "2.25vp 3k 1vp",
        "2k _1 _2^p",
        "_.1 3^p",
        "16i .Fp 1.0p 0ffp",
        "2 300^p",
        "1000o 123456789p",
        "[abc]p 16706P",
        "1 2 r f",
        "1sa 2f",
        "1 0/f",
        "[q]x 2p",
        "[[[q]x]x 1p]x 2p",
        "[5]x6 f",
    ];
    let under_all = |script: &str| {
        let run_one = |dialect: &String| {
            support::transcript(&format!("{dialect}: {script}"), &run(dialect, script))
        };
        support::dialects().iter().map(run_one).collect::<String>()
    };
    snapshot(
        "all",
        "side_by_side",
        &scripts.map(under_all).join("----------------------------------------\n\n"),
    );
}
