//! A tree by its labels and words alone, to hold against the grammar's rules.

use std::ops::Range;

use super::exact::Exactly;
use super::rulebook::terminal;
use super::trees::Links;
use super::{Daughter, Forest, Member, Shape};
use crate::base::{Result, deep};
use crate::sentence::{Constituent, LocalTree};

/// A node of an outline, which lists mothers before their daughters.
#[derive(Clone)]
pub(crate) struct Twig {
    pub label: Option<u32>,
    pub span: Range<u32>,
    /// A [`Daughter::Node`] is an index into the outline. `None` if they are left open.
    pub daughters: Option<Vec<Daughter>>,
    /// The words under it, if its daughters are left open.
    pub open_words: Vec<u32>,
    /// The [variant](Forest::variant) of its rule, if that is given.
    pub variant: Option<u32>,
}

impl Twig {
    /// The same in an outline that has `offset` more twigs at its start.
    pub(crate) fn shifted(mut self, offset: usize) -> Self {
        for daughter in self.daughters.iter_mut().flatten() {
            if let Daughter::Node(place) = daughter {
                *place += offset as u32;
            }
        }
        self
    }
}

impl Forest {
    /// The outline of the tree fact `text`, which was read as `pattern`.
    pub(crate) fn outline(&self, text: &str, pattern: &[LocalTree]) -> Result<Vec<Twig>> {
        let path = self.spelt_path(text)?;
        let path = path.unwrap_or_else(|| (0..self.lattice().end()).collect());
        let word = |Constituent { span, .. }: &Constituent| {
            let is_here = |word: &&u32| self.lattice().word(**word).end as usize == span.end;
            let on_path = path.iter().find(is_here).copied();
            Daughter::Word(on_path.unwrap_or(span.start as u32))
        };
        let daughter = |(member, inner): (&Constituent, Option<usize>)| {
            inner.map_or_else(|| word(member), |inner| Daughter::Node(inner as u32))
        };
        let (_, exactly) = Exactly::split(text)?;
        let mut variants = exactly.unwrap_or_default().variants.into_iter();
        let mut outline = Vec::new();
        for (local, below) in pattern.iter().zip(Links::of(pattern).below) {
            let wanted = self.wanted(&local.mother)?;
            let members = local.daughters.as_ref();
            let is_inside = |&at: &u32| {
                members.is_none() && wanted.span.contains(&self.lattice().word(at).start)
            };
            let open_words = path.iter().copied().filter(is_inside).collect();
            outline.push(Twig {
                open_words,
                label: wanted.label,
                span: wanted.span,
                daughters: members.map(|members| members.iter().zip(below).map(daughter).collect()),
                variant: variants.next(),
            });
        }
        Ok(outline)
    }

    /// The outline of some tree in which `node` takes its alternative number `index`, and the place
    /// of `node` in it.
    pub(crate) fn outline_through(&self, node: u32, index: usize) -> (Vec<Twig>, usize) {
        let packed = self.packed();
        // For `node` and each node above it, an alternative that leads to it.
        let mut leading = vec![None; packed.ids().len()];
        leading[node as usize] = Some(index);
        for above in node + 1..packed.ids().end {
            let leads = |daughter: u32| leading[daughter as usize].is_some();
            let mut alternatives = packed.alternatives(above).iter();
            let found = alternatives.position(|it| packed.daughter_nodes(it).any(leads));
            leading[above as usize] = found;
        }
        let mut outline = Vec::new();
        let mut nodes = Vec::new();
        if let Some(root) = packed.root() {
            self.trace_out(root, &leading, &mut outline, &mut nodes);
        }
        let place = nodes.iter().position(|&other| other == node);
        (outline, place.unwrap_or_default())
    }

    /// Adds the twigs under `node`, and their `nodes`. Returns what it hands up to its mother.
    fn trace_out(
        &self,
        node: u32,
        leading: &[Option<usize>],
        outline: &mut Vec<Twig>,
        nodes: &mut Vec<u32>,
    ) -> Vec<Daughter> {
        let packed = self.packed();
        let found = packed.node(node);
        let place = outline.len();
        if !found.is_part {
            nodes.push(node);
            outline.push(Twig {
                label: Some(found.label),
                span: found.start..found.end,
                daughters: None,
                open_words: Vec::new(),
                variant: None,
            });
        }
        let alternative = &packed.alternatives(node)[leading[node as usize].unwrap_or(0)];
        let mut daughters = Vec::new();
        for &daughter in packed.daughters(alternative) {
            match daughter {
                Daughter::Node(below) => {
                    daughters.extend(deep(|| self.trace_out(below, leading, outline, nodes)));
                }
                word => daughters.push(word),
            }
        }
        if found.is_part {
            return daughters;
        }
        outline[place].daughters = Some(daughters);
        vec![Daughter::Node(place as u32)]
    }

    /// The numbers of the `shapes` that fit `twig`, unless its daughters are open.
    pub(crate) fn rules_for(
        &self,
        twig: &Twig,
        outline: &[Twig],
        shapes: &[Shape<'_>],
    ) -> Option<Vec<u32>> {
        let daughters = twig.daughters.as_ref()?;
        let has_label = |twig: &Twig, label| twig.label.is_none_or(|given| given == label);
        let matches = |pair: (&Daughter, &Member<'_>)| match pair {
            (&Daughter::Node(at), &Member::Label(label)) => has_label(&outline[at as usize], label),
            (&Daughter::Word(at), &Member::Word(word)) => *self.lattice().word(at).text == *word,
            _ => false,
        };
        let fits = |&(rule, shape): &(u32, &Shape<'_>)| {
            has_label(twig, shape.mother)
                && daughters.len() == shape.daughters.len()
                && daughters.iter().zip(&shape.daughters).all(matches)
                && twig.variant.is_none_or(|given| given == self.variant(rule))
        };
        let fitting = (0..).zip(shapes).filter(fits);
        Some(fitting.map(|(rule, _)| rule).collect())
    }

    /// The rule that `twig` calls for, in NLTK's notation.
    pub(super) fn rule_called_for(&self, twig: &Twig, outline: &[Twig]) -> String {
        let label = |twig: &Twig| twig.label.map_or("_", |it| self.parse().labels.text(it));
        let mut text = format!("{} ->", label(twig));
        for &daughter in twig.daughters.iter().flatten() {
            text.push(' ');
            match daughter {
                Daughter::Node(at) => text += label(&outline[at as usize]),
                Daughter::Word(at) => text += &terminal(&self.lattice().word(at).text),
            }
        }
        text
    }
}
