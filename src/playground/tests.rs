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
fn a_parting_is_placed_in_the_editors_units() {
    for (start, units) in [("", 0), ("[é😀]sa ", 8), ("\u{feff}", 1)] {
        let span = &group(&format!("{start}3k 1.07 10^p"), "sbase")["parting"]["span"];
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

#[test]
fn a_step_shows_registers_and_a_runaway_is_cut() {
    let step = |script| {
        ask(json!({ "kind": "step", "program": program(script), "dialects": ["gnu", "v7"] }))["answer"][0].clone()
    };
    let run = step("1Sa 2Sa 5 3:a 6 99:a");
    assert_eq!(
        run["frames"].as_array().unwrap().last().unwrap()["registers"],
        json!([{ "name": "a", "value": "2", "covered": 1, "elements": [{ "index": 3, "value": "5" }], "moreElements": 1 }])
    );
    assert_eq!(step("[lxx]dsxx")["ending"], "Only the first 2000 commands are kept.");
}

#[test]
fn a_bad_question_is_a_problem() {
    for question in [
        json!("?"),
        json!({ "kind": "fix", "script": "", "from": "x.toml", "to": ["gnu"] }),
        json!({ "kind": "fix", "script": "", "from": "gnu", "to": [] }),
    ] {
        assert!(ask(question.clone())["problem"].is_string(), "{question}");
    }
}
