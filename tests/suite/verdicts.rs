//! What "safe" needs, what is sure to break, and the mistakes that are wrong on any dc.

use crate::support::sandbox::Sandbox;

/// `@` in a script stands for a text that macos takes otherwise.
fn assert_verdicts(name: &str, target: &str, verdict: &str, scripts: &[&str]) {
    let sandbox = Sandbox::new();
    for script in scripts {
        sandbox.write(name, script.replace('@', "'4 5 6 3R p'") + "\n");
        let report = sandbox.shell(&format!("dckit check --to {target} {name}")).stdout;
        assert!(report.contains(&format!("{target}: {verdict}\n")), "{script}\n{report}");
    }
}

#[test]
fn a_dc_that_is_not_followed_is_not_safe() {
    let scripts = [
        "echo @ | flock lock dc",
        "calc=dc; echo @ | flock lock $calc",
        "line=(dc -e @); \"${line[0]}\" \"${line[1]}\" \"${line[2]}\"",
        ": ${CALC:=dc}; $CALC -e @",
        "find . -exec dc -e @ ';'",
        "awk 'BEGIN { print 1 | \"dc\" }'",
        "pick() { echo dc; }; $(pick) -e @",
        "echo 1 {2..4}+ p | dc",
    ];
    assert_verdicts("s.bash", "macos", "may differ", &scripts);
    assert_verdicts("s.zsh", "macos", "may differ", &["echo @ >log | dc"]);
    let makefiles = [
        "all: ; $(foreach n,1 2,dc -e @;)",
        "define run\necho @ | dc\nendef",
        ".RECIPEPREFIX = >\nall:\n> dc sums",
        ".ONESHELL:\nall:\n\tdc -e 1p",
        "C = dc\nall: ; $(firstword $(C) bc) -e @",
    ];
    assert_verdicts("Makefile", "macos", "may differ", &makefiles);
}

#[test]
fn a_dc_that_is_plainly_no_command_is_safe() {
    let scripts = [
        "for tool in dc bc; do command -v $tool || die 'dc is missing'; done",
        "apt-get install dc -y # dc -e @",
        "DC=ldc2; $DC -e @",
        "$DC up -d",
        "dc() { docker compose \"$1\"; }; dc -e @",
        "gzip -dc <<E\nE",
    ];
    assert_verdicts("s.sh", "macos", "safe", &scripts);
    assert_verdicts("s.zsh", "macos", "safe", &["text='2 3 + p'; dc -e $text"]);
    let makefile = "DC = ldc2\nifdef X\nDC = gdc\nendif\nTOOLS = bc dc\ndc: ; $(DC) -f a.d";
    assert_verdicts("Makefile", "macos", "safe", &[makefile]);
}

#[test]
fn wrappers_and_prefixes_are_read() {
    let scripts = [
        "timeout -s KILL 5 dc -e @",
        "env -u HOME nice -n 5 dc -e @",
        "run() { timeout 5 dc -e \"$text\"; }; text=1p; text=@ run",
    ];
    assert_verdicts("s.sh", "macos", "breaks", &scripts);
    let makefiles = [
        "all:\n\t+-dc -e @",
        "all:\n\t$(Q)dc -e @",
        "ifdef V\nQ =\nelse\nQ = -\nendif\nall:\n\t$(Q)dc -e @",
        "N := $(shell echo $${#HOME} @ | dc)",
        ".POSIX:\nall: ; dc -e '1 0/' 2>/dev/null; echo done",
    ];
    assert_verdicts("Makefile", "macos", "breaks", &makefiles);
}

#[test]
fn what_is_sure_is_an_error() {
    let scripts = [
        "sum=; for n; do sum=$(dc -e \"$n $sum + p\"); done",
        "echo \"$a + $b + p\" | dc",
        "ls -s | dc -e '0 [pq]sq [? z1=q + lax]dsax'",
        ". ./settings; dc -e '1 0/' 2>/dev/null; echo done",
    ];
    assert_verdicts("s.sh", "macos", "breaks", &scripts);
    assert_verdicts("s.sh", "busybox", "breaks", &["dc -e \"$1 [q]sq d2000>q [[a]Psz z0<p]dspx\""]);
    assert_verdicts("s.sh", "solaris", "breaks", &["half=$(echo '1k 1 2/p' | dc)"]);
    let sound = ["for n; do sum=$(dc -e \"$n ${sum:-0} + p\"); done", "dc -e \"$1 $2 / p\""];
    assert_verdicts("s.sh", "macos", "safe", &sound);
}

