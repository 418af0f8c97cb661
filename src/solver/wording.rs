//! Variables, values and watchers in the user's own terms.

use super::Solver;
use crate::base::{Error, ErrorKind, Limits, text};
use crate::readings::Stuck;
use crate::store::{ABSENT, Domains, FactKey, Kind, Lit, Removal, Role, Rule, Set, Var, WatcherId};

/// Long lists in prose are cut to this many items.
const LISTED: usize = 6;

/// Joins items as prose, and counts those past the first few.
pub(super) fn brief(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(LISTED).collect();
    shown.extend(
        Some(items.count())
            .filter(|&more| more > 0)
            .map(|more| format!("{more} more")),
    );
    text::list(&shown, conjunction)
}

impl Solver {
    /// The name that a structure or a fact gave `var`.
    pub(crate) fn given_name(&self, var: Var) -> Option<String> {
        let condition = || {
            self.ledger
                .conditions
                .get(&var)
                .map(|(_, text)| text.clone())
        };
        self.structures
            .iter()
            .find_map(|structure| structure.name(var))
            .or_else(condition)
    }

    pub(crate) fn name(&self, var: Var) -> String {
        self.given_name(var).unwrap_or_else(|| {
            if var == Lit::TRUE.var {
                "the problem"
            } else {
                "a condition"
            }
            .into()
        })
    }

    /// An atom, a truth value, or a rank with what it comes to.
    pub(crate) fn value_name(&self, var: Var, value: u32) -> String {
        let store = self.store();
        let given = || {
            self.structures
                .iter()
                .find_map(|structure| structure.value_name(var, value))
        };
        match store.kind(var) {
            Kind::Rank | Kind::Node if value == ABSENT => "absent".into(),
            Kind::Rank | Kind::Node => {
                given().map_or(value.to_string(), |text| format!("{value} ({text})"))
            }
            Kind::Value if !store.is_helper(var) => given().unwrap_or_else(|| value.to_string()),
            _ => self
                .ledger
                .conditions
                .get(&var)
                .map_or(value != ABSENT, |(lit, _)| lit.set.contains(value))
                .to_string(),
        }
    }

    /// The members of a finite set, or `_` for an open one.
    pub(super) fn value_names(&self, var: Var, set: &Set) -> Vec<String> {
        if set.is_open() {
            vec!["_".into()]
        } else {
            set.listed()
                .map(|value| self.value_name(var, value))
                .collect()
        }
    }

    /// A literal as a clause of prose, such as `gender is not fem`. `verb` is the affirmed and the denied form.
    pub(super) fn clause(&self, Lit { var, set }: &Lit, [is, is_not]: [&str; 2]) -> String {
        let declared = self.store().declared_domain(*var);
        let (mut inside, outside) = (&declared & set, &declared - set);
        // A path under a disjunction may be absent, which says nothing about the atoms that it can have.
        if self.store().kind(*var) == Kind::Value && !inside.is_single() && !inside.is_open() {
            inside = &inside - &Set::one(ABSENT);
        }
        let size = |set: &Set| {
            if set.is_open() {
                usize::MAX
            } else {
                set.listed().count()
            }
        };
        let says = |verb: &str, set: &Set| {
            let own = self
                .structures
                .iter()
                .find_map(|structure| structure.in_prose(*var, set));
            let (name, values) =
                own.unwrap_or_else(|| (self.name(*var), self.value_names(*var, set)));
            format!("{name} {verb} {}", brief(values, "or"))
        };
        let is_ranked = matches!(self.store().kind(*var), Kind::Rank | Kind::Node);
        match size(&inside) {
            _ if is_ranked && outside.single() == Some(ABSENT) => {
                format!("{} {is} present", self.name(*var))
            }
            some if some > 0 && (some <= size(&outside) || outside.is_empty()) => says(is, &inside),
            _ => says(is_not, &outside),
        }
    }

    pub(super) fn cite(&self, key: FactKey) -> String {
        self.ledger.facts[key].to_string()
    }

