//! Between indices that are 0 or 1 and packed words, eight at a time.

/// Times eight bytes that are each 0 or 1, it gathers them in the top byte.
const GATHER: u64 = 0x0102_0408_1020_4080;

/// The bits of every byte.
static SPREAD: [[u16; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut cell = 0;
    while cell < 256 * 8 {
        table[cell / 8][cell % 8] = ((cell / 8) >> (cell % 8)) as u16 & 1;
        cell += 1;
    }
    table
};

/// Appends ⌈`x.len()` / 64⌉ words, in which bit k % 64 of word k / 64 is `x[k]`.
pub fn pack(x: &[u16], words: &mut Vec<u64>) {
    let (whole, rest) = x.as_chunks::<64>();
    words.extend(whole.iter().map(pack_word));
    if !rest.is_empty() {
        let mut padded = [0; 64];
        padded[..rest.len()].copy_from_slice(rest);
        words.push(pack_word(&padded));
    }
}

#[inline]
fn pack_word(x: &[u16; 64]) -> u64 {
    let mut bytes = [0; 64];
    for (byte, &index) in bytes.iter_mut().zip(x) {
        *byte = index as u8 & 1;
    }
    let groups = bytes.as_chunks::<8>().0.iter().rev();
    groups.fold(0, |word, &group| {
        word << 8 | u64::from_le_bytes(group).wrapping_mul(GATHER) >> 56
    })
}

/// The inverse of [`pack`].
pub fn unpack(words: &[u64], x: &mut [u16]) {
    let (whole, rest) = x.as_chunks_mut::<64>();
    for (chunk, &word) in whole.iter_mut().zip(words) {
        unpack_word(word, chunk);
    }
    if let Some(&word) = words.get(whole.len()) {
        let mut padded = [0; 64];
        unpack_word(word, &mut padded);
        rest.copy_from_slice(&padded[..rest.len()]);
    }
}

#[inline]
fn unpack_word(word: u64, x: &mut [u16; 64]) {
    for (group, byte) in x.as_chunks_mut::<8>().0.iter_mut().zip(word.to_le_bytes()) {
        *group = SPREAD[usize::from(byte)];
    }
}
