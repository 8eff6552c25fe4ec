//! Wrappers that change where a function's variables are.

use snga_bernoulli::{BitMatrix, Bits};
use snga_core::Random;

use crate::Function;

/// Apart from the algorithms' streams, so that a trial can use one seed for both.
const STREAM: u64 = 102;

/// Packs `words` as the only row of `buffer`. Words that do not fit it leave `fallback`.
fn only_row<'a>(buffer: &'a mut BitMatrix, words: &[u64], fallback: Bits<'a>) -> Bits<'a> {
    buffer.clear();
    buffer
        .push_words(words)
        .ok()
        .and_then(|()| buffer.get(0))
        .unwrap_or(fallback)
}

/// A function with its variables permuted and a random half of them flipped, so that neither
/// order nor ones help a search.
#[derive(Clone, Debug)]
pub struct Shifted<F> {
    inner: F,
    /// For each inner variable, the outer one that it reads.
    sources: Vec<usize>,
    flips: Vec<u64>,
    words: Vec<u64>,
    buffer: BitMatrix,
}

impl<F: Function> Shifted<F> {
    /// The permutation and the XOR mask are drawn from `seed`.
    pub fn new(inner: F, seed: u64) -> Self {
        let mut random = Random::new(seed, STREAM);
        let mut sources: Vec<usize> = (0..inner.dimension()).collect();
        random.shuffle(&mut sources);
        let flips = sources
            .chunks(64)
            .map(|_| (0..64).fold(0, |word, _| word << 1 | random.below(2) as u64))
            .collect();
        Self {
            buffer: BitMatrix::new(inner.dimension()),
            inner,
            sources,
            flips,
            words: Vec::new(),
        }
    }

    fn with_inner<T>(&mut self, x: Bits<'_>, call: impl FnOnce(&mut F, Bits<'_>) -> T) -> T {
        self.words.clear();
        self.words.extend(
            self.sources
                .chunks(64)
                .zip(&self.flips)
                .map(|(sources, flips)| {
                    flips
                        ^ sources
                            .iter()
                            .rev()
                            .fold(0, |word, &source| word << 1 | u64::from(x.get(source)))
                }),
        );
        call(&mut self.inner, only_row(&mut self.buffer, &self.words, x))
    }
}

/// A function followed by variables that have no effect. Wrap it in [`Shifted`] to scatter them.
#[derive(Clone, Debug)]
pub struct Irrelevant<F> {
    inner: F,
    extra: usize,
    buffer: BitMatrix,
}

impl<F: Function> Irrelevant<F> {
    /// Adds `extra` variables.
    pub fn new(inner: F, extra: usize) -> Self {
        Self {
            buffer: BitMatrix::new(inner.dimension()),
            inner,
            extra,
        }
    }

    fn with_inner<T>(&mut self, x: Bits<'_>, call: impl FnOnce(&mut F, Bits<'_>) -> T) -> T {
        let words = x
            .words()
            .get(..self.inner.dimension().div_ceil(64))
            .unwrap_or_default();
        call(&mut self.inner, only_row(&mut self.buffer, words, x))
    }
}

macro_rules! forward_to_inner {
    ($wrapper:ident, $dimension:expr) => {
        impl<F: Function> Function for $wrapper<F> {
            type Score = F::Score;

            fn dimension(&self) -> usize {
                $dimension(self)
            }

            fn evaluate(&mut self, x: Bits<'_>) -> F::Score {
                self.with_inner(x, |inner, x| inner.evaluate(x))
            }

            fn is_optimal(&mut self, x: Bits<'_>) -> bool {
                self.with_inner(x, |inner, x| inner.is_optimal(x))
            }
        }
    };
}

forward_to_inner!(Shifted, |this: &Self| this.inner.dimension());
forward_to_inner!(Irrelevant, |this: &Self| this
    .inner
    .dimension()
    .saturating_add(this.extra));
