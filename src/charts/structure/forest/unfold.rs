//! From a chart to a forest in which no tree uses a node twice, which is what lets the store count
//! in one pass.
//!
//! Two things break that in a chart, and copying mends both.
//!
//! - **Empty constituents.** In `S -> E E`, both daughters are the node `E[0..0]`, yet each chooses
//!   for itself. So an empty node is copied for each *seat*: a place among the daughters of one
//!   mother. Alternatives exclude each other, so they share their seats.
//! - **Cycles.** With `S -> S | 'a'`, `S[0..1]` is its own daughter. As in NLTK, a rule may not
//!   recur inside itself over the same span, so a node on a cycle is copied for each set of the
//!   cycle's rules that stand above it.

use hashbrown::HashMap;

use super::lattice::Word;
use super::{Alternative, Builder, Components, Daughter, Lattice, Lists, Packed};
use crate::base::{Budget, Error, Halt, Meter, Result, Share, Work, deep};

/// The sets of rules can be exponentially many, as in a grammar read off a treebank. Where they
/// are, trees may stack only this many constituents of one cycle: the first of these numbers that
/// is affordable.
const TALLEST_STACKS: [Option<usize>; 5] = [None, Some(4), Some(3), Some(2), Some(1)];

/// Seats count from 1. A node that covers some words needs none.
const NO_SEAT: u32 = 0;

/// A rule, and the node on which it was used.
type Use = (u32, u32);

enum Setback {
    /// The copies within cycles are too many, but lower stacks may be affordable.
    Tangled,
    Failed(Error),
}

struct Unfolding<'a> {
    chart: &'a Builder,
    alternatives: &'a Lists<Alternative>,
    components: &'a Components,
    lattice: &'a Lattice,

    /// The copy of each node that has no seat and no rule above it, once made. Most nodes have no
    /// other.
    plain: Vec<Option<Option<u32>>>,
    special: HashMap<(u32, u32, Vec<Use>), Option<u32>>,
    seats: HashMap<(u32, usize), u32>,
    last_seat: u32,
    meter: Meter,
    /// Counts only the copies within cycles.
    cycle_meter: Meter,
    /// The alternatives of the nodes that are being copied, and the daughters of the alternatives
    /// that are.
    open_alternatives: Vec<Alternative>,
    open_daughters: Vec<Daughter>,
    forest: Packed,
}

pub(super) fn unfold(
    chart: &Builder,
    root: u32,
    lattice: &Lattice,
    budget: &Budget,
) -> Result<Packed> {
    let mut same_span = Vec::new();
    for (mother, alternative) in &chart.alternatives {
        let span = chart.nodes[*mother as usize].span();
        for daughter in alternative.among(&chart.daughters) {
            if let Some(daughter) = daughter.node()
                && chart.nodes[daughter as usize].span() == span
            {
                same_span.push((*mother, daughter));
            }
        }
    }
    let components = &Components::new(chart.nodes.len(), &same_span);
    let alternatives = &Lists::group(chart.nodes.len(), &chart.alternatives);
    for tallest_stack in TALLEST_STACKS {
        let mut cycle_meter = budget.meter_for(Share::Cycles);
        cycle_meter.extend(8 * chart.alternatives.len());
        let mut unfolding = Unfolding {
            chart,
            alternatives,
            components,
            lattice,
            plain: vec![None; chart.nodes.len()],
            special: HashMap::new(),
            seats: HashMap::new(),
            last_seat: NO_SEAT,
            meter: budget.meter(),
            cycle_meter,
            open_alternatives: Vec::new(),
            open_daughters: Vec::new(),
            forest: Packed {
                tallest_stack,
                ..Packed::default()
            },
        };
        match unfolding.copy(root, NO_SEAT, &[]) {
            Ok(Some(root)) => {
                let mut forest = unfolding.forest;
                forest.cyclic_rules.sort_unstable();
                forest.cyclic_rules.dedup();
                return Ok(forest.rooted_at(root));
            }
            Ok(None) if tallest_stack.is_none() => return Ok(Packed::default()),
            Ok(None) => break,
            Err(Setback::Failed(error)) => return Err(error),
            Err(Setback::Tangled) => {}
        }
    }
    let halt = budget.meter().halt();
    Err(halt.because("the grammar's cycles take too much work to cut"))
}

