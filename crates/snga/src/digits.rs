//! How many digits of a number are shown to the user.

/// The shortest text that reads back as exactly this number.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-5..1e16).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// Rounds to this many significant digits, but keeps every digit before the decimal point.
pub fn rounded(value: f64, digits: usize) -> String {
    if (10f64.powi(digits as i32)..1e16).contains(&value.abs()) {
        return exact(value.round());
    }
    exact(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// Shows a value to the precision that its error allows, which is the place of the error's second
/// digit. A value with no error, or an error of 0, is shown in full.
pub fn to_precision(value: f64, error: Option<f64>) -> String {
    // Adding 0 turns -0 into 0.
    let value = value + 0.0;
    let Some(error) = error.filter(|error| error.is_normal() && value.is_finite()) else {
        return exact(value);
    };
    let digits = value.abs().log10().floor() - error.log10().floor() + 2.0;
    rounded(value, digits.clamp(1.0, 17.0) as usize)
}

/// Shows a value [to its precision](to_precision), followed by its error if it has one.
pub fn with_error(value: f64, error: Option<f64>) -> String {
    let value = to_precision(value, error);
    match error {
        Some(error) => format!("{value} ± {}", rounded(error, 2)),
        None => value,
    }
}
