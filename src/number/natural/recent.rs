//! A few things that are costly to make, kept while they are in use.

/// At most `MOST` entries. The most recently used comes first.
pub struct Recent<K, V, const MOST: usize>(Vec<(K, V)>);

impl<K, V, const MOST: usize> Recent<K, V, MOST> {
    pub const fn new() -> Self {
        Self(Vec::new())
    }
}

impl<K: PartialEq, V, const MOST: usize> Recent<K, V, MOST> {
    /// `make` is shown the entries that there are, in case one of them helps.
    pub fn get_or_make(&mut self, key: K, make: impl FnOnce(&[(K, V)]) -> V) -> &mut V {
        if let Some(index) = self.0.iter().position(|(known, _)| *known == key) {
            self.0[..=index].rotate_right(1);
        } else {
            let value = make(&self.0);
            self.0.truncate(MOST - 1);
            self.0.insert(0, (key, value));
        }
        &mut self.0[0].1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_entry_unused_for_longest_is_dropped() {
        let mut recent = Recent::<char, usize, 2>::new();
        let made_at: Vec<usize> = ("abacab".chars().enumerate())
            .map(|(turn, key)| *recent.get_or_make(key, |_| turn))
            .collect();
        assert_eq!(made_at, [0, 1, 0, 3, 0, 5]);
    }
}
