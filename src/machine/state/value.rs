//! What the stack and registers hold.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use foldhash::{HashMap, HashMapExt};

use super::place::Entry;
use crate::number::memory::Charge;
use crate::number::{self, Budget, FractionLength, Number};
use crate::syntax::{Bytes, Span};

#[derive(Debug)]
pub enum Value {
    Number(Number),
    Text(Rc<Text>),
}

/// Written out so that the fast loop has it inline.
impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Self {
        match self {
            Self::Number(number) => Self::Number(number.clone()),
            Self::Text(text) => Self::Text(Rc::clone(text)),
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a == b,
            (Self::Text(a), Self::Text(b)) => a.bytes() == b.bytes(),
            _ => false,
        }
    }
}

impl Value {
    pub const ZERO: Self = Self::Number(Number::ZERO);

    #[inline(always)]
    pub fn int(value: i64) -> Self {
        Self::Number(Number::int(value))
    }

    pub fn text(bytes: Vec<u8>) -> Self {
        Self::Text(Text::new(bytes, Origin::Unknown))
    }

    #[inline(always)]
    pub fn as_int(&self) -> Option<i64> {
        self.as_number()?.as_int()
    }

    #[inline]
    pub fn as_int_mut(&mut self) -> Option<&mut i64> {
        self.as_number_mut()?.as_int_mut()
    }

    #[inline]
    pub fn as_number_mut(&mut self) -> Option<&mut Number> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }

    /// Whether dropping it would free something.
    #[inline(always)]
    pub fn is_last_reference(&self) -> bool {
        match self {
            Self::Number(number) => number.is_reusable(),
            Self::Text(text) => Rc::strong_count(text) == 1,
        }
    }

    #[inline(always)]
    pub fn as_number(&self) -> Option<&Number> {
        match self {
            Self::Number(number) => Some(number),
            Self::Text(_) => None,
        }
    }
}

/// Where a string's bytes stand in the script.
#[derive(Debug)]
pub enum Origin {
    Unknown,
    /// A line that `?` read.
    Line,
    From(usize),
    /// One offset for each byte, since escapes were taken out.
    Each(Vec<usize>),
}

/// Bytes that a string shares with the strings written inside it.
#[derive(Debug)]
struct Store {
    bytes: Vec<u8>,
    origin: Origin,
    long_strings: OnceCell<HashMap<usize, usize>>,
    _charge: Charge,
}

/// A string, which may be run as a macro.
#[derive(Debug)]
pub struct Text {
    store: Rc<Store>,
    span: Span,
    /// Where it was last compiled to.
    pub entry: Cell<Entry>,
}

/// A string shorter than this is cheaper to scan than to look up.
const LONG_STRING: usize = 4096;

impl Text {
    pub fn new(bytes: Vec<u8>, origin: Origin) -> Rc<Self> {
        let offsets =
            if let Origin::Each(offsets) = &origin { size_of_val(&offsets[..]) } else { 0 };
        let _charge = Charge::new(bytes.capacity() + offsets + size_of::<(Store, Self)>() + 64);
        let span = 0..bytes.len();
        let store = Rc::new(Store { bytes, origin, long_strings: OnceCell::new(), _charge });
        Rc::new(Self { store, span, entry: Cell::default() })
    }

    pub fn slice(&self, span: Span) -> Rc<Self> {
        let span = self.span.start + span.start..self.span.start + span.end;
        Rc::new(Self { store: Rc::clone(&self.store), span, entry: Cell::default() })
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.store.bytes[self.span.clone()]
    }

    /// The offset in the script of the byte at `offset`.
    pub fn origin(&self, offset: usize) -> Option<usize> {
        match &self.store.origin {
            Origin::Unknown | Origin::Line => None,
            Origin::From(start) => Some(start + self.span.start + offset),
            Origin::Each(offsets) => offsets.get(self.span.start + offset).copied(),
        }
    }

    /// Whether it is the whole of a line that `?` read.
    pub fn is_line(&self) -> bool {
        matches!(self.store.origin, Origin::Line) && self.span.len() == self.store.bytes.len()
    }

