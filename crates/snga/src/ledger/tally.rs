//! The running mean and spread of some numbers.

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub count: usize,
    /// Equal numbers have exactly their own mean. Infinities of both signs give −∞.
    pub mean: f64,
    /// The root of the sum of squared deviations, since the sum itself would overflow under a
    /// penalty such as 1e300. It is not finite if any number is infinite.
    pub scatter: f64,
}

impl Tally {
    /// Welford's update.
    pub fn add(&mut self, number: f64) {
        self.count += 1;
        let (count, before) = (self.count as f64, self.mean);
        if self.count == 1 {
            self.mean = number;
            return;
        }
        self.mean = if number.is_finite() && before.is_finite() {
            before + (number / count - before / count)
        } else {
            (before + number).max(f64::NEG_INFINITY)
        };
        let deviation = (number - before) * (1.0 - 1.0 / count).sqrt();
        self.scatter = libm::hypot(self.scatter, deviation);
    }
}

impl FromIterator<f64> for Tally {
    fn from_iter<I: IntoIterator<Item = f64>>(numbers: I) -> Self {
        let mut tally = Self::default();
        numbers.into_iter().for_each(|number| tally.add(number));
        tally
    }
}

#[cfg(test)]
mod tests {
    use super::Tally;

    #[test]
    fn it_agrees_with_the_plain_formulas_at_any_scale() {
        for unit in [1.0, 1e300, 1e-300] {
            let tally = Tally::from_iter([2.0, 4.0, 9.0].map(|number| number * unit));
            assert!((tally.mean / unit - 5.0).abs() < 1e-12);
            assert!((tally.scatter / unit - 26_f64.sqrt()).abs() < 1e-12);
        }
    }

    #[test]
    fn equal_numbers_have_their_own_mean_and_an_infinity_decides_it() {
        let same = Tally::from_iter([0.1; 7]);
        assert_eq!((same.mean, same.scatter), (0.1, 0.0));
        let (high, low) = (f64::INFINITY, f64::NEG_INFINITY);
        assert_eq!(Tally::from_iter([1.0, high, 2.0]).mean, high);
        assert_eq!(Tally::from_iter([high, low, high]).mean, low);
    }
}
