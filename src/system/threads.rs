//! Work that goes on beside other work.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use crate::machine::Signals;

/// How often waiting output is flushed while the machine computes.
const TICK: Duration = Duration::from_millis(40);

/// Calls for attention on every tick, until the machine is gone. Returns whether it could start.
pub fn start_clock(signals: &Signals) -> bool {
    let attention = Arc::downgrade(&signals.attention);
    let tick = move || {
        std::thread::sleep(TICK);
        attention.upgrade().map(|flag| flag.store(true, SeqCst))
    };
    let clock = std::thread::Builder::new().stack_size(64 << 10);
    clock.spawn(move || while tick().is_some() {}).is_ok()
}

/// Does `work` on each item in a thread of its own. The results are in the items' order.
pub fn each<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    std::thread::scope(|scope| {
        let threads: Vec<_> = items.iter().map(|item| scope.spawn(|| work(item))).collect();
        let results = threads.into_iter().map(|thread| thread.join());
        results
            .map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}
