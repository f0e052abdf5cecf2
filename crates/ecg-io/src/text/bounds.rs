//! The places in a chunk of text at which a cell may begin.

use multiversion::multiversion;

use super::short_number::EACH_BYTE;

const WORD_BITS: usize = 64;
/// Offsets are written this many at a time, before they are counted. That is quicker than a loop
/// whose length cannot be foreseen.
const WRITTEN_AT_ONCE: usize = 12;
const MOST_WRITTEN: usize = WORD_BITS.next_multiple_of(WRITTEN_AT_ONCE);

/// It keeps only memory.
#[derive(Debug, Default)]
pub(super) struct Bounds {
    /// A bit for each byte of the text.
    marks: Vec<u8>,
    offsets: Vec<u32>,
}

impl Bounds {
    /// Lists 0, and the offset after each separator, quote and control character.
    pub(super) fn find(&mut self, text: &[u8], separator: u8) -> &[u32] {
        let (eights, rest) = text.as_chunks();
        let mut last = [b'0'; 8];
        last[..rest.len()].copy_from_slice(rest);
        self.marks.resize((eights.len() + 1).next_multiple_of(8), 0);
        mark(eights, separator, &mut self.marks);
        self.marks[eights.len()..].fill(0);
        self.marks[eights.len()] = marks_of(last, separator);
        let count = list(self.marks.as_chunks().0, &mut self.offsets);
        &self.offsets[..count]
    }
}

#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn mark(eights: &[[u8; 8]], separator: u8, marks: &mut [u8]) {
    marks.iter_mut().zip(eights).for_each(|(marks, &bytes)| *marks = marks_of(bytes, separator));
}

/// A bit for each byte that is the separator, a quote or a control character.
#[inline(always)]
fn marks_of(bytes: [u8; 8], separator: u8) -> u8 {
    let word = u64::from_le_bytes(bytes);
    let ascii = word & (0x7f * EACH_BYTE);
    // Each sum carries into a byte's high bit if the byte is of no interest for that reason.
    let differs_from = |byte: u8| (ascii ^ (u64::from(byte) * EACH_BYTE)) + 0x7f * EACH_BYTE;
    let is_printed = ascii + u64::from(0x80 - b' ') * EACH_BYTE;
    let others =
        word | (is_printed & differs_from(separator) & differs_from(b'"') & differs_from(b'\''));
    let ones = (!others >> 7) & EACH_BYTE;
    let twos = ones | ones >> 7;
    let fours = twos | twos >> 14;
    (fours | fours >> 28) as u8
}

/// Writes 0 and the number of each bit that is set, counted from 1, and gives how many that makes.
#[multiversion(targets("x86_64+avx2+bmi1+popcnt"))]
fn list(words: &[[u8; 8]], offsets: &mut Vec<u32>) -> usize {
    let mut count = 1;
    for (&word, first) in words.iter().zip((1..).step_by(WORD_BITS)) {
        if offsets.len() < count + MOST_WRITTEN {
            offsets.resize(2 * (count + MOST_WRITTEN), 0);
        }
        let mut bits = u64::from_le_bytes(word);
        let found = bits.count_ones() as usize;
        for some in offsets[count..][..MOST_WRITTEN].as_chunks_mut::<WRITTEN_AT_ONCE>().0 {
            for offset in some {
                *offset = first + bits.trailing_zeros();
                bits &= bits.wrapping_sub(1);
                // Or the optimiser would count the zeros in vectors, which is far slower.
                std::hint::black_box(());
            }
            if bits == 0 {
                break;
            }
        }
        count += found;
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bounds_are_those_of_a_plain_search() {
        let mut bounds = Bounds::default();
        let scattered = (0..5000_u32).map(|at| (at * at / 7) as u8);
        let text: Vec<u8> = scattered.chain([b','; 200]).chain([b'1'; 200]).collect();
        for len in [text.len(), 0, 1, 63, 64, 65, 5150] {
            let marked = (1..)
                .zip(&text[..len])
                .filter(|&(_, &byte)| byte < b' ' || b",\"'".contains(&byte));
            let plain: Vec<u32> = [0].into_iter().chain(marked.map(|(after, _)| after)).collect();
            assert_eq!(bounds.find(&text[..len], b','), plain);
        }
    }
}
