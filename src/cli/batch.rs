//! Running many problems in parallel, and printing them in the order in which they came.

use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::sync::mpsc;

use covary::{Error, ErrorKind, Result};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::output::{Outcome, Status};

/// Runs `work` on each item, on `jobs` threads or on every core. An answer is printed as soon as
/// those before it are.
pub fn run<T: Send>(
    items: impl Iterator<Item = T> + Send,
    jobs: Option<usize>,
    show_progress: bool,
    work: impl Fn(T) -> Outcome + Sync,
) -> Result<Status> {
    let progress = if show_progress && std::io::stderr().is_terminal() {
        ProgressBar::new_spinner()
    } else {
        ProgressBar::hidden()
    };
    let template = ProgressStyle::with_template("{spinner} {human_pos} sentences in {elapsed}");
    progress.set_style(template.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    let mut status = Status::Success;
    let mut emit = |outcome: Outcome| -> Result<()> {
        status = status.max(progress.suspend(|| outcome.emit())?);
        progress.inc(1);
        Ok(())
    };
    let jobs = jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let ran = if jobs == 1 {
        items.map(work).try_for_each(&mut emit)
    } else {
        in_parallel(items, jobs, &work, &mut emit)
    };
    progress.finish_and_clear();
    ran.map(|()| status)
}

fn in_parallel<T: Send>(
    items: impl Iterator<Item = T> + Send,
    jobs: usize,
    work: &(impl Fn(T) -> Outcome + Sync),
    mut emit: impl FnMut(Outcome) -> Result<()>,
) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(jobs)
        .stack_size(8 << 20)
        .build();
    let pool = pool.map_err(|error| {
        Error::new(ErrorKind::Io, error.to_string()).with_hint("ask for fewer with --jobs")
    })?;
    // Bounded, so that a slow reader of the output holds the workers back.
    let (sender, finished) = mpsc::sync_channel(16 * jobs);
    pool.in_place_scope(|scope| {
        scope.spawn(move |_| {
            // A send fails only when the reader has stopped, with an error of its own.
            let items = items.enumerate().par_bridge();
            _ = items.try_for_each(|(at, item)| sender.send((at, work(item))));
        });
        let (mut early, mut next) = (BTreeMap::new(), 0);
        for (at, outcome) in finished {
            early.insert(at, outcome);
            while let Some(outcome) = early.remove(&next) {
                next += 1;
                emit(outcome)?;
            }
        }
        Ok(())
    })
}
