/// What [`Auto`](crate::Auto) must know about the space and the points tried so far. The defaults
/// suit a space in which every point is valid and every variable counts.
pub trait Domain {
    /// Whether a valid point is worth evaluating: without noise, whether it was never proposed.
    fn is_new(&self, x: &[u16]) -> bool;

    /// Turns `x` into a valid point near it. Where something must change, a choice's
    /// `preference(variable, choice)`, from 0 to 1, says how welcome it is.
    fn repair(&mut self, x: &mut [u16], preference: impl Fn(usize, u16) -> f64) {
        let _ = (x, preference);
    }

    /// Sets the variables that do not count in a valid point to [`snga_categorical::INACTIVE`].
    fn mark_inactive(&self, x: &mut [u16]) {
        let _ = x;
    }
}

/// A result; higher is better. Its order decides what is kept, and its size only what is tried first.
pub trait Score: PartialOrd + Clone {
    /// The score as a float, which may be rounded or infinite.
    fn to_f64(&self) -> f64;
}

impl Score for f64 {
    fn to_f64(&self) -> f64 {
        *self
    }
}
