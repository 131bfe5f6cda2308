//! How long work tells its caller where it stands, and how it is stopped.
//!
//! Watched work runs on threads of its own, which know their [`Watch`]. So no function has to pass one on.

use std::cell::OnceCell;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crate::error::{Error, Result};

type Observer = dyn Fn(&str, f64) + Send + Sync;

thread_local! {
    static WATCH: OnceCell<Watch> = const { OnceCell::new() };
}

/// Follows any call into this crate, and can stop it. Its clones stop the same work.
///
/// ```
/// use rcdcheck::{ErrorKind, Scenario, Simulation, Watch};
///
/// let system = Scenario::builder().agents(3).kappa(2).build()?;
/// let watch = Watch::new(|stage, share| eprintln!("{stage}: {:.0}%", 100.0 * share));
/// let other = watch.clone();
/// std::thread::spawn(move || other.stop());
/// let endless = watch.run(|| Simulation::new(&system).events(1_000_000_000_000).run());
/// assert_eq!(endless.unwrap_err().kind(), ErrorKind::Stopped);
/// # Ok::<(), rcdcheck::Error>(())
/// ```
#[derive(Clone)]
pub struct Watch {
    observer: Arc<Observer>,
    is_stopped: Arc<AtomicBool>,
    /// How many calls of [`as_one_step`] are under way.
    inner_work: Arc<AtomicUsize>,
}

impl Watch {
    /// `observer` is told what is being done, and the share of that which is done, from 0 to 1. Any thread may call it.
    pub fn new(observer: impl Fn(&str, f64) + Send + Sync + 'static) -> Self {
        Self { observer: Arc::new(observer), is_stopped: Arc::default(), inner_work: Arc::default() }
    }

    /// Ends the work at its next iteration, case or batch of events. An exact check that has begun is finished first.
    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    /// Does some work, with the same result as without a watch. Once stopped, it fails with
    /// [`ErrorKind::Stopped`](crate::ErrorKind::Stopped); under `panic = "abort"`, only when the work has ended.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let watch = Self { inner_work: Arc::default(), ..self.clone() };
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(rayon::current_num_threads())
            .start_handler(move |_| WATCH.with(|own| drop(own.set(watch.clone()))));
        let pool = threads.build().map_err(Error::inconclusive)?;
        let ending = catch_unwind(AssertUnwindSafe(|| pool.install(work)));
        if self.is_stopped.load(Ordering::Relaxed) {
            return Err(Error::stopped());
        }
        ending.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

impl fmt::Debug for Watch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Watch").field("is_stopped", &self.is_stopped).finish_non_exhaustive()
    }
}

fn with_watch(act: &dyn Fn(&Watch)) {
    WATCH.with(|own| own.get().map(act));
}

/// A place at which work can be stopped. It unwinds, silently: an error could be taken for a solver's
/// failure, and a weaker result be kept in its place.
pub(crate) fn may_stop() {
    with_watch(&|watch| {
        if cfg!(panic = "unwind") && watch.is_stopped.load(Ordering::Relaxed) {
            resume_unwind(Box::new(()));
        }
    });
}

/// Says what is being done, and the share of it that is done. Work can be stopped here too.
pub(crate) fn report(stage: &str, share: f64) {
    with_watch(&|watch| {
        if watch.inner_work.load(Ordering::Relaxed) == 0 {
            (watch.observer)(stage, share);
        }
    });
    may_stop();
}

/// Does a part of some larger work, without the part's own reports.
pub(crate) fn as_one_step<T>(work: impl FnOnce() -> T) -> T {
    with_watch(&|watch| _ = watch.inner_work.fetch_add(1, Ordering::Relaxed));
    let result = work();
    with_watch(&|watch| _ = watch.inner_work.fetch_sub(1, Ordering::Relaxed));
    result
}
