//! A stack that can be put back as it was at an earlier choice.

use std::ops::Deref;

pub struct Trail<T> {
    items: Vec<T>,
    /// Each change since the first open choice: the item that was popped, or nothing for a push.
    changes: Vec<Option<T>>,
    is_recording: bool,
}

impl<T> Default for Trail<T> {
    fn default() -> Self {
        Trail { items: Vec::new(), changes: Vec::new(), is_recording: false }
    }
}

impl<T> Deref for Trail<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T: Clone> Trail<T> {
    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
        if self.is_recording {
            self.changes.push(None);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        let item = self.items.pop()?;
        if self.is_recording {
            self.changes.push(Some(item.clone()));
        }
        Some(item)
    }

    /// Pops the items from position `first` on, once `spend` has had them.
    #[inline]
    pub fn pop_from<R>(&mut self, first: usize, spend: impl FnOnce(&mut [T]) -> R) -> R {
        if self.is_recording {
            self.changes.extend(self.items[first..].iter().rev().cloned().map(Some));
        }
        let result = spend(&mut self.items[first..]);
        self.items.truncate(first);
        result
    }

    /// A point to rewind to.
    pub fn mark(&mut self) -> usize {
        self.is_recording = true;
        self.changes.len()
    }

    pub fn rewind(&mut self, mark: usize) {
        for change in self.changes.drain(mark..).rev() {
            match change {
                Some(item) => self.items.push(item),
                None => drop(self.items.pop()),
            }
        }
    }
}
