//! Standard deviations that are themselves estimated, often from very few measurements.

use crate::ledger::Tally;

/// With this many degrees of freedom, a spread needs no help from another.
const ENOUGH: f64 = 12.0;

/// A standard deviation, and the degrees of freedom that it was estimated with.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spread {
    pub deviation: f64,
    pub freedom: f64,
}

impl Spread {
    /// The spread of one measurement, pooled over the tallies whose numbers are all finite.
    pub fn pooled(tallies: impl IntoIterator<Item = Tally>) -> Option<Self> {
        let (mut scatter, mut freedom) = (0.0, 0.0);
        for tally in tallies {
            if tally.count > 1 && tally.scatter.is_finite() {
                scatter = libm::hypot(scatter, tally.scatter);
                freedom += tally.count as f64 - 1.0;
            }
        }
        let deviation = scatter / f64::sqrt(freedom);
        (freedom > 0.0).then_some(Self { deviation, freedom })
    }

    /// Whether this spread is to be believed over another estimate of the same. One from very few
    /// measurements can be far too small by chance, so it must differ by more than that.
    pub fn stands_against(self, other: Self) -> bool {
        let chance = 1.0 + libm::pow(300.0, 1.0 / self.freedom);
        let is_near = (1.0 / chance..=chance).contains(&(self.deviation / other.deviation));
        self.freedom >= ENOUGH || !is_near
    }

    /// The spread of a quantity that has this share of the variance.
    pub fn times(self, share: f64) -> Self {
        let deviation = self.deviation * share.sqrt();
        Self { deviation, ..self }
    }

    /// The spread of a sum or a difference, with the degrees of freedom of Welch and Satterthwaite.
    pub fn with(self, other: Self) -> Self {
        let deviation = libm::hypot(self.deviation, other.deviation);
        let part = |one: Self| libm::pow(one.deviation / deviation, 4.0) / one.freedom;
        let freedom = (1.0 / (part(self) + part(other))).max(self.freedom.min(other.freedom));
        Self { deviation, freedom }
    }

    /// The distance that chance exceeds as rarely as a normal variable exceeds `z`. This is
    /// Student's quantile, by Wallace's approximation.
    pub fn reach(self, z: f64) -> f64 {
        let freedom = self.freedom;
        let scaled = z * (8.0 * freedom + 3.0) / (8.0 * freedom + 1.0);
        let quantile = (freedom * libm::expm1(scaled * scaled / freedom)).sqrt();
        self.deviation * quantile.copysign(z)
    }

    /// The deviation, widened where it rests on few measurements, so that the truth is within two
    /// of these about 19 times in 20.
    pub fn error(self) -> f64 {
        self.deviation.max(self.reach(1.9) / 2.0)
    }
}

#[cfg(test)]
mod tests {
    use super::Spread;

    #[test]
    fn a_difference_is_as_sure_as_the_spreads_that_make_most_of_it() {
        let freedom = 6.0;
        let [wide, narrow] = [1.0, 1e-3].map(|deviation| Spread { deviation, freedom });
        assert!((wide.with(wide).freedom - 12.0).abs() < 1e-3);
        assert!((wide.with(narrow).freedom - 6.0).abs() < 1e-3);
    }

    #[test]
    fn the_reach_is_near_the_tabulated_quantiles() {
        for (freedom, quantile) in [(2.0, 4.303), (4.0, 2.776), (10.0, 2.228), (100.0, 1.984)] {
            let deviation = 1.0;
            let ratio = Spread { deviation, freedom }.reach(1.96) / quantile;
            assert!((ratio - 1.0).abs() < 0.06, "{freedom}: {ratio}");
        }
    }
}