    /// The bytes that holding this string keeps alive, unless `other` keeps them already.
    pub fn bytes_kept_alive(&self, other: Option<&Self>) -> usize {
        if other.is_some_and(|other| Rc::ptr_eq(&self.store, &other.store)) {
            0
        } else {
            self.store.bytes.len()
        }
    }
}

impl Bytes for &Text {
    #[inline]
    fn get(&mut self, index: usize) -> Option<u8> {
        self.bytes().get(index).copied()
    }

    #[inline]
    fn arrived(&self) -> &[u8] {
        self.bytes()
    }

    /// Without this, running strings nested a million deep would rescan each one.
    fn known_close(&mut self, open: usize) -> Option<usize> {
        if self.span.len() - open < LONG_STRING {
            return None;
        }
        let closes = self.store.long_strings.get_or_init(|| match_long_strings(&self.store.bytes));
        closes
            .get(&(self.span.start + open))
            .filter(|close| self.span.contains(close))
            .map(|close| close - self.span.start)
    }
}

fn match_long_strings(bytes: &[u8]) -> HashMap<usize, usize> {
    let mut closes = HashMap::new();
    let mut opens = Vec::new();
    for (index, byte) in bytes.iter().enumerate() {
        match byte {
            b'[' => opens.push(index),
            b']' => closes
                .extend(opens.pop().filter(|open| index - open >= LONG_STRING).zip(Some(index))),
            b'\\' if matches!(bytes.get(index + 1), Some(b'[' | b']')) => opens.clear(),
            _ => {}
        }
    }
    closes
}

/// Ends the base-100 digits of a negative number, which are in hundreds' complement.
const NEGATIVE_MARK: u8 = 0xff;

/// Whether a dialect whose strings are numbers prints these bytes as one.
pub fn looks_like_number(bytes: &[u8]) -> bool {
    bytes.strip_suffix(&[NEGATIVE_MARK]).unwrap_or(bytes).iter().all(|&byte| byte <= 99)
}

/// Reads bytes as base-100 digits, lowest first.
pub fn number_from_pairs(bytes: &[u8], budget: &Budget) -> number::Result<Number> {
    let hundred = Number::int(100);
    let digits = bytes.strip_suffix(&[NEGATIVE_MARK]).unwrap_or(bytes);
    let mut number = Number::from_digits(digits.iter().rev().copied().collect(), &hundred, budget)?;
    if digits.len() < bytes.len() {
        number.subtract(&hundred.power(&Number::int(digits.len() as i64), 0, budget)?, budget)?;
    }
    Ok(number)
}

/// Reads a string as base-100 digits, where the last byte is the scale.
pub fn scaled_number_from_pairs(bytes: &[u8], budget: &Budget) -> number::Result<Number> {
    let (&scale, digits) = bytes.split_last().unwrap_or((&0, &[]));
    let mut number = number_from_pairs(digits, budget)?;
    number.place_point(scale.into());
    Ok(number)
}

pub fn scaled_pairs_of_number(number: &Number, budget: &Budget) -> number::Result<Vec<u8>> {
    let mut digits = number.clone();
    digits.place_point(0);
    let zeros = vec![0; number.zero_pairs().into()];
    Ok([zeros, pairs_of_number(&digits, budget)?, vec![number.scale() as u8]].concat())
}

/// The inverse of [`number_from_pairs`].
pub fn pairs_of_number(number: &Number, budget: &Budget) -> number::Result<Vec<u8>> {
    let pairs_of = |number: &Number| -> number::Result<Vec<u8>> {
        let digits =
            number.whole().digits(&Number::int(100), FractionLength::Enough, budget)?.whole;
        Ok(digits.rchunks_exact(2).map(|pair| (pair[0] - b'0') * 10 + pair[1] - b'0').collect())
    };
    if !number.is_negative() {
        return pairs_of(number);
    }
    let mut one_nearer_zero = number.whole();
    one_nearer_zero.add(&Number::ONE, budget)?;
    Ok(pairs_of(&one_nearer_zero)?
        .into_iter()
        .map(|pair| 99 - pair)
        .chain([NEGATIVE_MARK])
        .collect())
}