    /// The paper's name for what a watcher does when it narrows `target`.
    pub(crate) fn watcher_kind(&self, id: WatcherId, target: Var) -> &'static str {
        let watcher = &self.store().network()[id];
        match &watcher.rule {
            Rule::Require(_) if watcher.origin.fact.is_some() => "fact",
            Rule::Require(_) => "given",
            Rule::Table {
                role: Role::Covariation,
                rank,
                ..
            } if *rank == target => "controlling",
            Rule::Table {
                role: Role::Covariation,
                ..
            } => "controlled",
            Rule::Table { .. } | Rule::Selection(_) => "selection",
            Rule::Guard { .. } => "guard",
            Rule::Equal { .. } => "equality",
            Rule::Function(_) => "function",
            Rule::Prefer { .. } | Rule::Affinity { .. } => "preference",
        }
    }

    /// The line or rule that a watcher came from, if its structure says.
    pub(crate) fn rule_of(&self, id: WatcherId) -> Option<String> {
        let origin = self.store().network()[id].origin;
        self.structures
            .0
            .get(usize::from(origin.author))
            .filter(|_| origin.note != 0)?
            .rule(origin.note)
    }

    /// A watcher as its author wrote it, or else by what it means.
    pub(crate) fn describe(&self, id: WatcherId) -> String {
        let watcher = &self.store().network()[id];
        let fact = watcher
            .origin
            .fact
            .filter(|_| !matches!(watcher.rule, Rule::Guard { .. }));
        self.rule_of(id)
            .or_else(|| fact.map(|key| self.cite(key)))
            .unwrap_or_else(|| self.meaning(id))
    }

    /// Why `var` lost some values, as the end of a sentence. `supposed` is the fact under trial.
    pub(super) fn cause(&self, var: Var, removal: &Removal, supposed: FactKey) -> String {
        let (store, id) = (self.store(), removal.watcher);
        let rule = &store.network()[id].rule;
        let (
            Rule::Guard {
                var: guarded,
                any_of,
            },
            None,
        ) = (rule, self.rule_of(id))
        else {
            let is_supposed =
                store.network()[id].origin.fact == Some(supposed) && self.rule_of(id).is_none();
            return if is_supposed {
                "the supposition".into()
            } else {
                self.describe(id)
            };
        };
        // A guard works in four directions, and its whole meaning would hide which one this is.
        let Some(lit) = rule.literal_on(var) else {
            return match any_of
                .iter()
                .find(|lit| removal.values.contains(ABSENT) && lit.is_certain(store))
            {
                Some(lit) => self.clause(lit, ["is", "is not"]),
                None => "nothing that is left has a place for it".into(),
            };
        };
        let decided = store
            .removals(*guarded)
            .find(|earlier| earlier.time < removal.time && store.is_helper(*guarded));
        match (
            decided.map(|earlier| self.cause(*guarded, earlier, supposed)),
            lit.set.intersects(&removal.values),
        ) {
            (Some(cause), is_excluded) if is_excluded || any_of.len() == 1 => cause,
            (Some(cause), _) => format!("otherwise nothing meets {cause}"),
            (None, true) => format!("that would need {}", self.name(*guarded)),
            (None, false) => format!("otherwise there is no place for {}", self.name(*guarded)),
        }
    }

    pub(crate) fn meaning(&self, id: WatcherId) -> String {
        let says = |lit: &Lit| self.clause(lit, ["is", "is not"]);
        match &self.store().network()[id].rule {
            Rule::Require(lit) if lit.set.is_empty() => "there is no reading".into(),
            Rule::Require(lit) => says(lit),
            Rule::Table {
                rank, value, role, ..
            } => {
                let verb = if *role == Role::Covariation {
                    "covaries with"
                } else {
                    "is selected by"
                };
                format!("{} {verb} {}", self.name(*value), self.name(*rank))
            }
            Rule::Selection(lits) => match lits.split_last() {
                Some((then, rest)) => {
                    format!(
                        "if {} then {}",
                        brief(rest.iter().map(|lit| says(&!lit)), "and"),
                        says(then)
                    )
                }
                None => "there is no reading".into(),
            },
            Rule::Guard { var, any_of } if any_of.is_empty() => says(&!var.present()),
            Rule::Guard { var, any_of } => {
                format!(
                    "{} exactly when {}",
                    says(&var.present()),
                    brief(any_of.iter().map(says), "or")
                )
            }
            Rule::Equal {
                pair: [a, b],
                unless,
            } => {
                let when = Some(brief(unless.iter().map(|lit| says(&!lit)), "and"))
                    .filter(|when| !when.is_empty());
                format!(
                    "{} equals {}{}",
                    self.name(*a),
                    self.name(*b),
                    when.map(|when| format!(" if {when}")).unwrap_or_default()
                )
            }
            Rule::Function(function) => {
                format!(
                    "a function of {}",
                    brief(function.arguments.iter().map(|&var| self.name(var)), "and")
                )
            }
            Rule::Affinity { pair: [a, b], .. } => {
                format!(
                    "weights on {} together with {}",
                    self.name(*a),
                    self.name(*b)
                )
            }
            Rule::Prefer { all_of, log_weight } => {
                format!(
                    "weight {:.3} if {}",
                    log_weight.exp(),
                    brief(all_of.iter().map(says), "and")
                )
            }
        }
    }

    pub(super) fn stuck(&self, stuck: Stuck) -> Error {
        match stuck {
            Stuck::Interrupted => Error::interrupted(),
            Stuck::Fault(fault) => Error::new(
                ErrorKind::Function,
                format!("{} failed: {}", self.describe(fault.watcher), fault.message),
            )
            .with_hint("retract the function, or tell a fact that rules out those arguments"),
            Stuck::Entangled(vars) => {
                let mut vars = vars.to_vec();
                vars.sort_by_key(|&var| {
                    (
                        self.store().domain(var).is_open(),
                        self.store().kind(var) == Kind::Value,
                        var,
                    )
                });
                let names = brief(
                    vars.into_iter().filter_map(|var| self.given_name(var)),
                    "and",
                );
                let cause = format!("{names} are too entangled to count exactly");
                let error = Limits::passed("counting-steps", self.limits().counting_steps, &cause);
                let hint = format!(
                    "tell a fact about them, or {}",
                    error.hint().unwrap_or_default()
                );
                error.with_hint(hint)
            }
        }
    }
}
