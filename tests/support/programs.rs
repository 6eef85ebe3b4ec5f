//! Seeded random dc programs that always end.

use fastrand::Rng;

/// Which commands a program may use.
#[derive(Clone, Copy)]
pub struct Vocabulary {
    fractions: bool,
    plain: &'static str,
    registers: &'static [&'static str],
    comparisons: &'static [&'static str],
    quits: &'static [&'static str],
    /// Unknown commands, strings as operands and the like.
    pub mistakes: bool,
}

impl Vocabulary {
    pub fn of(dialect: &str) -> Self {
        let full = Self {
            fractions: true,
            plain: "",
            registers: &["s", "l", "s", "l", "S", "L", "1:", "1;"],
            comparisons: &["<", ">", "=", "!<", "!>", "!="],
            quits: &["q", "q", "1Q", "2Q", "3Q"],
            mistakes: false,
        };
        match dialect {
            "gnu" | "gnu-1.4.1" | "gnu-1.5" | "rhel" | "fedora" => {
                Self { plain: "pppdzvfZXIOKrn~|RaP", ..full }
            }
            "macos" | "freebsd" => Self { plain: "pppdzvfZXIOKrn|RaPb$GN({)}Mmut", ..full },
            "busybox" => Self { plain: "pppdzvfZXIOKrn~|RaPGN({", ..full },
            "openbsd" => Self { plain: "pppdzvfZXIOKrn~RaPGN({", ..full },
            "gnu-1.3" => Self { plain: "pppdzvfZXIOKrn~|aP", ..full },
            "sysv" | "solaris" | "v7" => Self { plain: "pppdzvfZXIOKP", ..full },
            "sbase" | "sbase-2026" => Self { plain: "pppdzvfZXIOKrn~P", ..full },
            _ => Self {
                fractions: false,
                plain: "pppdzvfPZV",
                registers: &["s", "l", "S", "L"],
                comparisons: &["<", ">", "="],
                quits: &["q", "Q"],
                ..full
            },
        }
    }

    pub fn integers_only(self) -> Self {
        Self { fractions: false, ..self }
    }
}

pub struct Programs {
    rng: Rng,
    vocabulary: Vocabulary,
}

impl Programs {
    pub fn new(seed: u64, vocabulary: Vocabulary) -> Self {
        Self { rng: Rng::with_seed(seed), vocabulary }
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    fn digits(&mut self, lengths: &[usize]) -> String {
        (0..lengths[self.rng.usize(..lengths.len())]).map(|_| self.rng.digit(10)).collect()
    }

    fn number(&mut self) -> String {
        let sign = if self.rng.u8(..6) == 0 { "_" } else { "" };
        let whole = match self.rng.u8(..10) {
            0..4 => self.pick(&["0", "1", "2", "3", "10", "100"]).to_owned(),
            4 => self
                .pick(&[
                    "2147483648",
                    "9223372036854775807",
                    "170141183460469231731687303715884105727",
                ])
                .to_owned(),
            _ => self.digits(&[1, 2, 3, 5, 19, 20, 40]),
        };
        match self.rng.u8(..9) {
            0 if self.vocabulary.fractions => {
                format!("{sign}{whole}.{}", self.pick(&["0", "00", "50"]))
            }
            1 if self.vocabulary.fractions => {
                format!("{sign}{whole}.{}", self.digits(&[1, 2, 9, 22]))
            }
            2 if self.vocabulary.fractions => format!("{sign}.{}", self.digits(&[1, 2, 3])),
            _ => format!("{sign}{whole}"),
        }
    }

    fn words(&mut self, count: usize, depth: usize) -> String {
        (0..count).map(|_| self.word(depth)).collect::<Vec<_>>().join(" ")
    }

    /// A macro calls only registers that deeper macros are stored in, so nothing recurses.
    fn word(&mut self, depth: usize) -> String {
        let vocabulary = self.vocabulary;
        let register = ["m", "n", "o", "t"][depth];
        match self.rng.u8(..100) {
            0..30 => self.number(),
            30..46 => format!("{}{}", self.number(), self.pick(&["+", "-", "*", "/", "%"])),
            46..49 => self.pick(&["+", "-", "*", "/", "%"]).to_owned(),
            49..53 => format!("{}^", self.pick(&["0", "1", "2", "3", "_1", "_2", "_3"])),
            53..57 if vocabulary.fractions || vocabulary.quits.len() == 2 => {
                self.pick(&["0k", "1k", "2k", "5k", "A A+k"]).to_owned()
            }
            57..59 => self.pick(&["2o", "7o", "F 1+o", "F 2+o", "Ao", "A 3^o"]).to_owned(),
            59..61 => self.pick(&["2i", "8i", "F 1+i", "Ai"]).to_owned(),
            61..74 => {
                char::from(vocabulary.plain.as_bytes()[self.rng.usize(..vocabulary.plain.len())])
                    .to_string()
            }
            74..82 => format!("{}{}", self.pick(vocabulary.registers), self.pick(&["a", "b"])),
            82..86 if depth > 0 => self.pick(vocabulary.quits).to_owned(),
            82..97 if depth < 3 => {
                let count = self.rng.usize(..5);
                let body =
                    format!("[{}{}]", self.words(count, depth + 1), self.pick(&["", "", " "]));
                match self.rng.bool() {
                    true => body + "x",
                    false => format!(
                        "{body}s{register} {} 1{}{register}",
                        self.rng.u8(..3),
                        self.pick(vocabulary.comparisons)
                    ),
                }
            }
            97.. if vocabulary.mistakes => self
                .pick(&[
                    "g", "[text]", "c", "1.5^", ".5k", "_1k", "0/", "1o", "0Q", "_ 7", "# note\n",
                ])
                .to_owned(),
            _ => "p".to_owned(),
        }
    }

    pub fn program(&mut self) -> String {
        let count = self.rng.usize(2..14);
        format!("{} {} {} p\n", self.number(), self.number(), self.words(count, 0))
    }
}
