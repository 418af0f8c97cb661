//! Shapes that random small stores never reach: long chains, wide domains, hard parts and failing
//! functions.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::model::Posted;
use crate::base::{ErrorKind, Limits};
use crate::readings::Count;
use crate::solver::Solver;
use crate::store::{Set, Store, Var};

/// A solver over `count` names of `arity` alternatives each, which are called `v1`, `v2` and so on.
fn names(count: usize, arity: u32, post: impl FnOnce(&mut Store, &[Var])) -> Solver {
    let mut solver = Solver::new();
    solver.add_structure(|store| {
        let names: Vec<Var> = (0..count).map(|_| store.rank(arity)).collect();
        post(store, &names);
        Posted {
            names,
            values: vec![],
            nodes: vec![],
        }
    });
    solver
}

fn differ(store: &mut Store, a: Var, b: Var, arity: u32) {
    store.select_by_rank(a, b, (1..=arity).map(|rank| !&Set::one(rank)));
}

fn with_steps(mut solver: Solver, counting_steps: usize) -> Solver {
    solver.set_limits(Limits {
        counting_steps,
        ..Limits::default()
    });
    solver
}

fn all_different(count: usize, arity: u32) -> Solver {
    names(count, arity, |store, names| {
        (0..count)
            .flat_map(|b| (0..b).map(move |a| (a, b)))
            .for_each(|(a, b)| differ(store, names[a], names[b], arity));
    })
}

#[test]
fn a_long_chain_is_cut_in_the_middle() {
    let chain = names(3_000, 3, |store, names| {
        names
            .windows(2)
            .for_each(|pair| differ(store, pair[0], pair[1], 3))
    });
    let wanted = (dashu_int::UBig::from(2_u8).pow(2_999) * 3_u8).to_string();
    // Peeling the chain from one end would look at its variables millions of times.
    assert_eq!(
        with_steps(chain, 150_000).count().unwrap().to_string(),
        wanted
    );
}

#[test]
fn a_suggested_order_tames_attachments_that_may_not_cross() {
    let mut solver = Solver::new();
    solver.add_structure(|store| {
        // Phrase `i` attaches to one of the sites 1 to `i + 1`, and is itself the site `i + 2`.
        let sites: Vec<Var> = (0..20).map(|phrase| store.rank(phrase + 2)).collect();
        for (early, late) in (0..20).flat_map(|late| (0..late).map(move |early| (early, late))) {
            let uncrossed = |site| !&(site + 1..=early as u32 + 2).collect::<Set>();
            store.select_by_rank(
                sites[early],
                sites[late],
                (1..=early as u32 + 2).map(uncrossed),
            );
        }
        store.suggest_order(sites.iter().rev().copied());
        Posted {
            names: sites,
            values: vec![],
            nodes: vec![],
        }
    });
    assert_eq!(with_steps(solver, 20_000).count().unwrap(), 24_466_267_020);
}

#[test]
fn domains_may_be_wider_than_a_word() {
    let mut solver = all_different(2, 100);
    assert_eq!(solver.count().unwrap(), 9_900);
    let id = solver.tell("rank v1 = 80").unwrap();
    assert_eq!(solver.tell("rank v2 = 80").unwrap_err().conflict(), [id]);
    assert_eq!(solver.count().unwrap(), 99);
}

#[test]
fn the_nth_reading_needs_none_before_it() {
    let solver = names(200, 2, |_, _| {});
    let index: Count = (dashu_int::UBig::ONE << 199).to_string().parse().unwrap();
    let reading = solver.nth(&index).unwrap().unwrap();
    assert_eq!(
        [1, 2, 200].map(|var| reading.assignment().rank(Var(var))),
        [2, 1, 1]
    );
    assert!(solver.nth(&solver.count().unwrap()).unwrap().is_none());
}

#[test]
fn samples_follow_the_weights_and_the_seed() {
    let mut solver = all_different(2, 3);
    solver.tell("prefer 8: rank v1 = 1").unwrap();
    let draws = |seed| {
        solver
            .samples(seed)
            .unwrap()
            .take(2_000)
            .map(|reading| reading.assignment().rank(Var(1)))
            .collect::<Vec<_>>()
    };
    let firsts = draws(7).into_iter().filter(|&rank| rank == 1).count();
    assert!(
        (1_520..1_680).contains(&firsts),
        "{firsts} of 2,000, where 1,600 are expected"
    );
    assert_eq!(draws(7), draws(7));
    assert_ne!(draws(7), draws(8));
}

#[test]
fn past_the_budget_a_query_names_the_variables_and_a_tell_says_so() {
    let mut solver = with_steps(all_different(7, 6), 50);
    let error = solver.count().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(error.message().starts_with("v1, v2, v3"), "{error}");
    let id = solver.tell("rank v1 != 1").unwrap();
    assert!(!solver.fact(id).unwrap().is_exact());
    assert_eq!(with_steps(solver, 1_000_000).count().unwrap(), 0);
}

#[test]
fn an_interrupted_query_can_be_asked_again() {
    let (mut solver, flag) = (all_different(4, 5), Arc::new(AtomicBool::new(true)));
    solver.interrupt_on(flag.clone());
    assert_eq!(solver.count().unwrap_err().kind(), ErrorKind::Interrupted);
    flag.store(false, Ordering::Relaxed);
    assert_eq!(solver.count().unwrap(), 120);
}

#[test]
fn a_function_that_fails_or_panics_leaves_the_solver_usable() {
    let mut solver = names(1, 3, |store, names| {
        store.function(names.to_vec(), None, |ranks| match ranks[0] {
            1 => Ok(Set::ANY),
            2 => Err("two is too many".into()),
            _ => panic!("three is far too many"),
        });
    });
    assert!(
        solver
            .tell("rank v1 = 2")
            .unwrap_err()
            .message()
            .ends_with("two is too many")
    );
    assert!(
        solver
            .tell("rank v1 = 3")
            .unwrap_err()
            .message()
            .ends_with("far too many")
    );
    assert_eq!(solver.count().unwrap_err().kind(), ErrorKind::Function);
    solver.tell("rank v1 = 1").unwrap();
    assert_eq!(solver.count().unwrap(), 1);
}

#[test]
fn the_id_of_another_solver_is_stale() {
    let (mut one, mut other) = (all_different(2, 2), all_different(2, 2));
    let id = one.tell("rank v1 = 1").unwrap();
    other.tell("rank v1 = 1").unwrap();
    assert_eq!(other.retract(id).unwrap_err().kind(), ErrorKind::Stale);
}

#[test]
fn a_condition_outlives_the_name_that_another_fact_brought() {
    let (mut solver, mut brought) = (names(1, 2, |_, _| {}), None);
    let bring = |_: &mut Posted, store: &mut Store| {
        brought = Some(store.rank(2));
        Ok(())
    };
    let id = solver.tell_with("a new name", None, bring).unwrap();
    solver
        .tell(&format!(
            "prefer 2: if rank v{} != 1 then rank v1 = 1",
            brought.unwrap().0
        ))
        .unwrap();
    assert_eq!(solver.count().unwrap(), 4);
    solver.retract(id).unwrap();
    assert_eq!(solver.count().unwrap(), 2);
}

#[test]
fn a_clone_goes_its_own_way_on_another_thread() {
    let solver = all_different(3, 3);
    let mut what_if = solver.clone();
    let counted =
        std::thread::spawn(move || what_if.tell("rank v1 = 1").and_then(|_| what_if.count()));
    assert_eq!(counted.join().unwrap().unwrap(), 2);
    assert_eq!(solver.count().unwrap(), 6);
}
