//! The thread pool. Rayon's global one would hang in a forked child, so each process builds its own.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// Zero leaves the choice to rayon: `RAYON_NUM_THREADS`, or else one thread per core.
static THREADS: AtomicUsize = AtomicUsize::new(0);
static POOL: Mutex<Option<OwnedPool>> = Mutex::new(None);

struct OwnedPool {
    process: u32,
    threads: usize,
    pool: Arc<ThreadPool>,
}

/// Sets the number of threads for all later work in this process.
pub fn set_threads(threads: usize) {
    THREADS.store(threads, Ordering::Relaxed);
}

/// Returns this process's pool.
///
/// The bindings call this while they hold the GIL, so no fork can catch the lock taken.
pub fn current() -> Result<Arc<ThreadPool>, ThreadPoolBuildError> {
    let (process, threads) = (std::process::id(), THREADS.load(Ordering::Relaxed));
    let mut slot = POOL.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    if let Some(owned) = slot.as_ref().filter(|owned| (owned.process, owned.threads) == (process, threads)) {
        return Ok(owned.pool.clone());
    }
    let pool = Arc::new(ThreadPoolBuilder::new().num_threads(threads).build()?);
    let stale = slot.replace(OwnedPool { process, threads, pool: pool.clone() });
    // Dropping a parent's pool would try to wake threads that this process does not have.
    std::mem::forget(stale.filter(|owned| owned.process != process));
    Ok(pool)
}