/// Brings in the weight of a word. A product that cannot be represented would rank the readings
/// wrongly.
fn times(weight: f64, word: &Word) -> Result<f64> {
    let product = weight * word.weight;
    if product.is_finite() && (product > 0.0 || weight == 0.0 || word.weight == 0.0) {
        return Ok(product);
    }
    Err(Error::invalid(format!(
        "the weights around `{}` multiply to a number that is out of range",
        word.text
    ))
    .with_hint("scale the weights of the lattice to be nearer to 1"))
}

impl Unfolding<'_> {
    /// The copy of `node` for this seat and under these rules, or `None` if it has no tree there.
    #[inline]
    fn copy(&mut self, node: u32, seat: u32, above: &[Use]) -> Result<Option<u32>, Setback> {
        if seat == NO_SEAT && above.is_empty() {
            if let Some(known) = self.plain[node as usize] {
                return Ok(known);
            }
            let copy = deep(|| self.make(node, seat, above))?;
            self.plain[node as usize] = Some(copy);
            return Ok(copy);
        }
        let key = (node, seat, above.to_vec());
        if let Some(known) = self.special.get(&key) {
            return Ok(*known);
        }
        let copy = deep(|| self.make(node, seat, above))?;
        self.special.insert(key, copy);
        Ok(copy)
    }

    fn make(&mut self, node: u32, mut seat: u32, above: &[Use]) -> Result<Option<u32>, Setback> {
        let original = self.chart.nodes[node as usize];
        let alternatives = &self.alternatives[node];
        if !original.is_part
            && let Some(tallest) = self.forest.tallest_stack
            && above.len() >= tallest
        {
            return Ok(None);
        }
        let work = (1 + alternatives.len()) * (1 + above.len() / 64);
        if !above.is_empty()
            && let Err(Halt::Spent(_)) = self.cycle_meter.spend(Work::Item, work)
        {
            return Err(Setback::Tangled);
        }
        self.meter
            .spend(Work::Item, work)
            .map_err(|halt| Setback::Failed(halt.into()))?;
        if seat == NO_SEAT {
            self.last_seat += 1;
            seat = self.last_seat;
        }
        let opened = self.open_alternatives.len();
        for alternative in alternatives {
            if original.is_part || above.binary_search(&(alternative.rule, node)).is_err() {
                self.add_alternative(node, alternative, seat, above)?;
            }
        }
        if self.open_alternatives.len() == opened {
            return Ok(None);
        }
        self.forest
            .alternatives
            .extend(self.open_alternatives.drain(opened..));
        Ok(Some(self.forest.push(original)))
    }

    fn add_alternative(
        &mut self,
        node: u32,
        alternative: &Alternative,
        seat: u32,
        above: &[Use],
    ) -> Result<(), Setback> {
        let mother = &self.chart.nodes[node as usize];
        let daughters = alternative.among(&self.chart.daughters);
        let opened = self.open_daughters.len();
        let mut weight = alternative.weight;
        for (place, &daughter) in daughters.iter().enumerate() {
            let daughter = match daughter {
                Daughter::Node(daughter) => daughter,
                Daughter::Word(word) => {
                    weight = times(weight, self.lattice.word(word)).map_err(Setback::Failed)?;
                    self.open_daughters.push(daughter);
                    continue;
                }
            };
            let seat = match daughters.len() {
                _ if !self.chart.nodes[daughter as usize].span().is_empty() => NO_SEAT,
                1 => seat,
                _ => *self.seats.entry((seat, place)).or_insert_with(|| {
                    self.last_seat += 1;
                    self.last_seat
                }),
            };
            let mut uses = Vec::new();
            if self.components.of(daughter) == self.components.of(node) {
                uses.extend_from_slice(above);
                if !mother.is_part {
                    let used = (alternative.rule, node);
                    uses.insert(above.partition_point(|&other| other < used), used);
                    self.forest.cyclic_rules.push(alternative.rule);
                }
            }
            let Some(copy) = self.copy(daughter, seat, &uses)? else {
                self.open_daughters.truncate(opened);
                return Ok(());
            };
            self.open_daughters.push(Daughter::Node(copy));
        }
        let copy = alternative.over(
            self.open_daughters.drain(opened..),
            &mut self.forest.daughters,
        );
        self.open_alternatives.push(Alternative { weight, ..copy });
        Ok(())
    }
}
