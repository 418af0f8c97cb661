//! Many short lists in one flat array, so that adding to a list rarely allocates.

/// The empty list.
pub(super) const NIL: u32 = u32::MAX;

/// Singly linked lists, each known by the index of its head. Freed entries are used again.
#[derive(Clone, Debug)]
pub(super) struct Arena<T> {
    entries: Vec<(T, u32)>,
    free: u32,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), free: NIL }
    }
}

impl<T> Arena<T> {
    #[inline]
    pub(super) fn push_front(&mut self, head: &mut u32, item: T) {
        let entry = (item, *head);
        if self.free == NIL {
            *head = self.entries.len() as u32;
            self.entries.push(entry);
        } else {
            *head = self.free;
            self.free = std::mem::replace(&mut self.entries[*head as usize], entry).1;
        }
    }

    #[inline]
    pub(super) fn iter(&self, mut head: u32) -> impl Iterator<Item = &T> {
        std::iter::from_fn(move || {
            let (item, next) = self.entries.get(head as usize)?;
            head = *next;
            Some(item)
        })
    }

    /// Unlinks the first item that is `wanted`.
    pub(super) fn remove(&mut self, head: &mut u32, wanted: impl Fn(&T) -> bool) -> Option<&mut T> {
        let (mut before, mut at) = (NIL, *head);
        while !wanted(&self.entries.get(at as usize)?.0) {
            (before, at) = (at, self.entries[at as usize].1);
        }
        let next = std::mem::replace(&mut self.entries[at as usize].1, self.free);
        self.free = at;
        *self.entries.get_mut(before as usize).map_or(head, |entry| &mut entry.1) = next;
        Some(&mut self.entries[at as usize].0)
    }
}
