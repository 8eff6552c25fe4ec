use std::fmt;

/// One sample: a borrowed string of packed bits. It prints as `0110…`, first variable first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bits<'a> {
    pub(crate) words: &'a [u64],
    pub(crate) len: usize,
}

impl<'a> Bits<'a> {
    /// The number of bits.
    #[inline]
    pub fn len(self) -> usize {
        self.len
    }

    /// Whether there are no bits.
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// Bit `index`, or `false` past the end.
    #[inline]
    pub fn get(self, index: usize) -> bool {
        self.words
            .get(index / 64)
            .is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    /// Every bit, in order.
    pub fn iter(self) -> impl ExactSizeIterator<Item = bool> + DoubleEndedIterator + Clone + 'a {
        (0..self.len).map(move |index| self.get(index))
    }

    /// The number of ones.
    #[inline]
    pub fn count_ones(self) -> usize {
        crate::kernels::count_ones(self.words)
    }

    /// The packed form: bit k is bit k % 64 of word k / 64, and bits past the end are 0.
    #[inline]
    pub fn words(self) -> &'a [u64] {
        self.words
    }
}

impl fmt::Display for Bits<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter()
            .try_for_each(|bit| formatter.write_str(if bit { "1" } else { "0" }))
    }
}
