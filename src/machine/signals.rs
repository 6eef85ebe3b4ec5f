//! How another thread, or a signal, gets the running machine's ear.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

/// How often waiting output is flushed while the machine computes.
const TICK: Duration = Duration::from_millis(40);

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

    /// Calls for attention on every tick, until the machine is gone. Returns whether it could start.
    pub fn start_clock(&self) -> bool {
        let attention = Arc::downgrade(&self.attention);
        let tick = move || {
            std::thread::sleep(TICK);
            attention.upgrade().map(|flag| flag.store(true, SeqCst))
        };
        let clock = std::thread::Builder::new().stack_size(64 << 10);
        clock.spawn(move || while tick().is_some() {}).is_ok()
    }
}
