//! The loops over packed bits, generic in the instruction set.
//!
//! Each works on one word (64 variables, eight vectors) at a time and adds in a fixed order, so the
//! vector width never shows in a result.

use fearless_simd::{Level, dispatch, f64x8, mask64x8, prelude::*, u8x64};
use rand::Rng;
use snga_core::{Random, vector};

use crate::BitMatrix;

/// The words of a row that are drawn with one call to the generator.
const DRAW_WORDS: usize = 16;
/// The rows whose running sums [`row_dots`] keeps at once.
const DOT_ROWS: usize = 32;

#[inline]
pub(crate) fn count_ones(words: &[u64]) -> usize {
    dispatch!(Level::new(), _ => words.iter().map(|word| word.count_ones() as usize).sum())
}

/// A byte t with t ≤ 256 p ≤ t + 1.
#[inline(always)]
pub(crate) fn threshold(probability: f64) -> u8 {
    // Adding 1 puts ⌊256 p⌋ in the top byte of the fraction. A cast would not vectorise.
    let below_one = if probability < 0.999 {
        probability
    } else {
        0.999
    };
    ((below_one + 1.0).to_bits() >> 44) as u8
}

/// Draws rows with one random byte a variable. A byte that equals its threshold (1 in 256) is
/// settled by 32 more bits, so each probability is right to 2⁻⁴⁰.
#[inline(always)]
pub(crate) fn sample<S: Simd>(
    simd: S,
    theta: &[f64],
    thresholds: &[u8],
    random: &mut Random,
    rows: &mut [u64],
) {
    let thresholds = thresholds.as_chunks::<64>().0;
    let mut bytes = [[0u8; 64]; DRAW_WORDS];
    let mut ties = [0u64; DRAW_WORDS];
    for row in rows.chunks_exact_mut(thresholds.len()) {
        for (block, (words, limits)) in row
            .chunks_mut(DRAW_WORDS)
            .zip(thresholds.chunks(DRAW_WORDS))
            .enumerate()
        {
            random.fill_bytes(bytes[..words.len()].as_flattened_mut());
            // Ties are gathered first and settled in one loop, which spares a branch on every word.
            let mut tied_words = 0u32;
            for (index, ((word, limit), drawn)) in
                words.iter_mut().zip(limits).zip(&bytes).enumerate()
            {
                let (drawn, limit) = (
                    u8x64::from_slice(simd, drawn),
                    u8x64::from_slice(simd, limit),
                );
                *word = drawn.simd_lt(limit).to_bitmask();
                ties[index] = drawn.simd_eq(limit).to_bitmask();
                tied_words |= u32::from(ties[index] != 0) << index;
            }
            while tied_words != 0 {
                let index = tied_words.trailing_zeros() as usize;
                let place = ties[index].trailing_zeros() as usize;
                ties[index] &= ties[index] - 1;
                tied_words ^= u32::from(ties[index] == 0) << index;
                let probability = theta
                    .get((block * DRAW_WORDS + index) * 64 + place)
                    .unwrap_or(&0.0);
                words[index] |=
                    u64::from(wins_tie(*probability, limits[index][place], random)) << place;
            }
        }
    }
}

#[inline(always)]
fn wins_tie(probability: f64, threshold: u8, random: &mut Random) -> bool {
    f64::from(random.next_u32())
        < (probability * 256.0 - f64::from(threshold)) * (1u64 << 32) as f64
}

/// `sum` + `addend` in the lanes that byte `part` of `word` selects.
#[inline(always)]
fn add_where<S: Simd>(
    simd: S,
    sum: f64x8<S>,
    addend: f64x8<S>,
    word: u64,
    part: usize,
) -> f64x8<S> {
    mask64x8::from_bitmask(simd, word >> (8 * part)).select(sum + addend, sum)
}

/// `out` ← Σᵢ `weights[i]` · rowᵢ.
#[inline(always)]
pub(crate) fn weighted_sum<S: Simd>(simd: S, rows: &BitMatrix, weights: &[f64], out: &mut [f64]) {
    let stride = rows.stride();
    for (column, out) in out.chunks_mut(64).take(stride).enumerate() {
        let mut sums = [f64x8::splat(simd, 0.0); 8];
        for (row, &weight) in rows.words.chunks_exact(stride).zip(weights) {
            let (word, weight) = (row[column], f64x8::splat(simd, weight));
            for (part, sum) in sums.iter_mut().enumerate() {
                *sum = add_where(simd, *sum, weight, word, part);
            }
        }
        let mut padded = [0.0; 64];
        let whole = out.len() == 64;
        let target = if whole { &mut *out } else { &mut padded };
        for (sum, target) in sums.iter().zip(target.as_chunks_mut::<8>().0) {
            sum.store_slice(target);
        }
        if !whole {
            out.copy_from_slice(&padded[..out.len()]);
        }
    }
}

/// `out[i]` ← rowᵢ · `vector`. The vector is read once for every [`DOT_ROWS`] rows.
#[inline(always)]
pub(crate) fn row_dots<S: Simd>(simd: S, rows: &BitMatrix, vector: &[f64], out: &mut [f64]) {
    let stride = rows.stride();
    let (whole, rest) = vector.as_chunks::<64>();
    let mut padded = [0.0; 64];
    padded[..rest.len()].copy_from_slice(rest);
    for (block, out) in rows
        .words
        .chunks(stride.saturating_mul(DOT_ROWS))
        .zip(out.chunks_mut(DOT_ROWS))
    {
        let mut sums = [f64x8::splat(simd, 0.0); DOT_ROWS];
        for column in 0..stride.min(whole.len() + 1) {
            let values = whole.get(column).unwrap_or(&padded);
            let mut parts = [f64x8::splat(simd, 0.0); 8];
            for (part, values) in parts.iter_mut().zip(values.as_chunks::<8>().0) {
                *part = f64x8::from_slice(simd, values);
            }
            for (row, sum) in block.chunks_exact(stride).zip(&mut sums) {
                let (word, mut running) = (row[column], *sum);
                for (part, &values) in parts.iter().enumerate() {
                    running = add_where(simd, running, values, word, part);
                }
                *sum = running;
            }
        }
        for (out, sum) in out.iter_mut().zip(&sums) {
            *out = vector::fold(sum.to_array());
        }
    }
}

#[cfg(test)]
mod tests;
