//! A list for each block or value, for analyses that are made too often to afford sorting or a vector for each.

use std::marker::PhantomData;
use std::ops::Index;

use cranelift_entity::EntityRef;

/// The lists lie end to end, as in a compressed sparse row. That of a key which was made later is empty.
pub(crate) struct Groups<K, T> {
    starts: Vec<u32>,
    items: Vec<T>,
    key: PhantomData<K>,
}

impl<K: EntityRef, T: Copy> Groups<K, T> {
    /// A counting sort, so the items of one key keep their order.
    pub(crate) fn new(key_count: usize, pairs: &[(K, T)]) -> Groups<K, T> {
        let mut starts = vec![0; key_count + 1];
        pairs.iter().for_each(|(key, _)| starts[key.index()] += 1);
        let mut end = 0;
        for start in &mut starts {
            end += *start;
            *start = end;
        }
        let mut items: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        for &(key, item) in pairs.iter().rev() {
            let start = &mut starts[key.index()];
            *start -= 1;
            items[*start as usize] = item;
        }
        Groups { starts, items, key: PhantomData }
    }
}

impl<K: EntityRef, T> Index<K> for Groups<K, T> {
    type Output = [T];

    fn index(&self, key: K) -> &[T] {
        match self.starts.get(key.index()..key.index() + 2) {
            Some(&[start, end]) => &self.items[start as usize..end as usize],
            _ => &[],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Value;

    #[test]
    fn items_keep_their_order_and_later_keys_have_none() {
        let groups = Groups::new(3, &[(2, 'd'), (0, 'c'), (2, 'a'), (0, 'b')].map(|(key, c)| (Value::new(key), c)));
        let lists = [0, 1, 2, 3].map(|key| String::from_iter(&groups[Value::new(key)]));
        assert_eq!(lists, ["cb", "", "da", ""]);
    }
}
