//! A bound that may be absent.

use std::fmt;

use serde::de::{self, Deserializer, Visitor};
use serde::{Deserialize, Serialize, Serializer};

/// The most that is allowed: a count, or `"none"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Limit(pub u64);

impl Limit {
    pub const NONE: Self = Self(u64::MAX);

    #[inline]
    pub fn allows(self, count: usize) -> bool {
        count as u64 <= self.0
    }
}

impl Serialize for Limit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if *self == Self::NONE && serializer.is_human_readable() {
            serializer.serialize_str("none")
        } else {
            serializer.serialize_u64(self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Limit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_u64(LimitVisitor)
    }
}

struct LimitVisitor;

impl Visitor<'_> for LimitVisitor {
    type Value = Limit;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a count of 0 or more, or \"none\"")
    }

    fn visit_u64<E: de::Error>(self, count: u64) -> Result<Limit, E> {
        Ok(Limit(count))
    }

    fn visit_i64<E: de::Error>(self, count: i64) -> Result<Limit, E> {
        count
            .try_into()
            .map(Limit)
            .map_err(|_| E::invalid_value(de::Unexpected::Signed(count), &self))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Limit, E> {
        if text == "none" {
            Ok(Limit::NONE)
        } else {
            Err(E::invalid_value(de::Unexpected::Str(text), &self))
        }
    }
}
