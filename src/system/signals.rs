//! Signals: Ctrl-C for `dc`, and for the tools a delay until there is nothing left to clean up.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use signal_hook::consts::{
    SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
};
use signal_hook::flag;

use crate::machine::Signals;

#[derive(Default)]
struct Handlers {
    guards: Mutex<usize>,
    is_idle: Arc<AtomicBool>,
    received: Arc<AtomicUsize>,
}

static HANDLERS: LazyLock<Handlers> = LazyLock::new(|| {
    let handlers = Handlers::default();
    let ignored = ignored_signals();
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ] {
        if ignored >> (signal - 1) & 1 == 0 {
            // Without the handlers the signal still ends the process, only less tidily.
            let _ = flag::register_conditional_default(signal, Arc::clone(&handlers.is_idle))
                .and_then(|_| {
                    flag::register_usize(signal, Arc::clone(&handlers.received), signal as usize)
                });
        }
    }
    handlers
});

/// One bit for each, such as SIGHUP under `nohup`. Only Linux tells; elsewhere SIGHUP is left as it is.
fn ignored_signals() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(1 << (SIGHUP - 1))
}

/// Make it before whatever needs cleaning up, so that it is dropped last.
pub struct DeferredSignals(());

impl DeferredSignals {
    pub fn begin() -> Self {
        let mut guards = HANDLERS.guards.lock().unwrap_or_else(PoisonError::into_inner);
        *guards += 1;
        HANDLERS.is_idle.store(false, SeqCst);
        Self(())
    }

    /// Whether a signal is waiting to end the process.
    pub fn is_pending(&self) -> bool {
        HANDLERS.received.load(SeqCst) != 0
    }
}

impl Drop for DeferredSignals {
    fn drop(&mut self) {
        let mut guards = HANDLERS.guards.lock().unwrap_or_else(PoisonError::into_inner);
        *guards -= 1;
        HANDLERS.is_idle.store(*guards == 0, SeqCst);
        if *guards == 0 && self.is_pending() {
            let signal = HANDLERS.received.load(SeqCst) as i32;
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    }
}

/// The first Ctrl-C asks the machine to stop. A second, while it has yet to see the first, ends dc.
pub fn catch_interrupts(signals: &Signals) -> std::io::Result<()> {
    flag::register_conditional_default(SIGINT, Arc::clone(&signals.interrupt))?;
    flag::register(SIGINT, Arc::clone(&signals.interrupt))?;
    flag::register(SIGINT, Arc::clone(&signals.attention)).map(drop)
}
