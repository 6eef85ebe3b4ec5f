//! Places in compiled code, as values and frames hold them.

/// An index into the table.
pub type Address = u32;

/// An input base, for as long as the table is not emptied. Zero matches no code.
pub type BaseKey = u32;

/// Where the fast loop enters a macro.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub key: BaseKey,
    pub step: u32,
}
