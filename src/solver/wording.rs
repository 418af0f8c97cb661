//! Variables, values and watchers in the user's own terms.

use super::Solver;
use crate::base::{Error, ErrorKind, Limits, deep, text};
use crate::readings::Stuck;
use crate::store::{
    ABSENT, Domains, FactKey, Kind, Lit, Removal, Role, Rule, Set, Var, Watcher, WatcherId,
};

/// Long lists in prose are cut to this many items.
const LISTED: usize = 6;
/// A variable with no name is spelt out in full through this many others. Below them, one case
/// stands for the rest.
const DEEPEST: usize = 2;

/// Joins items as prose, and counts those past the first few.
pub(super) fn brief(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(LISTED).collect();
    let more = items.count();
    if more > 0 {
        shown.push(format!("{more} more"));
    }
    text::list(&shown, conjunction)
}

impl Solver {
    /// The name that a structure or a fact gave `var`.
    pub(crate) fn given_name(&self, var: Var) -> Option<String> {
        let condition = || Some(self.ledger.conditions.get(&var)?.1.clone());
        self.structures
            .find(|structure| structure.name(var))
            .or_else(condition)
    }

    pub(crate) fn name(&self, var: Var) -> String {
        match self.given_name(var) {
            Some(name) => name,
            None if var == Lit::TRUE.var => "the problem".into(),
            None => format!("whether {}", self.clause(&var.present(), ["is", "is not"])),
        }
    }

    /// `var` as prose speaks of it. The name of a forest's node is made for `rank`, and may mean
    /// nothing to a reader.
    fn subject(&self, var: Var) -> String {
        if self.store().kind(var) == Kind::Node
            && let Some((subject, _)) = self.structures.find(|it| it.in_prose(var, &Set::default()))
        {
            return subject;
        }
        let name = self.name(var);
        if self.ledger.conditions.contains_key(&var) && name.contains("rank ") {
            return format!("`{name}`");
        }
        name
    }

    /// The literals of which one holds exactly when the helper `var` is present.
    pub(super) fn definition(&self, var: Var) -> Option<&[Lit]> {
        let store = self.store();
        store
            .watchers_of(var)
            .find_map(|id| match &store.watchers()[id].rule {
                Rule::Guard {
                    var: guarded,
                    any_of,
                } if *guarded == var => Some(&**any_of),
                _ => None,
            })
    }

