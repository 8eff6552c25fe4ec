//! Scores on a scale that a Gaussian process can fit.
//!
//! Scores often crowd near the best and trail off far below it, where a penalty may lie too. So
//! the process is fitted to −ln(gap + offset), where the gap to the best score is in units of the
//! median gap, and the worse half is compressed by a second logarithm. A small offset magnifies the
//! differences among the best, and a large one leaves the better half as it is.

/// The offset before any data.
pub(crate) const OFFSET: f64 = 0.6;
/// The deviation of its logarithm.
const OFFSET_DOUBT: f64 = 1.3;
/// The second logarithm bends this far past the median.
const TAIL: f64 = 1.5;
/// No gap is taken to be more than this many times the next smaller. A penalty's size means nothing.
const JUMP: f64 = 8.0;
/// See [`Gaps::rounded`].
const ROUNDNESS: f64 = 1.3;
/// No residual counts as larger in a [`working_response`], so that one spike cannot ruin a fit.
const MAX_RESIDUAL: f64 = 2.0;

/// Each score's gap to the best, in units of the median of the distinct gaps.
pub(crate) struct Gaps {
    gaps: Vec<f64>,
    /// That median, in the unit of the scores.
    unit: f64,
}

pub(crate) struct Warped {
    pub values: Vec<f64>,
    /// −ln of the warp's slope at each, and of the offset's prior density. Added to the scores' own
    /// surprise, they compare one warp with another.
    pub flatness: Vec<f64>,
    pub oddness: f64,
}

impl Gaps {
    /// The values must be finite.
    pub fn of(values: &[f64]) -> Self {
        let best = values.iter().copied().fold(f64::MIN, f64::max);
        let gaps: Vec<f64> = values.iter().map(|v| 0.5 * best - 0.5 * v).collect();
        let mut levels: Vec<f64> = gaps.iter().copied().filter(|&gap| gap > 0.0).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let mut closed = vec![1.0; levels.len()];
        for index in 1..levels.len() {
            // Among the best few, any ratio may come by chance.
            let most = if index < 4 { JUMP * JUMP * JUMP } else { JUMP };
            let ratio = (levels[index] / levels[index - 1]).min(most);
            closed[index] = (closed[index - 1] * ratio).min(1e200);
        }
        let place = |gap| levels.binary_search_by(|level| level.total_cmp(gap));
        let relative = |place: usize| closed[place] / closed[(closed.len() - 1) / 2];
        let gaps = gaps
            .iter()
            .map(|gap| place(gap).map_or(0.0, relative))
            .collect();
        let unit = levels.get(levels.len().saturating_sub(1) / 2);
        let unit = unit.copied().unwrap_or(1.0);
        Self { gaps, unit }
    }

    /// Raised to a power a little above 1. The logarithm makes a spike of the best score, which a
    /// smooth process cannot fit, and this blunts it.
    pub fn rounded(mut self) -> Self {
        (self.gaps.iter_mut()).for_each(|gap| *gap = libm::pow(*gap, ROUNDNESS));
        self
    }

    pub fn warp(&self, offset: f64) -> Warped {
        let median = libm::log(1.0 + offset);
        // The slope at the best score is taken at the next, or it would reward an offset of 0.
        let next = self.gaps.iter().filter(|&&gap| gap > 0.0);
        let next = libm::log(next.fold(1.0, |least, gap| gap.min(least)) + offset);
        let z = libm::log(offset / OFFSET) / OFFSET_DOUBT;
        let unit = libm::log(self.unit);
        let pairs = self.gaps.iter().map(|gap| {
            let log = libm::log(gap + offset);
            if log <= median {
                return (-log, unit + log.max(next));
            }
            let excess = libm::log1p((log - median) / TAIL);
            (-median - TAIL * excess, unit + log + excess)
        });
        let (values, flatness) = pairs.unzip();
        Warped {
            values,
            flatness,
            oddness: 0.5 * z * z,
        }
    }
}

/// What to fit in place of a noisy warped `value`, given the `fitted` value at its point.
///
/// A fit to logarithms follows the median, and so favours points whose results scatter widely. The
/// mean is worse than the median by half the variance of the logarithms, so each value is lowered
/// by its squared residual. All of the square is taken, because a fit leans towards its own values
/// and the second logarithm shortens the tail, and both make the residuals too small.
pub(crate) fn working_response(value: f64, fitted: f64) -> f64 {
    let residual = (value - fitted).abs().min(MAX_RESIDUAL);
    value - residual * residual
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_warp_keeps_the_order_and_ignores_the_size_of_a_penalty() {
        let with = |penalty| [penalty, 0.0, 0.5, 1.0, 1.5, 1.5, 1.9, 2.0];
        for offset in [0.01, OFFSET, 50.0] {
            let scores = Gaps::of(&with(f64::MIN)).warp(offset).values;
            for (pair, warped) in with(f64::MIN).windows(2).zip(scores.windows(2)) {
                assert_eq!(pair[0].total_cmp(&pair[1]), warped[0].total_cmp(&warped[1]));
            }
            assert_eq!(scores, Gaps::of(&with(-100.0)).warp(offset).values);
        }
    }

    #[test]
    fn a_warp_ignores_the_unit_of_the_scores() {
        let warped = |unit: f64| Gaps::of(&[1.0, 2.0, 4.0, 8.0].map(|v| v * unit)).warp(OFFSET);
        for power in [-1000, 1000] {
            assert_eq!(warped(libm::scalbn(1.0, power)).values, warped(1.0).values);
        }
    }
}
