//! Splitting variables into pieces that no waiting watcher links, and naming each piece by a key.
//!
//! A key lists a piece's first variable and then only what differs from the store: narrowed
//! domains, watchers that have stopped waiting, and variables cut off from a watcher. The walk
//! could be replayed from that, so equal keys mean equal pieces, and half of a long chain still has
//! a short key.

use std::ops::Range;

use super::overlay::Overlay;
use crate::store::{Kind, Rule, Store, Var, WatcherId};

/// Tags for the entries of a key, in the two top bits.
const NARROWED: u32 = 0;
const DROPPED: u32 = 1 << 30;
const CUT_OFF: u32 = 2 << 30;
/// Starts the entries that a forest adds.
pub(super) const FOREST: u32 = 3 << 30;

/// Variables that waiting watchers link, as ranges of a [`Splitter`]'s stacks.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    /// In the order in which to branch on them.
    pub vars: Range<usize>,
    pub key: Range<usize>,
    pub preferences: Range<usize>,
    /// False for a lone variable that nothing watches.
    pub is_watched: bool,
}

/// The lengths of a [`Splitter`]'s stacks.
#[derive(Clone, Copy, Default)]
pub(super) struct Heights {
    vars: usize,
    keys: usize,
    preferences: usize,
    pieces: usize,
}

#[derive(Clone, Copy, Default)]
struct VarState {
    seen: u64,
    piece: u32,
    position: u32,
}

#[derive(Clone, Copy, Default)]
struct WatcherState {
    seen: u64,
    /// It waits in the store itself, before any branch.
    is_awake: bool,
    is_waiting: bool,
    is_followed: bool,
}

#[derive(Default)]
pub(super) struct Splitter {
    /// Variables and watchers looked at since the part was found.
    pub looks: usize,
    walk: u64,
    var_states: Vec<VarState>,
    watcher_states: Vec<WatcherState>,
    frontier: Vec<Var>,
    vars: Vec<Var>,
    keys: Vec<u32>,
    preferences: Vec<WatcherId>,
    pieces: Vec<Piece>,
}

/// Whether this guard belongs to a forest or to a marker. Descending the forest enforces those.
pub(super) fn is_forest_guard(store: &Store, id: WatcherId) -> bool {
    let is_in_forest = |var| matches!(store.kind(var), Kind::Node | Kind::Marker);
    matches!(store.watchers()[id].rule, Rule::Guard { var, .. } if is_in_forest(var))
}

impl Splitter {
    pub(super) fn fit(&mut self, store: &Store) {
        self.var_states
            .resize(store.variables().len(), VarState::default());
        self.watcher_states
            .resize(store.watchers().ids().len(), WatcherState::default());
    }

    #[inline]
    pub(super) fn is_awake(&self, id: WatcherId) -> bool {
        self.watcher_states[id.index()].is_awake
    }

    #[inline]
    pub(super) fn vars(&self, piece: &Piece) -> &[Var] {
        &self.vars[piece.vars.clone()]
    }

    #[inline]
    pub(super) fn key(&self, piece: &Piece) -> &[u32] {
        &self.keys[piece.key.clone()]
    }

    /// The soft watchers that are undecided in `piece`.
    #[inline]
    pub(super) fn preferences(&self, piece: &Piece) -> impl Iterator<Item = WatcherId> {
        self.preferences[piece.preferences.clone()].iter().copied()
    }

    #[inline]
    pub(super) fn piece(&self, index: usize) -> Piece {
        self.pieces[index].clone()
    }

    /// The index of the piece that the last split put `var` in.
    pub(super) fn piece_of(&self, var: Var) -> usize {
        self.var_states[var.index()].piece as usize
    }

    /// Where `var` stands in its part's order.
    pub(super) fn position(&self, var: Var) -> usize {
        self.var_states[var.index()].position as usize
    }

    /// Sorts the variables of a part, and so sets the order of every piece within it.
    pub(super) fn sort_by_key<K: Ord>(&mut self, part: &Piece, key: impl Fn(Var, usize) -> K) {
        let (vars, states) = (&mut self.vars[part.vars.clone()], &mut self.var_states);
        vars.sort_unstable_by_key(|&var| key(var, states[var.index()].position as usize));
        for (var, position) in vars.iter().zip(0..) {
            states[var.index()].position = position;
        }
    }

    #[inline]
    pub(super) fn depth(&self) -> Heights {
        Heights {
            vars: self.vars.len(),
            keys: self.keys.len(),
            preferences: self.preferences.len(),
            pieces: self.pieces.len(),
        }
    }

    #[inline]
    pub(super) fn undo_to(&mut self, heights: Heights) {
        self.vars.truncate(heights.vars);
        self.keys.truncate(heights.keys);
        self.preferences.truncate(heights.preferences);
        self.pieces.truncate(heights.pieces);
    }

