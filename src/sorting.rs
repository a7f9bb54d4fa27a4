//! Sorting for the code that the browser runs too.
//!
//! The standard library compiles its sort once for each place that calls it, which adds up to a twelfth of the engine
//! that a reader downloads. So in WebAssembly every call sorts positions, with one copy.

use std::cmp::Ordering;

pub trait Sorting<T> {
    /// As `sort`.
    fn order(&mut self)
    where
        T: Ord;

    /// As `sort_by_key`.
    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);
}

impl<T> Sorting<T> for [T] {
    fn order(&mut self)
    where
        T: Ord,
    {
        if cfg!(target_family = "wasm") {
            let places = places(self.len(), &|one, other| self[one].cmp(&self[other]));
            arrange(places, &mut |one, other| self.swap(one, other));
        } else {
            self.sort();
        }
    }

    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        if cfg!(target_family = "wasm") {
            let keys: Vec<K> = self.iter().map(key).collect();
            let places = places(keys.len(), &|one, other| keys[one].cmp(&keys[other]));
            arrange(places, &mut |one, other| self.swap(one, other));
        } else {
            self.sort_by_key(key);
        }
    }
}

/// For each place of the sorted list, the position that its item has now.
#[inline(never)]
fn places(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places: Vec<usize> = (0..length).collect();
    places.sort_unstable_by(|&one, &other| compare(one, other).then(one.cmp(&other)));
    places
}

/// Moves each item to its place, one cycle at a time.
#[inline(never)]
fn arrange(mut places: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..places.len() {
        let mut at = start;
        while places[at] != start {
            let next = std::mem::replace(&mut places[at], at);
            swap(at, next);
            at = next;
        }
        places[at] = at;
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_shared_sort_is_the_stable_one() {
        let mut random = fastrand::Rng::with_seed(0);
        for length in 0..200 {
            let mut items: Vec<(u8, usize)> = (0..length).map(|at| (random.u8(..9), at)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|(key, _)| *key);
            let places = super::places(length, &|one, other| items[one].0.cmp(&items[other].0));
            super::arrange(places, &mut |one, other| items.swap(one, other));
            assert_eq!(items, expected);
        }
    }
}
