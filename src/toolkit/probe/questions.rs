//! What a dc is asked. The list is fixed, so that it can be written out as a script.

use std::collections::BTreeSet;

use super::programs::programs;
use crate::dialect::{Op, Profile, Spelling};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::Conditions;
use crate::toolkit::profiles::examples::{Example, FILES, examples};
use crate::toolkit::profiles::keys;
use crate::toolkit::source::show;

/// Any dc prints 5.
pub const FIRST: &str = "2 3+p";
pub const CONDITIONS: Conditions = Conditions { max_steps: 60_000, ..Conditions::DEFAULT };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Rule,
    Command(Spelling),
    /// A random program to learn from.
    Practice,
    /// One that is kept back, to measure what was learned.
    Test,
}

pub struct Question {
    pub example: Example,
    pub call: Call,
    pub purpose: Purpose,
}

/// `@` is the command. Between them they tell every operation from every other.
const COMMAND_SCRIPTS: [&str; 8] = [
    "7j _7.25 @<newline>f",
    "14 _7.25 3 @<newline>f",
    "[8p]sz 6 1:z 5 2 2@z f lzp",
    "[8p]sz 4Sz [9p]Sz 0 1@z f Lz Lz f",
    "[8p]sz 5 4 0@z f",
    "3k 9o [[[2 @ 5p ]x 6p ]x M 7p ]x [2p]@ f",
    "7 12@<newline>16 10 3/ f",
    "7j 99@<newline>sz 7j 99@<newline>lz-p J7jJGp",
];

/// What draws the messages, and shows what each error leaves.
const ERRORS: &str = "p|f|d|sz|Sz|Lz|x|5x f|k|i|o|Q|v|Z|X|P|5+f|5-f|5*f|5/f|5%f|5^f|5<z f|5=z f|5>z f|<z f|5:z f|:z|;z|5r f|5~f|1 0/f|1 0%f|1 0~f|2k 1.5 0/f Xp|_4vf|[z]vf|1[z]+f|[z]1+f|\
    [z]k f|[z]i f|1 1=z f|5sz 1 1=z f|lzp|_1k f|1i f|0o 5p|_1o f|5 _1:z f|_1Q f|0Q f|[5Q]x|2 100^k f|2 1.5^f|2 _1^f|1 99999999999^f|w|&|[1s]x f|[[z|e|1e|66aP 67aP|.5aP|[z]Xp|[z]0:z|[z]R|[?5p]x 1p\\<newline>3p|\
    [[q 1p ]x 2p ]x 3p|[[[2Q 1p ]x]x 2p ]x 3p|[[[q]x#<newline>]x 1p]x 2p|[1-d0<z q]sz [3 lzx 4p ]x 5p|1 1=z<newline>5p|0 0^p|0.00vXp 0vXp|2k 0vXp 0 2^Xp 0 5/Xp|2 230^p 2 232^p|2 226^p|17o 2 200^p|2o 2 90^p|100k 1 3/p|\
    [ab]p 10 67^p|[ab]n 10 67^p|5n 10 68^p|0P|1.5P|_66P|[]p|[A]p|dc .|dc -e|dc a.dc -|dc -f a.dc|dc --expression=1p|dc --file=a.dc|echo 3p\u{1}dc -f -|echo .5p 2 300^p\u{1}dc -z -L|echo 1Ap\u{1}dc -c|echo 1Ap\u{1}DC_DIGIT_CLAMP=1 dc|echo Kp\u{1}DC_ENV_ARGS=-e3k dc|\
    echo 10p Kp\u{1}dc -I8 -O9 -S3|echo [1-d0<z 1]sz 20lzx 5p\u{1}dc --max-recursion=9";

/// Each goes up from 1 until its limit stops it.
const LADDERS: [&str; 6] = [
    "0sn[ln1+dsnk Kp ln=m]sl[ln1100>l]smllx",
    "0sn[c5 1ln1+dsnp^1=m]sl[ln1100>l]smllx",
    "0sn[c5 7ln1+dsnp:z 5ln;z 7=m]sl[ln1100>l]smllx",
    "0sn[Aoln1+dsnp1+oO ln1+=m]sl[ln4 4^4*>l]smllx",
    "[zpd90>l]dslx",
    "0[1+pd90>l 0sz]dslx",
];

