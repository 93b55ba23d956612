//! Bits in words, with a copy of an earlier assignment that is cheap to bring up to date.

use crate::qubo::Bit;

#[derive(Default)]
pub(super) struct Packed {
    len: usize,
    words: Vec<u64>,
    saved: Vec<u64>,
    /// The words that may differ from the saved ones, as a list and as flags.
    stale: Vec<u32>,
    is_stale: Vec<bool>,
}

impl Packed {
    pub(super) fn new(bits: &[bool]) -> Self {
        let word =
            |chunk: &[bool]| (chunk.iter().rev()).fold(0, |word, &on| word << 1 | u64::from(on));
        let words: Vec<u64> = bits.chunks(64).map(word).collect();
        Self {
            len: bits.len(),
            saved: words.clone(),
            stale: Vec::new(),
            is_stale: vec![false; words.len()],
            words,
        }
    }

    #[inline]
    pub(super) fn words(&self) -> &[u64] {
        &self.words
    }

    #[inline]
    pub(super) fn get(&self, bit: Bit) -> bool {
        self.words[bit as usize / 64] >> (bit % 64) & 1 == 1
    }

    /// What a flip would add to the bit: 1 or −1.
    #[inline]
    pub(super) fn direction(&self, bit: Bit) -> f64 {
        1.0 - 2.0 * f64::from(u8::from(self.get(bit)))
    }

    /// Flips a bit. If it stays so, [`Packed::confirm`] must follow.
    #[inline]
    pub(super) fn toggle(&mut self, bit: Bit) {
        self.words[bit as usize / 64] ^= 1 << (bit % 64);
    }

    #[inline]
    pub(super) fn confirm(&mut self, bit: Bit) {
        if !std::mem::replace(&mut self.is_stale[bit as usize / 64], true) {
            self.stale.push(bit / 64);
        }
    }

    pub(super) fn save(&mut self) {
        for word in self.stale.drain(..) {
            self.saved[word as usize] = self.words[word as usize];
            self.is_stale[word as usize] = false;
        }
    }

    pub(super) fn current(&self) -> Vec<bool> {
        self.unpack(&self.words)
    }

    pub(super) fn saved(&self) -> Vec<bool> {
        self.unpack(&self.saved)
    }

    fn unpack(&self, words: &[u64]) -> Vec<bool> {
        (0..self.len)
            .map(|bit| words[bit / 64] >> (bit % 64) & 1 == 1)
            .collect()
    }
}
