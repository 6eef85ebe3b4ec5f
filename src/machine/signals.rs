//! How another thread, or a signal, interrupts the running machine.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

#[derive(Clone, Debug, Default)]
pub struct Signals {
    /// The one flag that the fast loop looks at, at each call: flush, and look at `interrupt`.
    pub attention: Arc<AtomicBool>,
    /// The running macros must stop. It is set before `attention`.
    pub interrupt: Arc<AtomicBool>,
}

impl Signals {
    pub fn take_interrupt(&self) -> bool {
        self.interrupt.swap(false, SeqCst)
    }
}
