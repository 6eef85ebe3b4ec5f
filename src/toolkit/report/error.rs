//! What stops a tool.

use std::{fmt, io};

use crate::dialect::ProfileError;
use crate::text::reason;
use crate::toolkit::call::run::Stop;
use crate::toolkit::source::show;

#[derive(Debug)]
pub enum ToolError {
    /// A file, by its name, could not be read or written, or is not what it has to be.
    File(String, String),
    Profile(ProfileError),
    /// A real dc, by its command, could not be started.
    Launch(String, io::Error),
    /// What was being run did not come to its end.
    Stopped(String, Stop),
    /// The options do not allow what is asked.
    Usage(String),
    Output(io::Error),
}

impl fmt::Display for ToolError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::File(name, cause) => write!(formatter, "{name}: {cause}"),
            Self::Profile(error) => {
                formatter.write_str(&show::escape_lines(error.to_string().as_bytes()))
            }
            Self::Launch(command, error) => {
                write!(formatter, "cannot run `{command}`: {}", reason(error))
            }
            Self::Stopped(what, stop) => write!(formatter, "{what}: {stop}"),
            Self::Usage(problem) => formatter.write_str(problem),
            Self::Output(error) => write!(formatter, "error writing to stdout: {}", reason(error)),
        }
    }
}

impl serde::Serialize for ToolError {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl From<ProfileError> for ToolError {
    fn from(error: ProfileError) -> Self {
        Self::Profile(error)
    }
}

/// Every other failure names its file, so what is left is a failed write.
impl From<io::Error> for ToolError {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}
