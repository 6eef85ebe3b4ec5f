//! The instructions that only some processors have. Each use has a portable path beside it.

#[cfg(test)]
thread_local! {
    static IS_PORTABLE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs a test as it would run here, and again as on any other processor.
#[cfg(test)]
pub fn on_each_kind_of_processor(test: impl Fn()) {
    test();
    if cfg!(target_arch = "x86_64") {
        IS_PORTABLE.set(true);
        test();
        IS_PORTABLE.set(false);
    }
}

#[inline(always)]
fn is_portable() -> bool {
    #[cfg(test)]
    return IS_PORTABLE.get();
    #[cfg(not(test))]
    false
}

#[inline(always)]
pub fn has_two_carries() -> bool {
    #[cfg(all(target_arch = "x86_64", target_pointer_width = "64"))]
    let has_them = {
        static ANSWER: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
            is_x86_feature_detected!("adx") && is_x86_feature_detected!("bmi2")
        });
        *ANSWER
    };
    #[cfg(not(all(target_arch = "x86_64", target_pointer_width = "64")))]
    let has_them = false;
    has_them && !is_portable()
}

/// Runs `work`, which must be inlined, with vectors of four words if the processor has them.
#[inline(always)]
pub fn with_wide_vectors<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && !is_portable() {
        #[target_feature(enable = "avx2")]
        fn widely<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has the instructions.
        #[expect(unsafe_code, reason = "see docs/performance.md for the gain")]
        return unsafe { widely(work) };
    }
    work()
}
