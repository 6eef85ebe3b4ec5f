use serde_json::{Value, json};

fn ask(question: Value) -> Value {
    serde_json::from_str(&super::answer(&question.to_string())).unwrap()
}

fn program(script: &str) -> Value {
    json!({ "script": script, "input": "", "bugForBug": false })
}

fn group(script: &str, dialect: &str) -> Value {
    let answer = ask(json!({ "kind": "compare", "program": program(script) }));
    let mut groups = answer["answer"]["groups"].as_array().unwrap().iter();
    groups.find(|group| group["dialects"][0] == dialect).unwrap().clone()
}

#[test]
fn a_divergence_is_placed_in_the_editors_units() {
    for (start, units) in [("", 0), ("[é😀]sa ", 8), ("\u{feff}", 1)] {
        let span = &group(&format!("{start}3k 1.07 10^p"), "sbase")["divergence"]["span"];
        assert_eq!(*span, json!({ "from": units + 10, "to": units + 11 }), "{start}");
    }
}

#[test]
fn a_difference_is_told_in_a_sentence() {
    for (script, dialect, reason) in [
        ("1 2 3 3R f", "macos", "`R` means \"rotate\" in gnu, but \"drop\" in macos"),
        ("1.5p", "v4", "there are no fractions in v4"),
    ] {
        assert_eq!(group(script, dialect)["reasons"], json!([reason]));
    }
}

fn step(script: &str, dialect: &str, seek: Option<usize>) -> Value {
    let dialects = ["gnu", dialect];
    let question = json!({ "kind": "step", "program": program(script), "dialects": dialects, "at": u32::MAX, "seek": seek });
    ask(question)["answer"].clone()
}

#[test]
fn a_step_shows_registers_and_a_runaway_is_cut() {
    assert_eq!(
        step("1Sa 2Sa 5 3:a 6 99:a", "v7", None)["frames"][0]["registers"],
        json!([{ "name": "a", "value": "2", "covered": 1, "elements": [{ "index": 3, "value": "5" }, { "index": 99, "value": "6" }], "moreElements": 0 }])
    );
    assert_eq!(
        step("[lxx]dsxx", "gnu", None)["frames"][0]["ending"],
        "The page's limit of 4000000 steps stopped it."
    );
}

#[test]
fn a_step_compares_all_that_a_run_has() {
    for (script, dialect, differences) in [
        ("1 2 3 3R f c", "macos", json!(["output"])),
        ("3k 1.07 10^ 1000:a", "sbase", json!(["registers"])),
        ("2p", "v4", json!(["layout"])),
        ("1 0/", "sysv", json!(["messages", "ending"])),
        ("[d*]sa 5 lax 0:b 1p", "macos", json!([])),
    ] {
        assert_eq!(step(script, dialect, None)["differences"], differences, "{script}");
    }
}

#[test]
fn a_difference_is_found_however_late() {
    let script = "1 0/ c 0[1+d900>a]dsax c 4k 1.07 30^p";
    let answer = step(script, "sbase", script.find('^'));
    assert_eq!(
        (&answer["frames"][0]["command"], &answer["differences"][0]),
        (&json!("^"), &json!("stack"))
    );
}

fn fix(name: &str, script: &str, to: &[&str], from: &str) -> Value {
    ask(json!({
        "kind": "fix", "script": script, "name": name, "language": null, "from": from, "to": to,
        "long": false, "exact": false, "apply": [],
    }))
}

#[test]
fn the_language_comes_from_the_name_or_the_text() {
    for (name, script, language) in [
        ("", "all:\n\tdc -e \"$(N) 3 7 | p\"\n", json!("make")),
        ("", "echo 1p | dc -\n", json!("shell")),
        ("", "# a dc script\n1 2 3 3R p\n", json!("dc")),
        ("rules.mk", "N != dc -e 1p\n", json!("make")),
        ("", "my $x = `echo 1p | dc -`;\n", Value::Null),
        ("", "set x = `echo 1p | dc -`\n", Value::Null),
        ("a.pl", "`dc -`\n", Value::Null),
    ] {
        assert_eq!(
            fix(name, script, &["macos"], "gnu")["answer"]["language"],
            language,
            "{script}"
        );
    }
}

#[test]
fn an_open_quote_is_reported_where_it_opens() {
    let answer = fix("s.sh", "#!/bin/sh\necho \"start\necho \"1p\" | dc\n", &["macos"], "gnu");
    let finding = &answer["answer"]["findings"][0];
    assert_eq!(finding["start"], json!({ "line": 2, "column": 6 }));
    assert!(finding["message"].as_str().unwrap().starts_with("this quote is never closed"));
}

#[test]
fn a_bad_question_is_a_problem() {
    for answer in [ask(json!("?")), fix("", "", &["gnu"], "x.toml"), fix("", "", &[], "gnu")] {
        assert!(answer["problem"].is_string(), "{answer}");
    }
}
