//! Every point that has an id, packed, with a quick test of whether one is among them.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use snga_categorical::packing;

#[derive(Debug)]
pub(crate) struct Points {
    dimension: usize,
    /// The bits that each variable takes. `None` when one is enough for every variable.
    widths: Option<Vec<u8>>,
    /// The words that each point takes.
    stride: usize,
    words: Vec<u64>,
    distinct: HashTable<Distinct>,
    hasher: DefaultHashBuilder,
}

#[derive(Debug)]
struct Distinct {
    /// Kept so that growing the table does not read every point again.
    hash: u64,
    id: u64,
    /// How many ids that are not released have this point.
    holders: u64,
}

impl Points {
    pub fn new(choice_counts: &[u16]) -> Self {
        let width = |&count: &u16| (u16::BITS - (count - 1).leading_zeros()) as u8;
        let widths: Option<Vec<u8>> = choice_counts
            .iter()
            .any(|&count| count > 2)
            .then(|| choice_counts.iter().map(width).collect());
        let dimension = choice_counts.len();
        let bits = widths.as_ref().map_or(dimension, |widths| {
            widths.iter().map(|&w| usize::from(w)).sum()
        });
        Self {
            dimension,
            widths,
            stride: bits.div_ceil(64),
            words: Vec::new(),
            distinct: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }

    /// Stores the point of the next id.
    pub fn push(&mut self, x: &[u16]) {
        let id = (self.words.len() / self.stride) as u64;
        pack(self.widths.as_deref(), x, &mut self.words);
        *self.holders(id) += 1;
    }

    /// Makes the point of `id` count as unseen, unless another id has it too.
    pub fn release(&mut self, id: u64) {
        *self.holders(id) -= 1;
    }

    fn holders(&mut self, id: u64) -> &mut u64 {
        let packed = |id| &self.words[id as usize * self.stride..][..self.stride];
        let hash = self.hasher.hash_one(packed(id));
        let same = |other: &Distinct| other.hash == hash && packed(other.id) == packed(id);
        let entry = self.distinct.entry(hash, same, |other| other.hash);
        &mut entry
            .or_insert(Distinct {
                hash,
                id,
                holders: 0,
            })
            .into_mut()
            .holders
    }

    pub fn contains(&self, x: &[u16]) -> bool {
        let mut words = Vec::with_capacity(self.stride);
        pack(self.widths.as_deref(), x, &mut words);
        let hash = self.hasher.hash_one(&words[..]);
        let same = |other: &Distinct| other.hash == hash && self.packed(other.id) == words;
        self.distinct
            .find(hash, same)
            .is_some_and(|found| found.holders > 0)
    }

    pub fn get(&self, id: u64) -> Vec<u16> {
        let mut x = vec![0; self.dimension];
        let words = self.packed(id);
        let Some(widths) = &self.widths else {
            packing::unpack(words, &mut x);
            return x;
        };
        let (mut words, mut buffer, mut filled) = (words.iter(), 0_u128, 0);
        for (index, &width) in x.iter_mut().zip(widths) {
            if filled < width {
                buffer |= u128::from(*words.next().unwrap_or(&0)) << filled;
                filled += 64;
            }
            *index = (buffer as u32 & ((1 << width) - 1)) as u16;
            buffer >>= width;
            filled -= width;
        }
        x
    }

    fn packed(&self, id: u64) -> &[u64] {
        &self.words[id as usize * self.stride..][..self.stride]
    }
}

fn pack(widths: Option<&[u8]>, x: &[u16], words: &mut Vec<u64>) {
    let Some(widths) = widths else {
        return packing::pack(x, words);
    };
    let (mut buffer, mut filled) = (0_u128, 0);
    for (&index, &width) in x.iter().zip(widths) {
        buffer |= u128::from(index) << filled;
        filled += width;
        if filled >= 64 {
            words.push(buffer as u64);
            buffer >>= 64;
            filled -= 64;
        }
    }
    if filled > 0 {
        words.push(buffer as u64);
    }
}
