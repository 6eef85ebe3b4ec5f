//! A quick look over text whose syntax is plainly good, for the dialects that check it ahead.

/// What a byte is where a token may start.
pub enum Role {
    /// A blank, a command or a digit, which is good between any others.
    Whole,
    /// A sign or a point.
    BeforeDigit,
    BeforeName,
    OpensString,
    Other,
}

/// A state is the place, in a byte's entry, of the state that follows it. So a step is one shift.
const BITS: u32 = 5;
const STOPPED: u32 = 0;
const BETWEEN: u32 = BITS;
const AT_DIGIT: u32 = 2 * BITS;
const AT_NAME: u32 = 3 * BITS;
const IN_STRING: u32 = 4 * BITS;

#[derive(Clone)]
pub struct Skimmer {
    entries: [u32; 256],
}

impl Skimmer {
    pub fn new(role: impl Fn(u8) -> Role, is_name: impl Fn(u8) -> bool) -> Self {
        let entry = |byte: u8| {
            let between = match role(byte) {
                Role::Whole => BETWEEN,
                Role::BeforeDigit => AT_DIGIT,
                Role::BeforeName => AT_NAME,
                Role::OpensString => IN_STRING,
                Role::Other => STOPPED,
            };
            let in_string = match byte {
                b']' => BETWEEN,
                b' '..=b'Z' | b'^'..=b'~' => IN_STRING,
                _ => STOPPED,
            };
            let passes = |is_wanted| if is_wanted { BETWEEN } else { STOPPED };
            between << BETWEEN
                | passes(byte.is_ascii_digit()) << AT_DIGIT
                | passes(is_name(byte)) << AT_NAME
                | in_string << IN_STRING
        };
        Self { entries: std::array::from_fn(|byte| entry(byte as u8)) }
    }

    #[inline(always)]
    fn step(&self, state: u32, byte: u8) -> u32 {
        // The shift looks only at the state's own bits.
        self.entries[usize::from(byte)].wrapping_shr(state)
    }

    /// How much of the text is plainly good, and whether that ends inside a string.
    pub fn skim(&self, text: &[u8]) -> (usize, bool) {
        let own = |state: u32| state % (1 << BITS);
        let (mut length, mut state) = (0, BETWEEN);
        for run in text.as_chunks::<16>().0 {
            match own(run.iter().fold(state, |state, &byte| self.step(state, byte))) {
                STOPPED => break,
                next => (length, state) = (length + run.len(), next),
            }
        }
        for &byte in &text[length..] {
            match own(self.step(state, byte)) {
                STOPPED => break,
                next => (length, state) = (length + 1, next),
            }
        }
        (length, state == IN_STRING)
    }
}
