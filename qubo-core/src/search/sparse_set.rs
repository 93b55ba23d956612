//! A set of small numbers that can be listed and drawn from (Briggs and Torczon 1993).

/// The place of a number that is no member.
const ABSENT: u32 = u32::MAX;

#[derive(Clone)]
pub(super) struct SparseSet {
    members: Vec<u32>,
    places: Vec<u32>,
}

impl SparseSet {
    /// An empty set of numbers below `count`.
    pub(super) fn new(count: usize) -> Self {
        Self {
            members: Vec::new(),
            places: vec![ABSENT; count],
        }
    }

    #[inline]
    pub(super) fn set(&mut self, number: u32, is_member: bool) {
        let place = self.places[number as usize];
        if is_member && place == ABSENT {
            self.places[number as usize] = self.members.len() as u32;
            self.members.push(number);
        } else if !is_member && place != ABSENT {
            self.members.swap_remove(place as usize);
            self.places[number as usize] = ABSENT;
            if let Some(&last) = self.members.get(place as usize) {
                self.places[last as usize] = place;
            }
        }
    }
}

impl std::ops::Deref for SparseSet {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        &self.members
    }
}
