//! The library's ways to get a profile.

use std::ffi::OsStr;

use crate::dialect::{Profile, ProfileError};
use crate::system::PROFILE_FILES;

impl Profile {
    /// Loads a built-in dialect by name, such as `gnu` or `v4`, or a profile from a path that ends
    /// in `.toml`.
    ///
    /// # Errors
    ///
    /// The name is unknown, or the file cannot be read or is not a valid profile.
    pub fn load(name_or_path: impl AsRef<OsStr>) -> Result<Self, ProfileError> {
        Self::find(name_or_path.as_ref(), PROFILE_FILES)
    }

    /// Reads a profile from its text. Its name is `text`, and a path in `extends` starts from the
    /// working folder.
    ///
    /// ```
    /// let profile = dckit::Profile::from_toml("extends = 'gnu'\narithmetic.power = 'stepwise'")?;
    /// assert_eq!(dckit::Session::new(&profile).run("3k 1.07 10^p").stdout, b"1.956\n");
    /// # Ok::<(), dckit::ProfileError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The text is not a valid profile.
    pub fn from_toml(text: &str) -> Result<Self, ProfileError> {
        Self::parse(text, PROFILE_FILES)
    }

    /// The same dialect with its real program's repeatable wrong arithmetic, as `dc --bug-for-bug` has.
    ///
    /// ```
    /// let v7 = dckit::Profile::load("v7")?.bug_for_bug();
    /// assert_eq!(dckit::Session::new(&v7).run("1083221002471 999927/p").stdout, b"1083200\n");
    /// # Ok::<(), dckit::ProfileError>(())
    /// ```
    #[must_use]
    pub fn bug_for_bug(self) -> Self {
        self.reproducing(true)
    }
}