    /// An atom, a truth value, or a rank with what it comes to.
    pub(crate) fn value_name(&self, var: Var, value: u32) -> String {
        let store = self.store();
        let given = || self.structures.value_name(var, value);
        match store.kind(var) {
            Kind::Rank | Kind::Node if value == ABSENT => "absent".into(),
            Kind::Rank | Kind::Node => {
                given().map_or(value.to_string(), |text| format!("{value} ({text})"))
            }
            Kind::Value if !store.is_helper(var) => given().unwrap_or_else(|| value.to_string()),
            _ => match self.ledger.conditions.get(&var) {
                Some((lit, _)) => lit.set.contains(value).to_string(),
                None => (value != ABSENT).to_string(),
            },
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

    /// A literal as a clause of prose, such as `gender is not fem`. `verb` is the affirmed and the
    /// denied form.
    pub(super) fn clause(&self, lit: &Lit, verb: [&str; 2]) -> String {
        self.spelt_out(lit, verb, 0, &mut Vec::new())
    }

    /// The same inside `depth` lists, where a variable with no name is put as what it stands for.
    /// Those `above` are being spelt out already.
    fn spelt_out(&self, lit: &Lit, verb: [&str; 2], depth: usize, above: &mut Vec<Var>) -> String {
        if lit.var == Lit::TRUE.var || self.given_name(lit.var).is_some() {
            return self.named_clause(lit, verb);
        }
        let is_denied = lit.set.contains(ABSENT);
        let any_of = self.definition(lit.var).unwrap_or_default();
        if any_of.is_empty() || above.contains(&lit.var) {
            return self.undefined_clause(lit, verb);
        }
        let shown = if depth < DEEPEST {
            &any_of[..any_of.len().min(LISTED)]
        } else {
            let is_named = |lit: &&Lit| self.given_name(lit.var).is_some();
            std::slice::from_ref(any_of.iter().find(is_named).unwrap_or(&any_of[0]))
        };
        let is_list = any_of.len() > 1;
        let inner = depth + usize::from(is_list);
        let mut cases = Vec::new();
        above.push(lit.var);
        for case in shown {
            let case = if is_denied { !case } else { case.clone() };
            cases.push(deep(|| self.spelt_out(&case, verb, inner, above)));
        }
        above.pop();
        if shown.len() < any_of.len() {
            cases.push(format!("{} more", any_of.len() - shown.len()));
        }
        let whole = text::list(&cases, if is_denied { "and" } else { "or" });
        if is_list && depth > 0 {
            format!("({whole})")
        } else {
            whole
        }
    }

    /// A clause about a variable that has no name and cannot be spelt out.
    fn undefined_clause(&self, Lit { var, set }: &Lit, verb: [&str; 2]) -> String {
        if self.structures.find(|it| it.in_prose(*var, set)).is_some() {
            return self.says(*var, verb[0], set);
        }
        let verb = verb[usize::from(set.contains(ABSENT))];
        // Only a fact's switch is a truth value that nothing defines.
        if self.definition(*var).is_none() && self.store().kind(*var) == Kind::Derived {
            return format!("the fact that names it {verb} in force");
        }
        format!("some other choice {verb} made")
    }

    fn named_clause(&self, Lit { var, set }: &Lit, [is, is_not]: [&str; 2]) -> String {
        let declared = self.store().declared_domain(*var);
        let (mut inside, outside) = (&declared & set, &declared - set);
        // A path under a disjunction may be absent, which says nothing about the atoms that it can
        // have.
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
        let says = |verb, set| self.says(*var, verb, set);
        let is_ranked = matches!(self.store().kind(*var), Kind::Rank | Kind::Node);
        match size(&inside) {
            _ if is_ranked && outside.single() == Some(ABSENT) => {
                format!("{} {is} present", self.subject(*var))
            }
            some if some > 0 && (some <= size(&outside) || outside.is_empty()) => says(is, &inside),
            _ => says(is_not, &outside),
        }
    }

    fn says(&self, var: Var, verb: &str, set: &Set) -> String {
        let prose = self.structures.find(|it| it.in_prose(var, set));
        let (name, values) =
            prose.unwrap_or_else(|| (self.subject(var), self.value_names(var, set)));
        format!("{name} {verb} {}", brief(values, "or"))
    }

    /// What a removal comes to. Its [`cause`](Self::cause) may speak of the values that went, and
    /// then so must this.
    pub(super) fn effect(&self, var: Var, removal: &Removal) -> String {
        let store = self.store();
        let rule = &store.watchers()[removal.watcher].rule;
        let is_excluded = matches!(rule, Rule::Guard { .. })
            && rule
                .literal_on(var)
                .is_some_and(|lit| lit.set.intersects(&removal.values));
        let is_ranked = matches!(store.kind(var), Kind::Rank | Kind::Node);
        if !is_excluded || !is_ranked || self.given_name(var).is_none() {
            return self.clause(
                &!var.among(removal.values.clone()),
                ["must be", "cannot be"],
            );
        }
        if (&store.declared_domain(var) - &removal.values).single() == Some(ABSENT) {
            return format!("{} cannot be present", self.subject(var));
        }
        self.says(var, "cannot be", &removal.values)
    }

    /// Why `lit` fails when no value of it was ever removed.
    pub(super) fn never_offered(&self, lit: &Lit) -> String {
        let declared = self.store().declared_domain(lit.var);
        if self.given_name(lit.var).is_none() || declared.is_open() {
            return "No rule allows it to be otherwise.".into();
        }
        format!(
            "From the start, {}.",
            self.says(lit.var, "can only be", &declared)
        )
    }

    pub(super) fn cite(&self, key: FactKey) -> String {
        self.ledger.facts[key].to_string()
    }

    /// The paper's name for what a watcher does when it narrows `target`.
    pub(crate) fn watcher_kind(&self, id: WatcherId, target: Var) -> &'static str {
        let watcher = &self.store().watchers()[id];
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
        let origin = self.store().watchers()[id].origin;
        if origin.note == 0 {
            return None;
        }
        let author = self.structures.0.get(usize::from(origin.author))?;
        author.rule(origin.note)
    }

    /// A watcher as its author wrote it, or else by what it means.
    pub(crate) fn describe(&self, id: WatcherId) -> String {
        let watcher = &self.store().watchers()[id];
        let is_guard = matches!(watcher.rule, Rule::Guard { .. });
        match (self.rule_of(id), watcher.origin.fact) {
            (Some(rule), _) => rule,
            (None, Some(key)) if !is_guard => self.cite(key),
            _ => self.meaning(id),
        }
    }

    /// Why `var` lost some values, as the end of a sentence. `supposed` is the fact under trial.
    pub(super) fn cause(&self, var: Var, removal: &Removal, supposed: FactKey) -> String {
        let (store, id) = (self.store(), removal.watcher);
        if let Some(rule) = self.rule_of(id) {
            return rule;
        }
        let Watcher { rule, origin, .. } = &store.watchers()[id];
        let (guarded, any_of) = match rule {
            Rule::Guard { var, any_of } => (*var, any_of),
            _ if origin.fact == Some(supposed) => return "the supposition".into(),
            _ => return self.describe(id),
        };
        // A guard works in four directions, and its whole meaning would hide which one this is.
        let Some(lit) = rule.literal_on(var) else {
            let made_present =
                |lit: &&Lit| removal.values.contains(ABSENT) && lit.is_certain(store);
            return match any_of.iter().find(made_present) {
                Some(lit) => self.clause(lit, ["is", "is not"]),
                None if self.is_negated(var) => "nothing that is left goes against it".into(),
                None if store.is_helper(var) => "nothing that is left meets it".into(),
                None => "nothing that is left has a place for it".into(),
            };
        };
        let is_excluded = lit.set.intersects(&removal.values);
        let decided = store.removals(guarded).find(|r| r.time < removal.time);
        match decided {
            Some(earlier) if store.is_helper(guarded) => {
                let cause = self.cause(guarded, earlier, supposed);
                if is_excluded || any_of.len() == 1 {
                    cause
                } else {
                    format!("otherwise nothing meets {cause}")
                }
            }
            _ if is_excluded => format!("that would need {}", self.subject(guarded)),
            _ => format!("otherwise there is no place for {}", self.subject(guarded)),
        }
    }

    /// Whether `var` is named after a condition that holds when `var` is absent.
    fn is_negated(&self, var: Var) -> bool {
        let condition = self.ledger.conditions.get(&var);
        condition.is_some_and(|(lit, _)| lit.set.contains(ABSENT))
    }

    pub(crate) fn meaning(&self, id: WatcherId) -> String {
        let says = |lit: &Lit| self.clause(lit, ["is", "is not"]);
        let all_fail = |lits: &[Lit]| brief(lits.iter().map(|lit| says(&!lit)), "and");
        match &self.store().watchers()[id].rule {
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
                Some((then, rest)) => format!("if {} then {}", all_fail(rest), says(then)),
                None => "there is no reading".into(),
            },
            Rule::Guard { var, any_of } if any_of.is_empty() => says(&!var.present()),
            Rule::Guard { var, any_of } => {
                let conditions = brief(any_of.iter().map(says), "or");
                format!("{} exactly when {conditions}", says(&var.present()))
            }
            Rule::Equal { pair, unless } => {
                let [a, b] = pair.map(|var| self.name(var));
                match &**unless {
                    [] => format!("{a} equals {b}"),
                    _ => format!("{a} equals {b} if {}", all_fail(unless)),
                }
            }
            Rule::Function(function) => {
                let arguments = function.arguments.iter().map(|&var| self.name(var));
                format!("a function of {}", brief(arguments, "and"))
            }
            Rule::Affinity { pair, .. } => {
                let [a, b] = pair.map(|var| self.name(var));
                format!("weights on {a} together with {b}")
            }
            Rule::Prefer { all_of, log_weight } => {
                let conditions = brief(all_of.iter().map(says), "and");
                format!("weight {:.3} if {conditions}", log_weight.exp())
            }
        }
    }

    pub(super) fn stuck(&self, stuck: Stuck) -> Error {
        match stuck {
            Stuck::Interrupted => Error::interrupted(),
            Stuck::Fault(fault) => Error::new(
                ErrorKind::Function,
                format!("{} failed: {}", self.describe(fault.watcher), fault.failure),
            )
            .caused_by(fault.failure)
            .with_hint("retract the function, or tell a fact that rules out those arguments"),
            Stuck::Entangled(vars) => {
                let mut vars = vars.to_vec();
                let store = self.store();
                let is_value = |var| store.kind(var) == Kind::Value;
                vars.sort_by_key(|&var| (store.domain(var).is_open(), is_value(var), var));
                let names = vars.into_iter().filter_map(|var| self.given_name(var));
                let names = brief(names, "and");
                let cause = format!("{names} are too entangled to count exactly");
                let error = Limits::passed("counting-steps", self.limits().counting_steps, &cause);
                let raise = error.hint().unwrap_or_default();
                let hint = format!("tell a fact about them, or {raise}");
                error.with_hint(hint)
            }
        }
    }
}
