//! A calculator that keeps its state from one call to the next.

use std::cell::RefCell;
use std::fmt;
use std::io::{self, Cursor};
use std::rc::Rc;
use std::sync::atomic::Ordering::SeqCst;

use crate::dialect::{Profile, Stream};
use crate::machine::{self, Halt, Host, Machine, Safety, Settings, Signals};
use crate::number::{Budget, Number};

/// A calculator whose stack, registers, precision and bases last from one [`Session::run`] to the next.
///
/// `!` commands are refused, and `?` finds no input. A session stays on the thread that made it.
///
/// ```
/// use dckit::{Profile, Session, Value};
///
/// let profile = Profile::load("gnu")?;
/// let mut session = Session::new(&profile);
/// session.run("2k [d*]sq");
/// session.push_number("-1.5")?;
/// session.push_text("any ] bytes");
/// assert_eq!(session.run("st lqx p").stdout, b"2.25\n");
/// assert_eq!(session.stack(), [Value::Number("2.25".into())]);
/// assert_eq!(session.register(b't'), Some(Value::Text("any ] bytes".into())));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Session<'a> {
    machine: Machine<'a>,
    printed: Rc<RefCell<Output>>,
    signals: Signals,
}

/// A value on the stack or in a register.
///
/// ```
/// # let profile = dckit::Profile::load("gnu")?;
/// let mut session = dckit::Session::new(&profile);
/// session.run("_.50 [hi]");
/// assert_eq!(session.stack(), [dckit::Value::Number("-0.50".into()), dckit::Value::Text("hi".into())]);
/// # Ok::<(), dckit::ProfileError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// In decimal, with all its decimals, as `str::parse` reads numbers.
    Number(String),
    /// A string's bytes.
    Text(Vec<u8>),
}

/// What one [`Session::run`] printed, and how it ended.
///
/// ```
/// # let profile = dckit::Profile::load("gnu")?;
/// let output = dckit::Session::new(&profile).run("1p 0/");
/// assert_eq!((&output.stdout[..], &output.stderr[..]), (&b"1\n"[..], &b"dc: divide by zero\n"[..]));
/// assert!(output.failed && output.exit_status.is_none());
/// # Ok::<(), dckit::ProfileError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// What the script printed.
    pub stdout: Vec<u8>,
    /// Its messages, in a dialect that sends them there.
    pub stderr: Vec<u8>,
    /// There was an error.
    pub failed: bool,
    /// An [`Interrupt`] stopped it.
    pub interrupted: bool,
    /// `dc` would have ended here, by `q` or a fatal error, with this status. The session can go on.
    pub exit_status: Option<u8>,
}

/// Passing one of these stops a run with a message. The defaults are those of `dc`.
///
/// ```
/// # let profile = dckit::Profile::load("gnu")?;
/// let mut limits = dckit::SafetyLimits::default();
/// limits.digits = 1000;
/// assert!(dckit::Session::with_limits(&profile, limits).run("2 9999^").failed);
/// # Ok::<(), dckit::ProfileError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SafetyLimits {
    /// Decimal digits in one number.
    pub digits: u64,
    /// Nested macros.
    pub depth: usize,
    /// Values on the stack, on register stacks and in arrays.
    pub values: usize,
    /// Bytes held by the values of all the thread's sessions.
    pub memory: usize,
    /// Bytes printed by one run.
    pub output: usize,
}

impl Default for SafetyLimits {
    fn default() -> Self {
        let Safety { digits, depth, values, memory } = Safety::DEFAULT;
        Self { digits, depth, values, memory, output: memory }
    }
}

/// Stops a session's run from any thread, after the operation in progress. If none is running, it stops
/// the next.
///
/// ```
/// # let profile = dckit::Profile::load("gnu")?;
/// let mut session = dckit::Session::new(&profile);
/// let interrupt = session.interrupt();
/// std::thread::spawn(move || interrupt.raise());
/// assert!(session.run("[lxx]dsxx").interrupted);
/// assert_eq!(session.run("1p").stdout, b"1\n");
/// # Ok::<(), dckit::ProfileError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Interrupt(Signals);

impl Interrupt {
    /// Asks the run to stop.
    pub fn raise(&self) {
        self.0.interrupt.store(true, SeqCst);
        self.0.attention.store(true, SeqCst);
    }
}