fn limit_scripts() -> Vec<String> {
    let mut scripts: Vec<String> = LADDERS.map(str::to_owned).into();
    let around = |sizes: &'static [u64]| sizes.iter().flat_map(|&size| [size, size + 1]);
    scripts.extend(
        around(&[2047, 2048, 4095, 9999, 32767, 65535])
            .flat_map(|size| [format!("1 {size}^p"), format!("7 {size}:z {size};zp")]),
    );
    scripts.extend(
        around(&[9999, 65535, 1_000_000_000, (1 << 31) - 2])
            .flat_map(|size| [format!("{size}k Kp"), format!("{size}o O Ao p")]),
    );
    scripts.extend(
        around(&[(1 << 32) - 1])
            .map(|size| format!("{size}o O Ao p"))
            .chain(["4294967296k 1p".to_owned()]),
    );
    scripts.extend((10..=17).chain([36, 37]).map(|base| format!("{base}i Ip")));
    scripts.extend(around(&[255, 512, 1000]).flat_map(|size| {
        [
            format!("{} szzp", "7".repeat(size as usize)),
            format!("[{}] szzp", "z".repeat(size as usize)),
        ]
    }));
    scripts.extend([63, 64].map(|count| {
        (0..26).map(|index| format!("1s{} ", char::from(b'a' + index))).collect::<String>()
            + &"1 ".repeat(count - 25)
            + "p"
    }));
    scripts.extend(
        [
            "7 9000^ sz 1p",
            "7 11000^ sz 1p",
            "2 2 7|p",
            "2.5 2 7|p 2 2 7.5|p",
            "2 _1 5|f",
            "2 2 0|f",
        ]
        .map(str::to_owned),
    );
    scripts
}

/// Every byte that can be a command, and the longer commands of the built-in dialects; but nothing with
/// `!`, and not `Y`, with which some dcs dump their memory.
pub fn spellings(profiles: &[Profile]) -> BTreeSet<Spelling> {
    let single =
        (b'"'..=b'~').filter_map(|byte| Spelling::try_from(char::from(byte).to_string()).ok());
    let longer =
        profiles.iter().flat_map(|profile| profile.rules.commands().map(|(spelling, _)| spelling));
    single.chain(longer).filter(|spelling| !b"!Y".contains(&spelling.first)).collect()
}

pub fn questions() -> Vec<Question> {
    let profiles = Profile::built_in();
    let documented = keys::all(&[]).into_iter().flat_map(|key| examples(&key));
    let listed = ERRORS
        .split('|')
        .map(|script| script.replace('\u{1}', " | "))
        .chain(limit_scripts())
        .map(|script| Example::new(&script));
    let rules = [Example::new(FIRST)]
        .into_iter()
        .chain(documented)
        .chain(listed)
        .map(|example| (example, Purpose::Rule));
    let commands = spellings(&profiles).into_iter().flat_map(|spelling| {
        COMMAND_SCRIPTS.map(|script| {
            (Example::new(&script.replace('@', &spelling.to_string())), Purpose::Command(spelling))
        })
    });
    let random = |seed, count, purpose| {
        programs(seed).take(count).map(move |program| (Example::new(&program), purpose))
    };
    // Where a number can be run as code, it could spell a shell command.
    let wary: Vec<&Profile> = profiles
        .iter()
        .filter(|profile| profile.rules.shows_strings_as_numbers() && profile.rules.has(Op::Shell))
        .collect();
    let mut seen = BTreeSet::new();
    let all = rules.chain(commands).chain(random(1, 150, Purpose::Practice)).chain(random(
        2,
        300,
        Purpose::Test,
    ));
    let questions = all
        .filter(|(example, _)| seen.insert(example.clone()))
        .map(|(example, purpose)| Question::new(example, purpose));
    questions
        .filter(|question| {
            !question.text().contains('!')
                && wary
                    .iter()
                    .all(|profile| !question.call.run(&profile.rules, CONDITIONS).skipped_shell)
        })
        .collect()
}

impl Question {
    fn new(example: Example, purpose: Purpose) -> Self {
        let has_files = !example.arguments.is_empty() || example.variable.is_some();
        let call = Call {
            arguments: example.arguments.iter().map(|word| word.clone().into_bytes()).collect(),
            variables: example
                .variable
                .iter()
                .map(|(name, value)| (name.clone(), value.clone().into_bytes()))
                .collect(),
            input: example.stdin.clone(),
            files: FILES
                .iter()
                .filter(|_| has_files)
                .map(|(name, text)| (name.as_bytes().to_vec(), text.as_bytes().to_vec()))
                .collect(),
            ..Call::default()
        };
        Self { example, call, purpose }
    }

    /// On one line.
    pub fn text(&self) -> String {
        let Example { stdin, arguments, variable } = &self.example;
        let script = show::escape(stdin.trim_ascii_end());
        let setting =
            variable.as_ref().map_or(String::new(), |(name, value)| format!("{name}={value} "));
        if arguments.is_empty() && variable.is_none() {
            script
        } else {
            format!("echo {script} | {setting}dc {}", arguments.join(" "))
        }
    }

    /// The same in every release, so that old answers can be read.
    pub fn id(&self) -> String {
        format!(
            "{:08x}",
            self.text().bytes().fold(0x811c_9dc5u32, |hash, byte| (hash ^ u32::from(byte))
                .wrapping_mul(0x0100_0193))
        )
    }
}
