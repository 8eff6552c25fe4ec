//! The point of every trial, packed, with a quick way from a point to its trial.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use snga_categorical::packing;
use snga_space::{RawPoint, Space};

use super::TrialId;

#[derive(Clone, Debug)]
pub(crate) struct Points {
    dimension: usize,
    /// For each word of indices, those that it holds. `None` when every variable takes one bit.
    layout: Option<Vec<Vec<Field>>>,
    /// The words that a point's indices take. Its numbers follow them.
    index_words: usize,
    /// The words that each point takes.
    stride: usize,
    words: Vec<u64>,
    distinct: HashTable<Distinct>,
    hasher: DefaultHashBuilder,
}

/// Where in its word an index lies.
#[derive(Clone, Debug)]
struct Field {
    shift: u16,
    mask: u16,
}

fn lay_out(choice_counts: &[u16]) -> Vec<Vec<Field>> {
    let (mut layout, mut word, mut filled) = (Vec::new(), Vec::new(), 0);
    for count in choice_counts {
        let width = (u16::BITS - (count - 1).leading_zeros()) as u16;
        if filled + width > 64 {
            layout.push(std::mem::take(&mut word));
            filled = 0;
        }
        word.push(Field {
            // A constant may follow a full word.
            shift: filled % 64,
            mask: ((1_u32 << width) - 1) as u16,
        });
        filled += width;
    }
    layout.push(word);
    layout
}

#[derive(Clone, Debug)]
struct Distinct {
    /// Kept so that growing the table does not read every point again.
    hash: u32,
    id: TrialId,
}

impl Points {
    pub fn new(space: &Space) -> Self {
        let choice_counts = space.choice_counts();
        let has_wide = choice_counts.iter().any(|&count| count > 2);
        let layout = has_wide.then(|| lay_out(choice_counts));
        let dimension = choice_counts.len();
        let index_words = layout.as_ref().map_or(dimension.div_ceil(64), Vec::len);
        Self {
            dimension,
            layout,
            index_words,
            stride: index_words + space.ranges().len(),
            words: Vec::new(),
            distinct: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.distinct.len()
    }

    /// The trial that has this point. A new point gets the next one.
    pub fn intern(&mut self, point: &RawPoint) -> TrialId {
        let (start, id) = (self.words.len(), TrialId(self.len() as u32));
        self.words.resize(start + self.stride, 0);
        pack(self.layout.as_deref(), point, &mut self.words[start..]);
        let words = &self.words[start..];
        let hash = self.hasher.hash_one(words) as u32;
        if let Some(known) = self.look_up(hash, words) {
            self.words.truncate(start);
            return known;
        }
        let rehash = |other: &Distinct| widen(other.hash);
        (self.distinct).insert_unique(widen(hash), Distinct { hash, id }, rehash);
        id
    }

    pub fn find(&self, point: &RawPoint) -> Option<TrialId> {
        packing::with_words(self.stride, |words| {
            pack(self.layout.as_deref(), point, words);
            self.look_up(self.hasher.hash_one(&*words) as u32, words)
        })
    }

    fn look_up(&self, hash: u32, words: &[u64]) -> Option<TrialId> {
        let same = |other: &Distinct| other.hash == hash && self.packed(other.id) == words;
        Some(self.distinct.find(widen(hash), same)?.id)
    }

    /// Replaces the contents of `point` with the point of `id`.
    pub fn read(&self, id: TrialId, point: &mut RawPoint) {
        let (words, numbers) = self.packed(id).split_at(self.index_words);
        point.numbers.clear();
        point.numbers.extend(numbers.iter().copied());
        let x = &mut point.x;
        x.resize(self.dimension, 0);
        let Some(layout) = &self.layout else {
            return packing::unpack(words, x);
        };
        let mut rest = &mut x[..];
        for (word, fields) in words.iter().zip(layout) {
            let indices;
            (indices, rest) = rest.split_at_mut(fields.len());
            for (index, field) in indices.iter_mut().zip(fields) {
                *index = (word >> field.shift) as u16 & field.mask;
            }
        }
    }

    fn packed(&self, id: TrialId) -> &[u64] {
        &self.words[id.0 as usize * self.stride..][..self.stride]
    }
}

/// The table reads both ends of a 64-bit hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

fn pack(layout: Option<&[Vec<Field>]>, point: &RawPoint, words: &mut [u64]) {
    let (x, numbers) = (&point.x[..], &point.numbers);
    let (words, tail) = words.split_at_mut(words.len() - numbers.len());
    if !numbers.is_empty() {
        tail.copy_from_slice(numbers);
    }
    let Some(layout) = layout else {
        packing::pack(x, words);
        return;
    };
    let mut rest = x;
    for (word, fields) in words.iter_mut().zip(layout) {
        let indices;
        (indices, rest) = rest.split_at(fields.len());
        let placed = indices.iter().zip(fields);
        *word = placed.fold(0, |word, (&index, field)| {
            word | u64::from(index) << field.shift
        });
    }
}

#[cfg(test)]
mod tests {
    use snga_core::Random;

    use super::*;

    #[test]
    fn a_point_is_read_and_found_as_it_was_stored() {
        let random = &mut Random::new(1, 0);
        for sizes in [&[2][..], &[1, 2], &[1, 256], &[1, 2, 3, 5, 1000, 60_000]] {
            for dimension in 1..140 {
                let size = |_| sizes[random.below(sizes.len())];
                let counts: Vec<usize> = (0..dimension).map(size).collect();
                let mut points = Points::new(&Space::categorical(&counts).unwrap());
                let mut stored = Vec::new();
                for _ in 0..4 {
                    let index = |&count: &usize| random.below(count) as u16;
                    let (x, numbers) = (counts.iter().map(index).collect(), Vec::new());
                    let (point, mut read) = (RawPoint { x, numbers }, RawPoint::default());
                    let known = stored.iter().position(|other| *other == point);
                    assert_eq!(points.find(&point).map(|id| id.0 as usize), known);
                    let id = points.intern(&point);
                    assert_eq!(id.0 as usize, known.unwrap_or(stored.len()));
                    points.read(id, &mut read);
                    assert_eq!((&read, points.find(&point)), (&point, Some(id)));
                    stored.extend(known.is_none().then_some(point));
                }
            }
        }
    }
}
