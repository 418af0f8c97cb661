//! The fresh names that facts were given: `x~1`, `x~2`, ... for the anonymous disjunctions at `x`.
//!
//! **Invariant.** They are numbered as if the live facts were told afresh, oldest first. So such a
//! name is only a place in the series of its stem. When one goes, the later ones move down, and the
//! facts that cite them by number are stranded.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use hashbrown::HashMap;
use smol_str::format_smolstr;

use crate::disjunctions::notation::Text;
use crate::store::FactKey;

/// Counts the names that were ever given, so it orders a series and never changes.
type Turn = u64;

/// Names go by their symbols in [`Choices`](super::choices::Choices).
#[derive(Clone, Default)]
pub(super) struct FreshNames {
    by_stem: HashMap<Text, Series>,
    members: HashMap<u32, Member>,
    /// The names that each fact was given, as they were spelt then.
    given: HashMap<FactKey, Vec<(Text, u32)>>,
    /// The names of other facts that each fact cites.
    cited: HashMap<FactKey, Vec<Member>>,
    turns: Turn,
}

#[derive(Clone, Default)]
struct Series {
    /// The number before its first.
    base: u32,
    symbols: VecDeque<(Turn, u32)>,
    citers: BTreeMap<Turn, BTreeSet<FactKey>>,
    /// A description cites this name, so neither it nor an earlier one may go.
    pinned: Turn,
}

#[derive(Clone)]
struct Member {
    stem: Text,
    turn: Turn,
    owner: FactKey,
}

/// A fresh name: `case~1` from the stem `case~`, and `w1~I` and then `w1~I~2` from `w1~I`.
pub(super) fn numbered(stem: &Text, number: u32) -> Text {
    match number {
        _ if stem.ends_with('~') => format_smolstr!("{stem}{number}"),
        1 => stem.clone(),
        _ => format_smolstr!("{stem}~{number}"),
    }
}

/// The stem and the number of a name that looks fresh.
pub(super) fn unnumbered(name: &str) -> Option<(Text, u32)> {
    let (before, last) = name.rsplit_once('~')?;
    let (stem, number) = match last.parse() {
        Ok(number) if before.contains('~') => (before.into(), number),
        Ok(number) => (format_smolstr!("{before}~"), number),
        Err(_) => (name.into(), 1),
    };
    (number > 0 && numbered(&stem, number) == name).then_some((stem, number))
}

impl Series {
    fn last_number(&self) -> u32 {
        self.base + self.symbols.len() as u32
    }

    fn position(&self, turn: Turn) -> usize {
        self.symbols.partition_point(|&(other, _)| other < turn)
    }
}

impl FreshNames {
    pub(super) fn symbol(&self, name: &str) -> Option<u32> {
        if self.members.is_empty() {
            return None;
        }
        let (stem, number) = unnumbered(name)?;
        let series = self.by_stem.get(&stem)?;
        let position = (number - 1).checked_sub(series.base)?;
        Some(series.symbols.get(position as usize)?.1)
    }

    pub(super) fn name(&self, symbol: u32) -> Option<Text> {
        let member = self.members.get(&symbol)?;
        let series = &self.by_stem[&member.stem];
        let number = series.base + series.position(member.turn) as u32 + 1;
        Some(numbered(&member.stem, number))
    }

    /// The stem and the number of `name`, if it would be the next of its series.
    pub(super) fn as_next(&self, name: &str) -> Option<(Text, u32)> {
        unnumbered(name).filter(|(stem, number)| {
            let series = self.by_stem.get(stem);
            series.is_none_or(|series| series.last_number() == number - 1)
        })
    }

    pub(super) fn give(&mut self, (stem, number): (Text, u32), symbol: u32, owner: FactKey) {
        self.turns += 1;
        let turn = self.turns;
        let series = self.by_stem.entry(stem.clone()).or_insert_with(|| Series {
            base: number - 1,
            ..Series::default()
        });
        series.symbols.push_back((turn, symbol));
        let given = self.given.entry(owner).or_default();
        given.push((numbered(&stem, number), symbol));
        self.members.insert(symbol, Member { stem, turn, owner });
    }

    /// Notes that a fact, or else a description, relies on the number that a name has now.
    pub(super) fn cite(&mut self, symbol: u32, fact: Option<FactKey>) {
        let Some(member) = self.members.get(&symbol) else {
            return;
        };
        let Some(series) = self.by_stem.get_mut(&member.stem) else {
            return;
        };
        match fact {
            None => series.pinned = series.pinned.max(member.turn),
            Some(fact) if fact != member.owner => {
                series.citers.entry(member.turn).or_default().insert(fact);
                self.cited.entry(fact).or_default().push(member.clone());
            }
            Some(_) => {}
        }
    }

    pub(super) fn is_pinned(&self, symbol: u32) -> bool {
        let member = self.members.get(&symbol);
        member.is_some_and(|member| member.turn <= self.by_stem[&member.stem].pinned)
    }

    /// What the names that `fact` was given have become, where that differs.
    pub(super) fn renamings(&self, fact: FactKey) -> HashMap<Text, Text> {
        let given = self.given.get(&fact).into_iter().flatten();
        given
            .filter_map(|(then, symbol)| Some((then.clone(), self.name(*symbol)?)))
            .filter(|(then, now)| then != now)
            .collect()
    }

    /// Returns the facts that cite a name of `fact`, or a later one of its series.
    pub(super) fn forget(&mut self, fact: FactKey) -> Vec<FactKey> {
        for member in self.cited.remove(&fact).unwrap_or_default() {
            if let Some(series) = self.by_stem.get_mut(&member.stem)
                && let Some(citers) = series.citers.get_mut(&member.turn)
            {
                citers.remove(&fact);
                if citers.is_empty() {
                    series.citers.remove(&member.turn);
                }
            }
        }
        let mut stranded = Vec::new();
        for (_, symbol) in self.given.remove(&fact).unwrap_or_default() {
            if !self.is_pinned(symbol) {
                let member = &self.members[&symbol];
                let later = self.by_stem[&member.stem].citers.range(member.turn..);
                stranded.extend(later.flat_map(|(_, citers)| citers));
            }
        }
        stranded
    }

    /// Takes a name out of its series. Returns the stem and the number that are then free.
    pub(super) fn remove(&mut self, symbol: u32) -> Option<(Text, u32)> {
        let Member { stem, turn, .. } = self.members.remove(&symbol)?;
        let series = self.by_stem.get_mut(&stem)?;
        let freed = series.last_number();
        series.symbols.remove(series.position(turn));
        if series.symbols.is_empty() {
            self.by_stem.remove(&stem);
        }
        Some((stem, freed))
    }
}
