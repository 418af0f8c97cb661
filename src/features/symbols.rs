//! Atoms, features, labels and words as small numbers.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

/// Numbers texts from 0 in the order they first come. All the texts share one buffer.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symbols {
    buffer: String,
    ends: Vec<u32>,
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Symbols {
    pub(crate) fn intern(&mut self, text: &str) -> u32 {
        let Self {
            buffer,
            ends,
            table,
            hasher,
        } = self;
        let hash = hasher.hash_one(text);
        if let Some(&known) = table.find(hash, |&symbol| slice(buffer, ends, symbol) == text) {
            return known;
        }
        let symbol = ends.len() as u32;
        buffer.push_str(text);
        ends.push(buffer.len() as u32);
        table.insert_unique(hash, symbol, |&symbol| {
            hasher.hash_one(slice(buffer, ends, symbol))
        });
        symbol
    }

    pub(crate) fn get(&self, text: &str) -> Option<u32> {
        self.table
            .find(self.hasher.hash_one(text), |&symbol| {
                self.text(symbol) == text
            })
            .copied()
    }

    #[inline]
    pub(crate) fn text(&self, symbol: u32) -> &str {
        slice(&self.buffer, &self.ends, symbol)
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// Every text, in the order of their numbers.
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.ends.len() as u32).map(|symbol| self.text(symbol))
    }
}

#[inline]
fn slice<'a>(buffer: &'a str, ends: &[u32], symbol: u32) -> &'a str {
    let start = symbol
        .checked_sub(1)
        .map_or(0, |before| ends[before as usize]);
    &buffer[start as usize..ends[symbol as usize] as usize]
}
