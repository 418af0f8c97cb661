//! The store's numbers for the values of one Rust type.
//!
//! **Invariant.** A codebook only grows, so clones of a solver share it, and a function may add to
//! it while the store propagates.

use std::any::Any;
use std::fmt::Debug;
use std::hash::Hash;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::literal::Atoms;
use crate::store::{ABSENT, Set};

/// How text shows [`ABSENT`].
const ABSENT_TEXT: &str = "absent";

/// A type whose values a [`Variable`](super::Variable) can have. Explanations and traces show a
/// value as `Debug` does.
pub trait Atom: Clone + Eq + Hash + Debug + Send + Sync + 'static {}

impl<T: Clone + Eq + Hash + Debug + Send + Sync + 'static> Atom for T {}

pub(super) struct Codebook<T>(RwLock<Codes<T>>);

/// Codes count from 1, since 0 is [`ABSENT`].
pub(super) struct Codes<T> {
    entries: Vec<(T, Arc<str>)>,
    by_value: HashMap<T, u32>,
    by_text: HashMap<Arc<str>, u32>,
}

impl<T: Atom> Codes<T> {
    #[inline]
    pub(super) fn code(&mut self, value: &T) -> u32 {
        match self.by_value.get(value) {
            Some(&code) => code,
            None => self.add(value),
        }
    }

    #[cold]
    fn add(&mut self, value: &T) -> u32 {
        let code = self.entries.len() as u32 + 1;
        let mut text = format!("{value:?}");
        // Questions are text, so two values must not print alike.
        if text == ABSENT_TEXT || self.by_text.contains_key(&*text) {
            text += &format!("~{code}");
        }
        let text: Arc<str> = text.into();
        self.by_value.insert(value.clone(), code);
        self.by_text.insert(text.clone(), code);
        self.entries.push((value.clone(), text));
        code
    }

    fn entry(&self, code: u32) -> Option<&(T, Arc<str>)> {
        self.entries.get(code.checked_sub(1)? as usize)
    }

    /// `None` for [`ABSENT`].
    pub(super) fn value(&self, code: u32) -> Option<&T> {
        self.entry(code).map(|(value, _)| value)
    }
}

impl<T: Atom> Codebook<T> {
    pub(super) fn new() -> Self {
        Self(RwLock::new(Codes {
            entries: Vec::new(),
            by_value: HashMap::new(),
            by_text: HashMap::new(),
        }))
    }

    pub(super) fn read(&self) -> RwLockReadGuard<'_, Codes<T>> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    pub(super) fn write(&self) -> RwLockWriteGuard<'_, Codes<T>> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn value(&self, code: u32) -> Option<T> {
        self.read().value(code).cloned()
    }
}

/// A codebook whose type is not at hand.
pub(super) trait AnyCodebook: Any + Send + Sync {
    fn push_text(&self, code: u32, text: &mut String);

    fn code_of_text(&self, text: &str) -> Option<u32>;

    /// The values that a set lists.
    fn decode(&self, codes: &Set) -> Arc<dyn Atoms>;
}

impl<T: Atom> AnyCodebook for Codebook<T> {
    fn push_text(&self, code: u32, text: &mut String) {
        *text += self
            .read()
            .entry(code)
            .map_or(ABSENT_TEXT, |entry| &entry.1);
    }

    fn code_of_text(&self, text: &str) -> Option<u32> {
        if text == ABSENT_TEXT {
            return Some(ABSENT);
        }
        self.read().by_text.get(text).copied()
    }

    fn decode(&self, codes: &Set) -> Arc<dyn Atoms> {
        let values = codes.listed().filter_map(|code| self.value(code));
        Arc::new(values.collect::<SmallVec<[T; 1]>>())
    }
}
