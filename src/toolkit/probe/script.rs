//! The questions as a script for an old Bourne shell, and the reading of what that prints.

use std::collections::HashMap;

use super::answers::{Answer, Answers};
use super::questions::Question;
use crate::toolkit::call::run::Transcript;
use crate::toolkit::profiles::examples::FILES;
use crate::toolkit::report::error::ToolError;

/// With the format's version.
const HEADING: &str = "dckit-answers 1";

/// No functions, no `$(...)` and no `printf`. Output goes through `od`, so that any route keeps it whole.
const OPENING: &str = r#": 'Asks a dc harmless questions. Run: sh THIS [COMMAND] > answers; then: dckit probe --answers answers'
PROBED=${1-dc}
case $PROBED in /*) ;; */*) PROBED=`pwd`/$PROBED ;; esac
HOME=${TMPDIR-/tmp}/dckit$$
export PROBED HOME
umask 077
mkdir "$HOME" "$HOME/home" || exit 2
trap 'cd /; rm -rf "$HOME"' 0
trap 'exit 2' 1 2 15
cd "$HOME" || exit 2
for name in `env 2>/dev/null | sed -n 's/^\(DC_[A-Za-z_0-9]*\)=.*/\1/p'`; do unset $name; done
cat >ask <<\END
id=$1; shift
cat >input
(ulimit -f 200; ulimit -c 0; exec $PROBED ${1+"$@"} <input >out 2>err) 2>/dev/null &
echo $! >running
wait $! 2>/dev/null
echo "@ $id $?"
echo >running
od -b <out; echo @e; od -b <err; echo @.
END
: 'Ends a run that is still going after two looks.'
echo >running
(while sleep 2 && now=`cat "$HOME/running"`; do test "$now" = "$last" && kill -9 $now; last=$now; done) >/dev/null 2>&1 </dev/null &
"#;

pub fn write(questions: &[Question]) -> String {
    let quoted = |word: &str| format!("'{}'", word.replace('\'', "'\\''"));
    let mut text = format!("{OPENING}echo \"{HEADING} $PROBED\"\n");
    for (name, content) in FILES {
        text += &format!("cat >{name} <<\\END\n{content}END\n");
    }
    // Other bytes may not survive an old shell, or the script's own journey.
    for question in questions.iter().filter(|question| {
        question.example.stdin.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\n' | b'\t'))
    }) {
        let setting = question
            .example
            .variable
            .as_ref()
            .map_or(String::new(), |(name, value)| format!("{name}={} ", quoted(value)));
        let arguments: String =
            question.example.arguments.iter().map(|word| format!(" {}", quoted(word))).collect();
        text += &format!(
            "{setting}sh ask {}{arguments} <<\\END\n{}END\n",
            question.id(),
            String::from_utf8_lossy(&question.example.stdin)
        );
    }
    text
}

/// The bytes in the output of `od -b`, where `*` repeats a line as far as the next offset.
fn from_octal(dump: &str) -> Option<Vec<u8>> {
    let mut bytes: Vec<u8> = Vec::new();
    for line in dump.lines().map(str::trim).filter(|line| !line.is_empty() && *line != "*") {
        let mut words = line.split_whitespace();
        let offset =
            usize::from_str_radix(words.next()?, 8).ok().filter(|offset| *offset < 1 << 20)?;
        while bytes.len() < offset {
            bytes.push(bytes[bytes.len().checked_sub(16)?]);
        }
        // Old ones pad the last word; the closing offset tells.
        bytes.truncate(offset);
        bytes.extend(
            words.map(|word| u8::from_str_radix(word, 8).ok()).collect::<Option<Vec<u8>>>()?,
        );
    }
    Some(bytes)
}

/// An answer that is damaged or cut off is left out.
pub fn read<'q>(saved: &[u8], questions: &'q [Question]) -> Result<Answers<'q>, ToolError> {
    let text = String::from_utf8_lossy(&crate::text::decode(saved)).replace('\r', "");
    let (_, rest) = text.split_once(HEADING).ok_or_else(|| {
        ToolError::Usage(format!("these are not answers: no line starts `{HEADING}`"))
    })?;
    let record = |record: &str| {
        let (head, dumps) = record.split_once('\n')?;
        let end = "@.";
        let (id, status) = head.trim().split_once(' ')?;
        let (stdout, stderr) = dumps.split_once(end)?.0.split_once("@e")?;
        Some((
            id.to_owned(),
            Transcript {
                stdout: from_octal(stdout)?,
                stderr: from_octal(stderr)?,
                status: status.parse().ok()?,
            },
        ))
    };
    let mut said: HashMap<String, Transcript> =
        rest.split("\n@ ").skip(1).filter_map(record).collect();
    // 137 is the script's own way of ending a hang, and 153 a flood.
    let given = questions.iter().filter_map(|question| {
        Some(Answer {
            question,
            said: said.remove(&question.id()).filter(|said| ![137, 153].contains(&said.status))?,
        })
    });
    Answers::new(
        given.collect(),
        questions.len(),
        rest.split_whitespace().next().unwrap_or_default(),
    )
}
