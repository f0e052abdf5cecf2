//! Sharing work among threads.

use std::cmp::Reverse;
use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{OnceLock, mpsc};
use std::{iter, thread};

/// The buffers of [`overlap`]: one for each side, and two to even out their pace.
const BUFFERS: usize = 4;

/// The number asked for, or for 0 one for each processor.
pub(crate) fn thread_count(asked: usize) -> usize {
    NonZero::new(asked).or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get)
}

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

/// Has `fill` fill buffers until it answers `false`, and `take` take each in turn, that last one
/// too. With more than one thread, `fill` runs ahead on a second. An error ends both.
pub(crate) fn overlap<T: Default + Send, E: Send>(
    threads: usize,
    mut fill: impl FnMut(&mut T) -> Result<bool, E> + Send,
    mut take: impl FnMut(&T) -> Result<(), E>,
) -> Result<(), E> {
    if threads > 1
        && let Some(result) = overlap_on_two(&mut fill, &mut take)
    {
        return result;
    }
    let (mut buffer, mut more) = (T::default(), true);
    while more {
        more = fill(&mut buffer)?;
        take(&buffer)?;
    }
    Ok(())
}

/// `None` if the system refuses a thread.
fn overlap_on_two<T: Default + Send, E: Send>(
    fill: &mut (impl FnMut(&mut T) -> Result<bool, E> + Send),
    take: &mut impl FnMut(&T) -> Result<(), E>,
) -> Option<Result<(), E>> {
    thread::scope(|scope| {
        // Whichever side ends first drops its ends of both channels, which ends the other.
        let (give_full, full) = mpsc::channel();
        let (give_back, empty) = mpsc::channel();
        let filler = move || {
            for mut buffer in iter::repeat_with(T::default).take(BUFFERS).chain(empty) {
                let filled = fill(&mut buffer);
                let more = matches!(filled, Ok(true));
                if give_full.send(filled.map(|_| buffer)).is_err() || !more {
                    break;
                }
            }
        };
        thread::Builder::new().spawn_scoped(scope, filler).ok()?;
        Some(full.into_iter().try_for_each(|buffer| {
            let buffer = buffer?;
            take(&buffer)?;
            let _ = give_back.send(buffer);
            Ok(())
        }))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Counts to 100, with an error where either side is told to fail.
    fn count(threads: usize, fill_fails: u32, take_fails: u32) -> (Vec<u32>, Result<(), u32>) {
        let (mut next, mut taken) = (0, Vec::new());
        let fill = |buffer: &mut u32| {
            next += 1;
            *buffer = next;
            if next == fill_fails { Err(next) } else { Ok(next < 100) }
        };
        let result = overlap(threads, fill, |&number| {
            taken.push(number);
            if number == take_fails { Err(number) } else { Ok(()) }
        });
        (taken, result)
    }

    #[test]
    fn two_threads_keep_the_order_and_stop_at_the_first_error() {
        for threads in [1, 2] {
            assert_eq!(count(threads, 0, 0), ((1..=100).collect(), Ok(())));
            assert_eq!(count(threads, 40, 0), ((1..40).collect(), Err(40)));
            assert_eq!(count(threads, 41, 40), ((1..=40).collect(), Err(40)));
        }
    }
}
