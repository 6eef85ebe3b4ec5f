//! The instructions that only some processors have. Each use has a portable path beside it.

/// Each kind has the instructions of those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Kind {
    /// BMI2, ADX and AVX2.
    Recent,
    /// AVX-512 IFMA.
    Latest,
}

#[cfg(test)]
thread_local! {
    static BEST: std::cell::Cell<Option<Kind>> = const { std::cell::Cell::new(Some(Kind::Latest)) };
}

/// Runs a test as it would run here, and again as on each lesser processor.
#[cfg(test)]
pub fn on_each_kind_of_processor(test: impl Fn()) {
    test();
    let lesser =
        [(Some(Kind::Recent), has_vector_products()), (None, cfg!(target_arch = "x86_64"))];
    for (kind, _) in lesser.into_iter().filter(|&(_, differs)| differs) {
        BEST.set(kind);
        test();
    }
    BEST.set(Some(Kind::Latest));
}

#[inline(always)]
fn may_use(kind: Kind) -> bool {
    #[cfg(test)]
    let best = BEST.get();
    #[cfg(not(test))]
    let best = Some(Kind::Latest);
    Some(kind) <= best
}

#[inline(always)]
pub fn has_vector_products() -> bool {
    #[cfg(target_arch = "x86_64")]
    let has_them = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512ifma");
    #[cfg(not(target_arch = "x86_64"))]
    let has_them = false;
    has_them && may_use(Kind::Latest)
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
    has_them && may_use(Kind::Recent)
}

/// Runs `work`, which must be inlined, with vectors of four words if the processor has them.
#[inline(always)]
pub fn with_wide_vectors<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && may_use(Kind::Recent) {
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
