//! Reads many numbers of up to 16 bytes at once. Nothing branches on a digit, so it vectorises.

use multiversion::multiversion;

use super::number::Notation;

/// The cells that are read together.
pub(super) const TILE_CELLS: usize = 64;
pub(super) const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// The ends of some cells.
pub(super) struct Tile {
    lens: [u32; TILE_CELLS],
    /// The last eight bytes up to each cell's end, and the eight before those.
    last: [u64; TILE_CELLS],
    before: [u64; TILE_CELLS],
}

impl Tile {
    pub(super) const EMPTY: Self =
        Self { lens: [0; TILE_CELLS], last: [0; TILE_CELLS], before: [0; TILE_CELLS] };

    /// Takes the cells of `text` whose start and end `cells` gives. One that ends within the first
    /// 16 bytes is left out.
    #[inline(always)]
    pub(super) fn fill(&mut self, text: &[u8], cells: impl Iterator<Item = (u32, u32)>) {
        let Some(last_start) = text.len().checked_sub(16) else { return self.lens.fill(0) };
        for (index, (start, end)) in (0..TILE_CELLS).zip(cells) {
            let first = (end as usize).wrapping_sub(16);
            self.lens[index] = 0;
            if first <= last_start {
                let words = text[first..first + 16].as_chunks().0;
                self.before[index] = u64::from_le_bytes(words[0]);
                self.last[index] = u64::from_le_bytes(words[1]);
                self.lens[index] = end - start;
            }
        }
    }
}

/// What [`Notation::parse`] gives for each cell that is a sign, some digits and at most one decimal
/// mark ahead of the last of them. Any other cell is `NaN`, which says nothing about it.
#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512dq", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
pub(super) fn parse_short(tile: &Tile, notation: Notation, numbers: &mut [f64; TILE_CELLS]) {
    let mark = Mark::of(notation);
    if tile.lens.iter().fold(0, |bits, len| bits | len.saturating_sub(1)) < 8 {
        for (at, number) in numbers.iter_mut().enumerate() {
            *number = of_one_word(tile.last[at], tile.lens[at].into(), mark);
        }
    } else {
        for (at, number) in numbers.iter_mut().enumerate() {
            *number = of_two_words(tile.before[at], tile.last[at], tile.lens[at].into(), mark);
        }
    }
}

#[inline(always)]
fn of_one_word(last: u64, len: u64, mark: Mark) -> f64 {
    let is_negative = first_byte(last, len) == u64::from(b'-');
    let len = len.wrapping_sub(u64::from(is_negative));
    let digits = Digits::of(last, len, mark);
    let is_number = digits.are_sound & digits.end_in_digit & (len.wrapping_sub(1) < 8);
    signed(digits.value / scale(digits.mark), is_negative, is_number)
}

#[inline(always)]
fn of_two_words(before: u64, last: u64, len: u64, mark: Mark) -> f64 {
    let is_negative = first_byte(if len > 8 { before } else { last }, len) == u64::from(b'-');
    let is_short = len <= 16;
    let len = len.wrapping_sub(u64::from(is_negative));
    let high = Digits::of(before, len.saturating_sub(8), mark);
    let low = Digits::of(last, len.min(8), mark);
    let is_sound = high.are_sound & low.are_sound & ((high.mark == 0) | (low.mark == 0));
    let is_number = is_sound & low.end_in_digit & is_short & (len.wrapping_sub(1) < 16);
    // The products are exact, so the sum is rounded once, as a whole number would be.
    let value = high.value * if low.mark == 0 { 1e8 } else { 1e7 } + low.value;
    let scale = scale(high.mark | low.mark) * if high.mark == 0 { 1.0 } else { 1e8 };
    signed(value / scale, is_negative, is_number)
}

/// The first of a cell's `len` bytes, which lies in `word`.
#[inline(always)]
fn first_byte(word: u64, len: u64) -> u64 {
    (word >> (8 * (len.wrapping_neg() % 8))) & 0xff
}

#[inline(always)]
fn signed(size: f64, is_negative: bool, is_number: bool) -> f64 {
    let number = if is_negative { -size } else { size };
    if is_number { number } else { f64::NAN }
}

/// A byte is a decimal mark if it equals `byte` in all but the `free_bits`. Both fill a word.
#[derive(Clone, Copy)]
struct Mark {
    byte: u64,
    free_bits: u64,
}

impl Mark {
    fn of(notation: Notation) -> Self {
        let differing = b'.' ^ b',';
        let (byte, free_bits) = match notation {
            Notation::Either => (b'.', differing),
            Notation::GroupedBy(group) => (group ^ differing, 0),
        };
        Self { byte: u64::from(byte) * EACH_BYTE, free_bits: u64::from(free_bits) * EACH_BYTE }
    }
}

