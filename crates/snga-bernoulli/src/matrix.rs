use snga_core::{Error, Samples};

use crate::Bits;

/// A generation of samples: rows of packed bits, all of one width.
#[derive(Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BitMatrix {
    width: usize,
    pub(crate) words: Vec<u64>,
}

impl BitMatrix {
    /// No rows yet, of `width` bits each.
    pub fn new(width: usize) -> Self {
        Self {
            width,
            words: Vec::new(),
        }
    }

    /// The number of bits in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.words.len() / self.stride()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Row `index`.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Bits<'_>> {
        let start = index.checked_mul(self.stride())?;
        let words = self.words.get(start..)?.get(..self.stride())?;
        Some(Bits {
            words,
            len: self.width,
        })
    }

    /// Every row, in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Bits<'_>> + DoubleEndedIterator + Clone {
        self.words.chunks_exact(self.stride()).map(|words| Bits {
            words,
            len: self.width,
        })
    }

    /// Removes every row, and keeps the memory.
    pub fn clear(&mut self) {
        self.words.clear();
    }

    /// Adds a row.
    ///
    /// # Errors
    /// If the number of bits is not the width.
    pub fn push<I>(&mut self, bits: I) -> Result<(), Error>
    where
        I: IntoIterator<Item = bool, IntoIter: ExactSizeIterator>,
    {
        let mut bits = bits.into_iter();
        Error::check_length("bits", self.width, bits.len())?;
        for start in (0..self.width.max(1)).step_by(64) {
            let chunk = bits.by_ref().take(64.min(self.width - start)).enumerate();
            self.words
                .push(chunk.fold(0, |word, (place, bit)| word | u64::from(bit) << place));
        }
        Ok(())
    }

    /// Adds a row in the form of [`Bits::words`]. Bits past the width are dropped.
    ///
    /// # Errors
    /// If the number of words is not ⌈width / 64⌉.
    pub fn push_words(&mut self, words: &[u64]) -> Result<(), Error> {
        Error::check_length("words", self.stride(), words.len())?;
        let padding = self.stride() * 64 - self.width;
        self.words.extend_from_slice(words);
        if let Some(last) = self.words.last_mut() {
            *last &= u64::MAX.checked_shr(padding as u32).unwrap_or(0);
        }
        Ok(())
    }

    /// The number of words in a row.
    #[inline]
    pub(crate) fn stride(&self) -> usize {
        self.width.div_ceil(64).max(1)
    }

    pub(crate) fn reshape(&mut self, rows: usize, width: usize) {
        self.width = width;
        self.words.resize(rows * self.stride(), 0);
    }
}

impl Clone for BitMatrix {
    fn clone(&self) -> Self {
        Self {
            width: self.width,
            words: self.words.clone(),
        }
    }

    fn clone_from(&mut self, other: &Self) {
        self.width = other.width;
        self.words.clone_from(&other.words);
    }
}

impl Samples for BitMatrix {
    fn len(&self) -> usize {
        self.len()
    }
}
