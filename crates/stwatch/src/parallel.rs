//! Sharing whole tasks among threads.

use std::cmp::Reverse;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// Runs `task` for each index of `sizes` on at most `threads` threads, the caller's among them,
/// and gives the results by index.
///
/// Several threads take the largest tasks first, so that none is left alone with one at the end.
pub(crate) fn run_tasks<T: Send + Sync>(
    sizes: &[u64],
    threads: usize,
    task: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let mut order: Vec<_> = (0..sizes.len()).collect();
    if threads > 1 {
        order.sort_by_key(|&index| Reverse(sizes[index]));
    }
    let results: Vec<_> = sizes.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while let Some(&index) = order.get(next.fetch_add(1, Ordering::Relaxed)) {
            results[index].get_or_init(|| task(index));
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads.min(sizes.len()) {
            // If the system refuses a thread, the others take its share.
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}