    /// Starts afresh with the part of the store that holds `seeds`, which have several values each.
    pub(super) fn find_part(&mut self, store: &Store, overlay: &Overlay, seeds: &[Var]) -> Piece {
        self.undo_to(Heights::default());
        self.walk += 1;
        let mut is_watched = false;
        for &seed in seeds {
            if self.var_states[seed.index()].seen != self.walk {
                is_watched |= self.flood::<true>(store, overlay, seed);
                self.vars.extend_from_slice(&self.frontier);
            }
        }
        self.looks = 0;
        self.keys.clear();
        Piece {
            vars: 0..self.vars.len(),
            key: 0..0,
            preferences: 0..self.preferences.len(),
            is_watched,
        }
    }

    /// Splits what is still open of `parent`, and reports each of its variables that now has one
    /// value.
    #[inline]
    pub(super) fn split(
        &mut self,
        store: &Store,
        overlay: &Overlay,
        parent: &Piece,
        mut settle: impl FnMut(Var, u32),
    ) -> Range<usize> {
        let first = self.pieces.len();
        self.walk += 1;
        for at in parent.vars.clone() {
            let var = self.vars[at];
            if self.var_states[var.index()].seen != self.walk {
                if let Some(value) = overlay.over(store).get(var).single() {
                    settle(var, value);
                    continue;
                }
                let start = self.depth();
                let is_watched = self.flood::<false>(store, overlay, var);
                self.vars.resize(start.vars + self.frontier.len(), var);
                self.pieces.push(Piece {
                    vars: start.vars..start.vars,
                    key: start.keys..self.keys.len(),
                    preferences: start.preferences..self.preferences.len(),
                    is_watched,
                });
            }
            // Dealing the variables out in the parent's order keeps each piece sorted.
            let vars = &mut self.pieces[self.var_states[var.index()].piece as usize].vars;
            self.vars[vars.end] = var;
            vars.end += 1;
        }
        first..self.pieces.len()
    }

    /// One piece made of several, with `more` at the end of its key.
    pub(super) fn join(&mut self, pieces: &[usize], more: impl IntoIterator<Item = u32>) -> Piece {
        let start = self.depth();
        for piece in pieces.iter().map(|&index| &self.pieces[index]) {
            self.vars.extend_from_within(piece.vars.clone());
            self.keys.extend([FOREST, piece.key.len() as u32]);
            self.keys.extend_from_within(piece.key.clone());
            self.preferences
                .extend_from_within(piece.preferences.clone());
        }
        self.keys.extend(more);
        self.vars[start.vars..].sort_unstable_by_key(|var| self.var_states[var.index()].position);
        Piece {
            vars: start.vars..self.vars.len(),
            key: start.keys..self.keys.len(),
            preferences: start.preferences..self.preferences.len(),
            is_watched: true,
        }
    }

    /// Leaves in `frontier` all that waiting watchers link to `seed`, and pushes its key and its
    /// soft watchers. Returns whether there is any such watcher.
    fn flood<const IN_STORE: bool>(&mut self, store: &Store, overlay: &Overlay, seed: Var) -> bool {
        let (watchers, view) = (store.watchers(), overlay.over(store));
        let walk = self.walk;
        let piece = self.pieces.len() as u32;
        let (frontier, keys) = (&mut self.frontier, &mut self.keys);
        let mut reach = |var: Var, frontier: &mut Vec<Var>| {
            let state = &mut self.var_states[var.index()];
            if state.seen != walk {
                state.seen = walk;
                state.piece = piece;
                frontier.push(var);
            }
        };
        frontier.clear();
        reach(seed, frontier);
        keys.push(seed.0);
        let mut next = 0;
        let mut is_watched = false;
        while let Some(&var) = frontier.get(next) {
            next += 1;
            let cost = view.get(var).cost();
            if overlay.has_narrowed(var) {
                keys.push(NARROWED | var.0);
                view.get(var).encode(keys);
            }
            for &id in store.wakeful_watchers_of(var) {
                self.looks += cost;
                let state = &mut self.watcher_states[id.index()];
                if !IN_STORE && !state.is_awake {
                    continue;
                }
                if state.seen != walk {
                    let is_waiting =
                        !(IN_STORE && is_forest_guard(store, id)) && watchers.is_waiting(id, &view);
                    *state = WatcherState {
                        seen: walk,
                        is_awake: !IN_STORE || is_waiting,
                        is_waiting,
                        is_followed: false,
                    };
                }
                let rule = &watchers[id].rule;
                if !state.is_waiting || !rule.links(var, &view) {
                    keys.push(DROPPED | id.0);
                    continue;
                }
                if state.is_followed {
                    continue;
                }
                state.is_followed = true;
                is_watched = true;
                if matches!(rule, Rule::Prefer { .. } | Rule::Affinity { .. }) {
                    self.preferences.push(id);
                }
                rule.for_each_link(&view, |other, is_linked| {
                    if is_linked {
                        reach(other, frontier);
                    } else if overlay.has_narrowed(other) {
                        keys.extend([CUT_OFF | other.0, id.0]);
                        // A literal that is cut off has only one way to be so, but these read the
                        // value itself.
                        if matches!(rule, Rule::Equal { pair, .. } if pair.contains(&other))
                            || matches!(rule, Rule::Function(_) | Rule::Affinity { .. })
                        {
                            view.get(other).encode(keys);
                        }
                    }
                });
                self.looks += rule.literals().len();
            }
        }
        is_watched
    }
}
