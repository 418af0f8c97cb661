//! Turns what a solver does into `tracing` events.
//!
//! **Invariant.** Whoever hears a solver at the level `TRACE` has heard all that its later events
//! cite. A solver that is cloned, or meets a new subscriber, therefore begins again under a new
//! number, and first describes its whole state. With no subscriber, a change costs one look at an
//! atomic.

pub(crate) mod event;
mod layer;
mod outlook;
mod record;

use std::sync::atomic::{AtomicU64, Ordering};

use tracing::Level;
use tracing::dispatcher::{self, WeakDispatch};
use tracing::level_filters::{LevelFilter, STATIC_MAX_LEVEL};
use tracing::subscriber::NoSubscriber;
use tracing_subscriber::Registry;

use event::{Event, TARGET, VERSION};
pub use layer::TraceLayer;
use outlook::Outlook;
use record::Record;

use super::Solver;
use crate::base::Error;
use crate::store::FactKey;

/// The points in a solver's work at which a trace may have something to say.
pub(super) enum Moment<'a> {
    /// The store is about to change.
    Start,
    /// The problem itself has grown, and has been propagated.
    Grown,
    /// A subscriber has come to a solver that is under way.
    Joined,
    /// A fact's watchers are posted, or some of them if it was malformed.
    Posted(FactKey),
    /// That fact has been propagated.
    Propagated,
    Accepted(FactKey),
    /// The fact is about to be dropped.
    Refused(FactKey, &'a Error),
    Retracting(FactKey),
    /// A refused or retracted fact is gone, and the store has been propagated.
    Dropped,
}

/// What a solver remembers of its own trace.
#[derive(Default)]
pub(super) struct Tracer {
    /// Present while someone listens.
    stream: Option<Box<Stream>>,
    /// In a clone, the number of the stream that it left. The store's journal may still be on.
    left: Option<u64>,
    is_silent: bool,
}

/// The events of one solver for one subscriber.
struct Stream {
    number: u64,
    listener: Listener,
    /// `None` for a subscriber that wants only the facts.
    cascade: Option<(Record, Outlook)>,
}

/// The current subscriber, and how much it wants.
struct Listener {
    subscriber: WeakDispatch,
    /// `tracing` cannot compare subscribers, but nearly all are built on a registry, and that has
    /// an address.
    registry: Option<usize>,
    wants_cascade: bool,
}

impl Clone for Tracer {
    fn clone(&self) -> Self {
        let number = self.stream.as_ref().map(|stream| stream.number);
        Self {
            stream: None,
            left: number.or(self.left),
            ..*self
        }
    }
}

impl Tracer {
    pub(super) fn is_on(&self) -> bool {
        self.stream.is_some()
    }

    /// For a solver that does scratch work, of which no subscriber hears.
    pub(super) fn silent() -> Self {
        Self {
            is_silent: true,
            ..Self::default()
        }
    }
}

impl Listener {
    fn current() -> Option<Self> {
        // `tracing` caches the first answer, so a thread with no subscriber must not be the one to
        // ask.
        let is_unheard = dispatcher::get_default(|dispatch| dispatch.is::<NoSubscriber>());
        if is_unheard || !tracing::event_enabled!(target: TARGET, Level::DEBUG) {
            return None;
        }
        let wants_cascade = tracing::event_enabled!(target: TARGET, Level::TRACE);
        dispatcher::get_default(|dispatch| {
            let registry = dispatch
                .downcast_ref::<Registry>()
                .map(|registry| std::ptr::from_ref(registry).addr());
            Some(Self {
                subscriber: dispatch.downgrade(),
                registry,
                wants_cascade,
            })
        })
    }

    fn is_still(&self, now: &Self) -> bool {
        (self.registry, self.wants_cascade) == (now.registry, now.wants_cascade)
            && self.subscriber.upgrade().is_some()
    }
}

impl Solver {
    #[inline]
    pub(super) fn trace(&mut self, moment: Moment<'_>) {
        let is_on = self.tracer.stream.is_some();
        match moment {
            _ if STATIC_MAX_LEVEL < Level::DEBUG => {}
            Moment::Start
                if is_on
                    || self.tracer.left.is_some()
                    || LevelFilter::current() >= Level::DEBUG =>
            {
                self.find_listener();
            }
            _ if is_on => self.report(moment),
            _ => {}
        }
    }

    #[cold]
    fn find_listener(&mut self) {
        static STREAMS: AtomicU64 = AtomicU64::new(1);
        let listener = if self.tracer.is_silent {
            None
        } else {
            Listener::current()
        };
        if let (Some(now), Some(stream)) = (&listener, &self.tracer.stream)
            && stream.listener.is_still(now)
        {
            return;
        }
        let (old, left) = (self.tracer.stream.take(), self.tracer.left.take());
        let copy_of = old.map(|stream| stream.number).or(left);
        self.engine.store_mut().keep_journal(false);
        let Some(listener) = listener else { return };
        let number = STREAMS.fetch_add(1, Ordering::Relaxed);
        let cascade = listener
            .wants_cascade
            .then(|| (Record::new(number), Outlook::default()));
        Event::Begin {
            version: VERSION,
            copy_of,
        }
        .emit(number);
        self.engine.store_mut().keep_journal(listener.wants_cascade);
        self.tracer.stream = Some(Box::new(Stream {
            number,
            listener,
            cascade,
        }));
        if !self.structures.0.is_empty() || !self.ledger.facts.is_empty() {
            self.report(Moment::Joined);
        }
    }

    #[cold]
    fn report(&mut self, moment: Moment<'_>) {
        let Some(mut stream) = self.tracer.stream.take() else {
            return;
        };
        let number = |key: FactKey| self.id_of(key).number();
        let news = match moment {
            Moment::Posted(key) => {
                let fact = &self.ledger.facts[key];
                Some(Event::Tell {
                    fact: number(key),
                    text: fact.text().into(),
                    source: fact.source().map(Into::into),
                })
            }
            Moment::Accepted(key) => Some(Event::Accept {
                fact: number(key),
                exact: self.ledger.facts[key].is_exact(),
            }),
            Moment::Refused(key, error) => Some(Event::Refuse {
                fact: number(key),
                kind: error.kind().name().into(),
                error: error.message().into(),
                conflict: error.conflict().iter().map(|id| id.number()).collect(),
            }),
            Moment::Retracting(key) => Some(Event::Retract { fact: number(key) }),
            _ => None,
        };
        if let Some(event) = news {
            event.emit(stream.number);
        }
        if let Some((record, outlook)) = &mut stream.cascade {
            let store = self.engine.store_mut();
            store.keep_journal(true);
            let steps = store.take_journal();
            match moment {
                Moment::Joined => record.describe(self),
                Moment::Grown => record.grow(self, &steps),
                Moment::Posted(key) => record.follow(self, &steps, &[key]),
                _ => record.follow(self, &steps, &[]),
            }
            if matches!(
                moment,
                Moment::Joined | Moment::Grown | Moment::Accepted(_) | Moment::Dropped
            ) {
                outlook.settle(self, record, &moment);
            }
        }
        self.tracer.stream = Some(stream);
    }
}
