//! What is asked of a port.

use crate::dialect::Profile;
use crate::toolkit::running::run::Conditions;

pub struct Request<'a> {
    pub from: &'a Profile,
    pub to: &'a Profile,
    /// Use every emulating helper, whether or not a run needs it.
    pub exact: bool,
    pub inputs: &'a [Input],
    pub conditions: Conditions<'a>,
}

pub struct Input {
    pub name: String,
    pub bytes: Vec<u8>,
}
