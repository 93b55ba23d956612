//! The step from a detected instruction set to code that is compiled for it.

/// Evaluates `$kernel` with `$simd` bound to a token for `$level`. Unlike the macro of
/// `fearless_simd`, it makes no copy for SSE4.2, which would add build time and gain little.
macro_rules! dispatch {
    ($level:expr, $simd:pat => $kernel:expr) => {{
        let level: fearless_simd::Level = $level;
        #[cfg(target_arch = "x86_64")]
        let result = if let Some(token) = level.as_avx512() {
            dispatch!(@with token, $simd => $kernel)
        } else if let Some(token) = level.as_avx2() {
            dispatch!(@with token, $simd => $kernel)
        } else if let Some(token) = level.as_sse2() {
            dispatch!(@with token, $simd => $kernel)
        } else {
            unreachable!("every x86-64 processor has SSE2")
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, $simd => $kernel);
        result
    }};
    (@with $token:ident, $simd:pat => $kernel:expr) => {{
        let $simd = $token;
        fearless_simd::Simd::vectorize(
            $token,
            #[inline(always)]
            || $kernel,
        )
    }};
}
pub(super) use dispatch;
