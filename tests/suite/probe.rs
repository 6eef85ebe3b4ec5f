//! `dckit probe`, on real processes.

use crate::support;
use crate::support::sandbox::{Sandbox, snapshot};

#[test]
fn probe() {
    let sandbox = Sandbox::new();
    sandbox.write("odd.toml", "extends = 'sysv'\ncommands.r = 'swap'\nlimits.precision = 150\nmessages.stack_empty = 'too few'\n");
    sandbox.write("frail", "read line; case $line in q) kill -SEGV $$;; '1 0/f') exec sleep 9;; '_4vf') exec yes;; esac; (printf '%s\\n' \"$line\"; cat) | exec dc --dialect=sysv\n");
    let lines = [
        "DC_LINE_LENGTH=9 dckit probe 'dc --dialect=busybox'",
        "dckit probe 'dc --dialect=odd.toml' -o learned.toml; cat learned.toml; dc --dialect=learned.toml -e '150k 1 2 r p'",
        "dckit probe --timeout 1 'sh ./frail' | grep 'answered\\|sysv' | head -2",
        "dckit probe cat; dckit probe no-such-dc; dckit probe --answers odd.toml",
        "dckit probe --script > ask.sh; grep -v '^echo \\$!\\|^wait' ask.sh | grep -c '!'; sh ask.sh 'dc --dialect=v7' | sed 's/$/\r/' > answers; dckit probe --answers answers --json | grep 'nearest\"\\|exact'",
        "head -c 60000 answers | dckit probe --answers - | grep -o 'nearest to v7\\|not checked'",
    ];
    snapshot("probe", &sandbox.transcripts(&lines));
}

#[test]
fn the_real_gnu_dc_is_named() {
    let Some(gnu) = support::gnu_dc("probing the real program") else { return };
    let ran = Sandbox::new().shell(&format!("dckit probe {}", gnu.display()));
    assert!(ran.stdout.starts_with("this is gnu-1.4.1\n"), "{ran:?}");
}
