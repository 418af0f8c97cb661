//! Finding what the first parse leaves in [doubt](Doubt), and settling it by parsing again.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::chart::{Chart, EntryId, Link};
use super::plan::{Doubt, Plan};
use super::table::{CategoryId, Outcome, Table};
use super::{Parsed, Unification};
use crate::base::{Budget, Error, Result, Share};
use crate::charts::structure::feature_forest::Rules;
use crate::charts::structure::forest::{Components, Lattice, Packed};

/// A second parse may make this many items for each link of the first, beside its share of the
/// limit.
const ITEMS_PER_LINK: usize = 16;
/// If the doubts cannot be settled together, this many are tried one at a time.
const MOST_TRIED: usize = 8;

impl Unification {
    /// The forest with as many doubts settled as the limits allow. It lists the others.
    pub(super) fn settle(
        &self,
        first: Parsed,
        lattice: &Lattice,
        budget: &Budget,
    ) -> Result<Parsed> {
        if first.doubts.is_empty() {
            return Ok(first);
        }
        let items = ITEMS_PER_LINK * first.links;
        let doubts = first.doubts.clone();
        if let Some(exact) = self.parse_again(doubts.clone(), items, lattice, budget)? {
            return Ok(exact);
        }
        let mut best = first;
        if doubts.len() == 1 {
            return Ok(best);
        }
        let mut settled = Vec::new();
        for doubt in doubts.iter().take(MOST_TRIED) {
            let attempt = [&settled[..], std::slice::from_ref(doubt)].concat();
            if let Some(better) = self.parse_again(attempt.clone(), items, lattice, budget)? {
                best = better;
                settled = attempt;
            }
        }
        let mut left = doubts;
        left.retain(|doubt| !settled.contains(doubt) || best.doubts.contains(doubt));
        best.doubts = left;
        Ok(best)
    }

    /// Names a rule of `packed` that has not been set against all that may be its twins.
    pub(super) fn crowd_warning(&self, packed: &Packed) -> Option<Error> {
        let crowded = &self.plan.twins.crowded;
        if crowded.is_empty() {
            return None;
        }
        let alternatives = packed.ids().flat_map(|node| packed.alternatives(node));
        let rule = alternatives
            .map(|it| it.rule)
            .find(|rule| crowded.contains(rule))?;
        let cause = "too many rules differ from this one only where some have variables, \
                     so each is counted even where they come out alike";
        let warning = Error::invalid(cause).with_hint("give their categories different names");
        Some(warning.with_place(self.rules.place(rule)))
    }

    /// `None` if the values that settle `doubts` are too many.
    fn parse_again(
        &self,
        doubts: Vec<Doubt>,
        extra_items: usize,
        lattice: &Lattice,
        budget: &Budget,
    ) -> Result<Option<Parsed>> {
        let has_cycle = doubts.iter().any(|doubt| matches!(doubt, Doubt::Cycle(_)));
        let table = self.spare_table(&doubts).unwrap_or_else(|| {
            let plan = Plan::new(&self.rules, &self.plan.twins, doubts);
            Table::new(&self.rules, Arc::new(plan))
        });
        let mut meter = budget.meter_for(Share::Growth);
        meter.extend(extra_items);
        match self.forest(table, lattice, budget, meter) {
            Ok(parsed) => Ok(Some(parsed)),
            Err(_) if budget.is_interrupted() => Err(Error::interrupted()),
            // What looked like a cycle is endless growth. Only that error names a rule.
            Err(error) if has_cycle && error.place().is_some() => Err(error),
            Err(_) => Ok(None),
        }
    }
}

impl Chart<'_> {
    /// The doubts about the trees under the roots, sorted. Cycles are looked for if `has_cycle`.
    pub(super) fn doubts(&self, has_cycle: bool) -> Vec<Doubt> {
        if !has_cycle && !self.has_doubtful_link() {
            return Vec::new();
        }
        let links = self.useful_links();
        let mut doubts = BTreeSet::new();
        for (_, link) in links.iter().filter(|(_, link)| link.is_doubtful) {
            let category = self.last_category(link);
            for &used in self.table.doubted(link.state, category) {
                doubts.insert(Doubt::Twins([used, self.rule_of(link)]));
            }
        }
        let plan = &self.table.plan;
        // The cycles of a second parse lie within those of the first.
        if has_cycle && plan.settles.is_empty() {
            let cycles = self.cycles(&links).into_iter().map(Doubt::Cycle);
            doubts.extend(cycles.filter(|it| !it.variables(self.rules, &plan.twins).is_empty()));
        }
        doubts.into_iter().collect()
    }

    fn last_category(&self, link: &Link) -> Option<CategoryId> {
        match self.entry(link.last?.node()?).outcome {
            Outcome::Category(category) => Some(category),
            Outcome::State(_) => None,
        }
    }

    /// The links below the roots, each with its entry.
    fn useful_links(&self) -> Vec<(EntryId, &Link)> {
        let mut is_seen = vec![false; self.entries.len()];
        let mut pending: Vec<EntryId> = self.roots.iter().flat_map(Link::parts).collect();
        let mut links = Vec::new();
        while let Some(entry) = pending.pop() {
            if !is_seen[entry as usize] {
                is_seen[entry as usize] = true;
                links.extend(self.links(entry).map(|link| (entry, link)));
                pending.extend(self.links(entry).flat_map(Link::parts));
            }
        }
        links
    }

    /// The rules of each set of entries that are made of one another.
    fn cycles(&self, links: &[(EntryId, &Link)]) -> BTreeSet<Vec<u32>> {
        let edges: Vec<_> = links
            .iter()
            .flat_map(|&(entry, link)| link.parts().map(move |part| (entry, part)))
            .collect();
        let components = Components::new(self.entries.len(), &edges);
        let mut cycles = BTreeMap::<u32, BTreeSet<u32>>::new();
        for &(entry, link) in links {
            let component = components.of(entry);
            if link.parts().any(|part| components.of(part) == component) {
                let rules = cycles.entry(component).or_default();
                rules.insert(self.rule_of(link));
            }
        }
        cycles.into_values().map(Vec::from_iter).collect()
    }
}

impl Doubt {
    /// Says that it could not be settled, and what was counted instead.
    pub(super) fn warning(&self, rules: &Rules) -> Error {
        let (rule, cause) = match *self {
            Self::Twins([used, yielding]) => (
                yielding,
                format!(
                    "this rule and the one on line {} count once where they build the same value, \
                     but their values are too many or too large to compare, so both are counted",
                    rules.line(used)
                ),
            ),
            Self::Cycle(ref cycle) => (
                cycle[0],
                "the cycle of this rule changes values that are too many to follow, \
                 so it is cut where only those values differ"
                    .into(),
            ),
        };
        Error::invalid(cause)
            .with_hint("a higher --max-chart-items allows more")
            .with_place(rules.place(rule))
    }
}