struct Digits {
    /// As if there were no decimal mark.
    value: f64,
    /// The lowest bit of the mark's byte, or 0.
    mark: u64,
    /// Whether there is nothing but digits and at most one mark.
    are_sound: bool,
    end_in_digit: bool,
}

impl Digits {
    /// The last 0 to 8 bytes of `word`.
    #[inline(always)]
    fn of(word: u64, len: u64, mark: Mark) -> Self {
        let kept = if len < 8 { !(u64::MAX >> (8 * (len % 8))) } else { u64::MAX };
        let digits = (word ^ (u64::from(b'0') * EACH_BYTE)) & kept;
        // The lowest bit of each byte that is no digit. Adding 118 takes any above 9 past 127.
        let others = ((digits.wrapping_add(118 * EACH_BYTE) | digits) >> 7) & EACH_BYTE;
        let not_marks = (word ^ mark.byte) & !mark.free_bits & (others << 8).wrapping_sub(others);
        let up_to_mark = (others << 8).wrapping_sub(u64::from(others != 0));
        Self {
            value: decimal((digits & !up_to_mark) | ((digits << 8) & up_to_mark)),
            mark: others,
            are_sound: not_marks | (others & others.wrapping_sub(1)) == 0,
            end_in_digit: others >> 56 == 0,
        }
    }
}

/// Ten to the power of the number of bytes after a [mark](Digits::mark); 1 without one.
#[inline(always)]
fn scale(mark: u64) -> f64 {
    let factor = |bytes: u64, factor: f64| if mark & bytes == 0 { 1.0 } else { factor };
    factor(0x00ff_00ff_00ff_00ff, 1e1)
        * factor(0x0000_ffff_0000_ffff, 1e2)
        * factor(0xffff_ffff, 1e4)
}

/// The number that has a digit in each byte, the first in the lowest.
#[inline(always)]
fn decimal(digits: u64) -> f64 {
    /// The lowest bits of this float count ones.
    const TWO_TO_52: f64 = (1_u64 << 52) as f64;
    let pairs = digits.wrapping_mul(10).wrapping_add(digits >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100).wrapping_add(pairs >> 16) & 0x0000_ffff_0000_ffff;
    let eight = (fours & 0xffff) * 10_000 + (fours >> 32);
    f64::from_bits(TWO_TO_52.to_bits() | eight) - TWO_TO_52
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::string::bytes_regex;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    /// The bits of a cell's number, which must be the same beside a short cell and a long one.
    fn short(notation: Notation, before: &[u8], cell: &[u8]) -> Option<u64> {
        let text = [before, cell].concat();
        let [alone, beside_long] = [0, 12].map(|other_len| {
            let (mut tile, mut numbers) = (Tile::EMPTY, [0.0; TILE_CELLS]);
            tile.fill(&text, [(before.len() as u32, text.len() as u32)].into_iter());
            tile.lens[1] = other_len;
            parse_short(&tile, notation, &mut numbers);
            Some(numbers[0]).filter(|number| !number.is_nan()).map(f64::to_bits)
        });
        assert_eq!(alone, beside_long);
        alone
    }

    proptest! {
        #![proptest_config(Config {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::with_cases(10_000)
        })]

        #[test]
        fn every_short_number_is_read_as_the_standard_library_reads_it(
            (sign, digits, mark) in ("-?", "[0-9]{1,14}", 0..20_usize),
            before in any::<[u8; 16]>(),
        ) {
            let (whole, decimals) = digits.split_at(mark.min(digits.len()));
            let cell = format!("{sign}{whole}{}{decimals}", if decimals.is_empty() { "" } else { "." });
            let exact = cell.parse::<f64>().unwrap().to_bits();
            prop_assert_eq!(short(Notation::Either, &before, cell.as_bytes()), Some(exact));
        }

        #[test]
        fn whatever_it_reads_the_plain_parser_reads_alike(
            cell in bytes_regex("-?[0-9]{0,9}((?s-u:.)|[-.,/:e ]){0,2}[0-9]{0,9}").unwrap(),
            before in vec(any::<u8>(), 0..24),
        ) {
            for notation in [Notation::Either, Notation::GroupedBy(b','), Notation::GroupedBy(b'.')] {
                if let Some(bits) = short(notation, &before, &cell) {
                    prop_assert_eq!(notation.parse(&cell).map(f64::to_bits), Some(bits));
                }
            }
        }
    }
}