/// The text given to [`Session::push_number`] is not a decimal number.
///
/// ```
/// # let profile = dckit::Profile::load("gnu")?;
/// assert!(dckit::Session::new(&profile).push_number("1e5").is_err());
/// # Ok::<(), dckit::ProfileError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NotANumber(String);

impl fmt::Display for NotANumber {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "{:?} is not a number: expected decimal digits, with a sign and a point at most",
            self.0
        )
    }
}

impl std::error::Error for NotANumber {}

struct Collector {
    printed: Rc<RefCell<Output>>,
    limit: usize,
}

impl Host for Collector {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let Output { stdout, stderr, .. } = &mut *self.printed.borrow_mut();
        if stdout.len() + stderr.len() + bytes.len() > self.limit {
            stderr.extend(
                format!("dc: output would pass the limit of {} bytes\n", self.limit).bytes(),
            );
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        if stream == Stream::Stdout { stdout } else { stderr }.extend_from_slice(bytes);
        Ok(())
    }

    fn shell(&mut self, _command: &[u8]) -> Option<io::Result<()>> {
        None
    }
}

fn public(value: &machine::Value) -> Value {
    match value {
        machine::Value::Text(text) => Value::Text(text.bytes().to_vec()),
        machine::Value::Number(number) => {
            let mut text = number.to_string();
            let first = usize::from(number.is_negative());
            text.insert_str(first, if text[first..].starts_with('.') { "0" } else { "" });
            Value::Number(text)
        }
    }
}

impl<'a> Session<'a> {
    /// An empty calculator with the default safety limits.
    pub fn new(profile: &'a Profile) -> Self {
        Self::with_limits(profile, SafetyLimits::default())
    }

    /// An empty calculator with these safety limits.
    pub fn with_limits(profile: &'a Profile, limits: SafetyLimits) -> Self {
        let SafetyLimits { digits, depth, values, memory, output } = limits;
        let settings =
            Settings { safety: Safety { digits, depth, values, memory }, ..Settings::default() };
        let printed = Rc::default();
        let signals = settings.signals.clone();
        let host = Collector { printed: Rc::clone(&printed), limit: output };
        Self {
            machine: Machine::new(&profile.rules, settings, io::empty(), host),
            printed,
            signals,
        }
    }

    /// Runs a script as `dc -f` would.
    pub fn run(&mut self, script: impl AsRef<[u8]>) -> Output {
        self.machine.begin_file(Cursor::new(script.as_ref().to_vec()));
        let ending = self.machine.run();
        let interrupted = matches!(ending, Err(Halt::Interrupted));
        let has_ended = ending.is_err() && !interrupted;
        let status = self.machine.finish(ending);
        Output {
            failed: self.machine.take_fault().is_some() || status.is_err(),
            interrupted,
            exit_status: (has_ended || status.is_err()).then(|| status.unwrap_or(1)),
            ..self.printed.take()
        }
    }

    /// Pushes a decimal number such as `42` or `"-1.50"`, whatever the input base.
    ///
    /// # Errors
    ///
    /// Its text is anything else.
    pub fn push_number(&mut self, number: impl fmt::Display) -> Result<(), NotANumber> {
        let text = number.to_string();
        let digits = text.strip_prefix(['-', '+']).unwrap_or(&text);
        let plain = digits.replacen('.', "", 1);
        let is_decimal = !plain.is_empty() && plain.bytes().all(|byte| byte.is_ascii_digit());
        let parsed =
            is_decimal.then(|| Number::parse(digits.as_bytes(), &Number::TEN, &Budget::UNLIMITED));
        let Some(Ok(mut number)) = parsed else { return Err(NotANumber(text)) };
        if text.starts_with('-') {
            number.negate();
        }
        self.machine.push(machine::Value::Number(number));
        Ok(())
    }

    /// Pushes a string. Its brackets need not balance.
    pub fn push_text(&mut self, text: impl Into<Vec<u8>>) {
        self.machine.push(machine::Value::text(text.into()));
    }

    /// The stack, from the bottom.
    pub fn stack(&self) -> Vec<Value> {
        self.machine.stack().iter().map(public).collect()
    }

    /// What a register holds, if it has been set.
    pub fn register(&self, name: u8) -> Option<Value> {
        self.machine.held_by(name).map(public)
    }

    /// A handle that stops this session's runs.
    pub fn interrupt(&self) -> Interrupt {
        Interrupt(self.signals.clone())
    }
}