#[test]
fn a_doubt_is_not_cleared_by_samples() {
    assert_verdicts("s.sh", "macos", "may differ", &["dc -e \"$1 $2 / p 1p\" 2>/dev/null; :"]);
    assert_verdicts("s.sh", "solaris", "may differ", &["half=$(echo \"1k $1 2/p\" | dc)"]);
    // Recorded: the real program runs out of room in the first, and not in the second.
    assert_verdicts("s.dc", "v4", "may differ", &["2 3000^ 2 2999^/p", "2 2000^d*0*p"]);
    assert_verdicts("s.dc", "v4", "safe", &[&format!("[{} 1+d7>a 0+]sa 0lax p", " ".repeat(100))]);
    assert_verdicts("s.sh", "busybox", "breaks", &["dc -e '16i ? Ai p'"]);
}

#[test]
fn each_mistake_has_a_remedy_that_works_everywhere() {
    let sandbox = Sandbox::new();
    for (code, script, argument, printed) in [
        ("DC115", "dc -e \"$1 8 / 100 * p\"", "2", "25.00\n"),
        ("DC115", "third=$(dc -e \"$1 3 / p\"); printf '%s %.2f' is $third", "2", "is 0.67"),
        ("DC115", "sleep() { echo $1; }; sleep $(dc -e \"$1 1000 / p\")", "250", ".250\n"),
        ("DC112", "echo \"$1 1e3 * p\" | dc", "7", "7000\n"),
        ("DC112", "base=0x8000; dc -e \"$base $1 + p\"", "2", "32770\n"),
        ("DC112", "dc -e \"$1 1,5 * p\"", "2", "3.0\n"),
        ("DC112", "dc -e \"$1 1,000,000 * p\"", "2", "2000000\n"),
        ("DC112", "h=$(printf $1 | md5sum | cut -c1-4); dc -e \"16i $h p\"", "a", "3265\n"),
        ("DC117", "b=`dc -e \"2o 16i $1 p\"`; echo ${#b}", "FFFFFFFFFFFFFFFFFFFF", "80\n"),
    ] {
        sandbox.write("s.sh", script);
        assert!(sandbox.shell("dckit check --to gnu s.sh").stdout.contains(code), "{script}");
        sandbox.shell(&format!("dckit fix --to openbsd --apply {code} s.sh"));
        for dialect in ["gnu", "macos", "openbsd"] {
            let ran = sandbox.shell(&format!("DC_DIALECT={dialect} sh s.sh {argument}"));
            assert_eq!(ran.stdout, printed, "{dialect}: {script}");
        }
    }
}

#[test]
fn a_call_that_is_right_draws_nothing() {
    let sandbox = Sandbox::new();
    let script = "dc -e \"$1 4096 / 4096 * p\"\ndc -e \"$1 100 * $2 / p\"\ndc -e '7 2 / p'\n\
                  h=$(md5sum <$1 | cut -c1-4 | tr a-f A-F); dc -e \"16i $h p\"\n\
                  printf '%.0f %s' $(dc -e \"$1 3 / p\") $(dc -e \"$1 7 / p\")\n";
    sandbox.write("s.sh", script);
    assert_eq!(sandbox.shell("dckit check --short --to gnu,macos s.sh").stdout, "");
}

#[test]
fn compare_blames_the_cause() {
    let sandbox = Sandbox::new();
    for (dialect, script, command) in
        [("macos", "_5bp", "b"), ("sbase", "1 0/ c 4k 1.07 30^p", "^"), ("busybox", "1,000p", ",")]
    {
        let report = sandbox.shell(&format!("dckit compare -d gnu,{dialect} -e '{script}'")).stdout;
        assert!(report.contains(&format!("diverge at `{command}`")), "{report}");
    }
}
