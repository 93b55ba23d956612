//! Sorting off the hot paths.
//!
//! The standard sort is compiled anew for every closure, and dozens of copies add many seconds to
//! a user's build. These share one.

use std::cmp::Ordering;

/// Stable sorts, with the meaning of `sort_by` and `sort_by_key`.
pub(crate) trait Order<T> {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let mut places = places(self.len(), &|a, b| compare(&self[a], &self[b]));
        for index in 0..self.len() {
            while places[index] != index {
                let place = places[index];
                self.swap(index, place);
                places.swap(index, place);
            }
        }
    }
}

/// Where each of `len` items belongs.
#[inline(never)]
fn places(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut ranking: Vec<usize> = (0..len).collect();
    ranking.sort_by(|&a, &b| compare(a, b));
    let mut places = vec![0; len];
    for (place, index) in ranking.into_iter().enumerate() {
        places[index] = place;
    }
    places
}

#[cfg(test)]
mod tests {
    use super::Order;

    #[test]
    fn agrees_with_the_standard_stable_sort() {
        let mut ours: Vec<(usize, usize)> = (0..200).map(|k| (k * 7919 % 13, k)).collect();
        let mut standard = ours.clone();
        ours.order_by_key(|pair| pair.0);
        standard.sort_by_key(|pair| pair.0);
        assert_eq!(ours, standard);
    }
}
