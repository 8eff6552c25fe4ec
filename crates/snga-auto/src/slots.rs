use std::ops::Range;

use snga_categorical::INACTIVE;

/// Numbers every choice of every variable, one variable after another.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Slots {
    /// Each variable's first slot, and then the number of slots.
    starts: Vec<usize>,
}

impl Slots {
    pub fn new(choice_counts: &[u16]) -> Self {
        let mut starts = vec![0];
        starts.extend(choice_counts.iter().scan(0, |end, &count| {
            *end += usize::from(count);
            Some(*end)
        }));
        Self { starts }
    }

    pub fn variables(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn len(&self) -> usize {
        self.starts[self.variables()]
    }

    /// M, the number of ways to change one variable of a point.
    pub fn moves(&self) -> usize {
        self.len() - self.variables()
    }

    #[inline]
    pub fn of(&self, variable: usize, choice: u16) -> usize {
        self.starts[variable] + usize::from(choice)
    }

    /// The inverse of [`of`](Self::of).
    pub fn locate(&self, slot: usize) -> (usize, u16) {
        let variable = self.starts.partition_point(|&start| start <= slot) - 1;
        (variable, (slot - self.starts[variable]) as u16)
    }

    #[inline]
    pub fn range(&self, variable: usize) -> Range<usize> {
        self.starts[variable]..self.starts[variable + 1]
    }

    #[inline]
    pub fn choices(&self, variable: usize) -> Range<u16> {
        0..self.range(variable).len() as u16
    }

    /// The slot of each active variable of a point.
    pub fn taken<'a>(&'a self, x: &'a [u16]) -> impl Iterator<Item = usize> + 'a {
        active(x).map(|(variable, choice)| self.of(variable, choice))
    }
}

/// Each variable that counts in a point, with its choice.
pub(crate) fn active(x: &[u16]) -> impl Iterator<Item = (usize, u16)> + '_ {
    x.iter()
        .copied()
        .enumerate()
        .filter(|&(_, choice)| choice != INACTIVE)
}

/// Maps a gain into (−1, 1), with `scale` at ½, so that no outlier can swamp a sum.
#[inline]
pub(crate) fn squash(gain: f64, scale: f64) -> f64 {
    gain / (gain.abs() + scale + f64::MIN_POSITIVE)
}

/// How welcome a choice with this gain is to a repair, from 0 to 1.
pub(crate) fn preference(gain: f64, scale: f64) -> f64 {
    const SHARPNESS: f64 = 16.0;
    1.0 / (1.0 + libm::exp(-SHARPNESS * squash(gain, scale)))
}
