//! The mathematics that processors have no instruction for.

mod libm {
    #[cfg_attr(target_os = "linux", link(name = "m"))]
    unsafe extern "C" {
        pub(super) safe fn fmod(dividend: f64, divisor: f64) -> f64;
        pub(super) safe fn pow(base: f64, exponent: f64) -> f64;
        pub(super) safe fn atan2(y: f64, x: f64) -> f64;
        pub(super) safe fn hypot(x: f64, y: f64) -> f64;
        pub(super) safe fn exp(x: f64) -> f64;
        pub(super) safe fn log(x: f64) -> f64;
        pub(super) safe fn log10(x: f64) -> f64;
        pub(super) safe fn sin(x: f64) -> f64;
        pub(super) safe fn cos(x: f64) -> f64;
        pub(super) safe fn tan(x: f64) -> f64;
        pub(super) safe fn asin(x: f64) -> f64;
        pub(super) safe fn acos(x: f64) -> f64;
        pub(super) safe fn atan(x: f64) -> f64;
    }
}

/// Not C's `round`, which in MinGW's library takes the float just below 0.5 to 1.
fn round_half_away(x: f64) -> f64 {
    const ALL_WHOLE_FROM: f64 = (1u64 << 52) as f64;
    let size = x.abs();
    if size < ALL_WHOLE_FROM {
        let whole = size as i64 as f64;
        (whole + f64::from(size - whole >= 0.5)).copysign(x)
    } else {
        x
    }
}

entries! {
    Pure fn remainder(dividend: f64, divisor: f64) -> f64 { libm::fmod(dividend, divisor) }
    Pure fn power(base: f64, exponent: f64) -> f64 { libm::pow(base, exponent) }
    Pure fn atan2(y: f64, x: f64) -> f64 { libm::atan2(y, x) }
    Pure fn hypot(x: f64, y: f64) -> f64 { libm::hypot(x, y) }
    Pure fn round(x: f64) -> f64 { round_half_away(x) }
    Pure fn exp(x: f64) -> f64 { libm::exp(x) }
    Pure fn ln(x: f64) -> f64 { libm::log(x) }
    Pure fn log10(x: f64) -> f64 { libm::log10(x) }
    Pure fn sin(x: f64) -> f64 { libm::sin(x) }
    Pure fn cos(x: f64) -> f64 { libm::cos(x) }
    Pure fn tan(x: f64) -> f64 { libm::tan(x) }
    Pure fn asin(x: f64) -> f64 { libm::asin(x) }
    Pure fn acos(x: f64) -> f64 { libm::acos(x) }
    Pure fn atan(x: f64) -> f64 { libm::atan(x) }
}
