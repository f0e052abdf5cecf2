//! Stages in a row, on several threads.

mod board;

use std::num::NonZero;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::{fmt, panic, thread};

use self::board::{Board, Task};

type InOrder<'a, T, E> = Box<dyn FnMut(&mut T) -> Result<bool, E> + Send + 'a>;
type AnyOrder<'a, T, E> = Box<dyn Fn(&mut T) -> Result<(), E> + Send + Sync + 'a>;

/// The number of threads that was asked for, or for 0 one for each processor.
pub fn threads_or_all(asked: usize) -> usize {
    NonZero::new(asked).or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get)
}

/// Takes batches of work through a row of steps on several threads, with the result of one thread.
///
/// A step stays with one thread, whose cache has its state, until another thread is idle and takes
/// it over. So the threads share the work evenly, and the slowest step that needs order limits the gain.
///
/// ```
/// use ecg_core::{Error, Relay};
///
/// let (mut numbers, mut squares) = (1..=4, Vec::new());
/// Relay::<u32, Error>::new(|batch| Ok(numbers.next().map(|next| *batch = next).is_some()))
///     .then_in_any_order(|batch| Ok(*batch *= *batch))
///     .then(|batch| Ok(squares.push(*batch)))
///     .run(2, &mut [0; 4])?;
/// assert_eq!(squares, [1, 4, 9, 16]);
/// # Ok::<(), Error>(())
/// ```
pub struct Relay<'a, T, E> {
    /// The first one fills the batches.
    steps: Vec<Step<'a, T, E>>,
}

enum Step<'a, T, E> {
    InOrder(Mutex<InOrder<'a, T, E>>),
    AnyOrder(AnyOrder<'a, T, E>),
}

/// What the threads of a run share.
struct Shared<'a, T, E> {
    batches: Vec<Mutex<&'a mut T>>,
    board: Mutex<Board<E>>,
    changed: Condvar,
}

impl<'a, T: Send, E: Send> Relay<'a, T, E> {
    /// `fill` replaces the content of a batch with the next work, and tells whether there was any.
    pub fn new(fill: impl FnMut(&mut T) -> Result<bool, E> + Send + 'a) -> Self {
        Self { steps: vec![Step::InOrder(Mutex::new(Box::new(fill)))] }
    }

    /// Adds a step that gets one batch at a time, in the order in which they were filled.
    #[must_use]
    pub fn then(mut self, mut step: impl FnMut(&mut T) -> Result<(), E> + Send + 'a) -> Self {
        let step = move |batch: &mut T| step(batch).map(|()| true);
        self.steps.push(Step::InOrder(Mutex::new(Box::new(step))));
        self
    }

    /// Adds a step that keeps no state, and so can work on several batches at once.
    #[must_use]
    pub fn then_in_any_order(
        mut self,
        step: impl Fn(&mut T) -> Result<(), E> + Send + Sync + 'a,
    ) -> Self {
        self.steps.push(Step::AnyOrder(Box::new(step)));
        self
    }

    /// Does all the work on up to so many `threads`, the caller's among them; 0 means one for each
    /// processor. `batches` are filled again and again, and without any nothing is done.
    ///
    /// With one batch for each thread, a batch stays with its thread instead. That suits large
    /// batches and steps with little state. Otherwise give a few for each.
    ///
    /// An error ends the run, and is that of the earliest batch that fails. Later batches may have
    /// been through the steps before the one that failed.
    pub fn run(self, threads: usize, batches: &mut [T]) -> Result<(), E> {
        let threads = threads_or_all(threads).min(batches.len());
        let need_order = self.steps.iter().map(|step| matches!(step, Step::InOrder(_)));
        let shared = Shared {
            board: Mutex::new(Board::new(need_order, batches.len())),
            batches: batches.iter_mut().map(Mutex::new).collect(),
            changed: Condvar::new(),
        };
        thread::scope(|scope| {
            let (relay, shared) = (&self, &shared);
            // If the system refuses a thread, the others take its share.
            let spawn = |worker| {
                thread::Builder::new().spawn_scoped(scope, move || relay.work(worker, shared)).ok()
            };
            let helpers: Vec<_> = (1..threads).filter_map(spawn).collect();
            self.work(0, shared);
            for helper in helpers {
                helper.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
            }
        });
        lock(&shared.board).take_error().map_or(Ok(()), Err)
    }

    fn work(&self, worker: usize, shared: &Shared<T, E>) {
        let guard = EndOnPanic(shared);
        let mut board = lock(&shared.board);
        while !board.is_finished() {
            let Some(task) = board.take_task(worker) else {
                board.idle_workers += 1;
                board = shared.changed.wait(board).unwrap_or_else(PoisonError::into_inner);
                board.idle_workers -= 1;
                continue;
            };
            // Waking costs a system call even if nobody waits.
            let has_work_for_another = board.idle_workers > 0 && board.has_task();
            drop(board);
            if has_work_for_another {
                shared.changed.notify_one();
            }
            let done = self.perform(task, shared);
            board = lock(&shared.board);
            board.report(task, done);
        }
        shared.changed.notify_all();
        std::mem::forget(guard);
    }

    fn perform(&self, Task { step, slot }: Task, shared: &Shared<T, E>) -> Result<bool, E> {
        let batch = &mut **lock(&shared.batches[slot]);
        match &self.steps[step] {
            Step::InOrder(work) => lock(work)(batch),
            Step::AnyOrder(work) => work(batch).map(|()| true),
        }
    }
}

impl<T, E> fmt::Debug for Relay<'_, T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Relay").field("steps", &self.steps.len()).finish_non_exhaustive()
    }
}

/// After a panic the run ends, so nothing that it has left half done is used again.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Only a panic drops it. It keeps the other threads from waiting for a batch that will never come.
struct EndOnPanic<'a, 'b, T, E>(&'a Shared<'b, T, E>);

impl<T, E> Drop for EndOnPanic<'_, '_, T, E> {
    fn drop(&mut self) {
        lock(&self.0.board).end_at(0, None);
        self.0.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;
    use std::time::Duration;

    use super::*;

    /// Counts to 500. Each of the filling and the three steps fails at its number of `failures`.
    fn count([threads, batches]: [usize; 2], failures: [u32; 4]) -> (Vec<u32>, Result<(), u32>) {
        let check =
            |step: usize, number| if number == failures[step] { Err(number) } else { Ok(()) };
        let (mut next, mut last, mut taken) = (0, 0, Vec::new());
        let result = Relay::new(|batch: &mut u32| {
            next += 1;
            *batch = next;
            check(0, next).map(|()| next <= 500)
        })
        .then_in_any_order(|batch| {
            (0..*batch % 5).for_each(|_| thread::yield_now());
            check(1, *batch)
        })
        .then(|batch| {
            assert_eq!(std::mem::replace(&mut last, *batch) + 1, *batch);
            check(2, *batch)
        })
        .then(|batch| check(3, *batch).map(|()| taken.push(*batch)))
        .run(threads, &mut vec![0; batches]);
        (taken, result)
    }

    #[test]
    fn any_number_of_threads_keeps_the_order_and_gives_the_earliest_error() {
        for threads in [[1, 1], [1, 3], [2, 2], [2, 6], [3, 2], [8, 20]] {
            assert_eq!(count(threads, [0; 4]), ((1..=500).collect(), Ok(())));
            for failures in [[40, 0, 0, 0], [41, 40, 0, 0], [42, 41, 40, 0], [43, 42, 41, 40]] {
                assert_eq!(count(threads, failures), ((1..40).collect(), Err(40)));
            }
        }
    }

    #[test]
    fn a_batch_is_filled_while_the_one_before_is_in_a_later_step() {
        let (mut numbers, (filled, news)) = (0..2, mpsc::channel());
        let relay = Relay::new(|batch: &mut u32| {
            Ok(numbers.next().is_some_and(|next| filled.send(next).map(|()| *batch = next).is_ok()))
        });
        let wait = move |batch: &mut u32| {
            let count = if *batch == 0 { 2 } else { 0 };
            (0..count).try_for_each(|_| news.recv_timeout(Duration::from_secs(60)).map(drop))
        };
        assert_eq!(relay.then(wait).run(2, &mut [0; 2]), Ok(()));
    }

    #[test]
    fn a_panic_on_any_thread_reaches_the_caller() {
        for fatal in 1..20 {
            let run = || {
                let mut next = 0;
                Relay::<u32, ()>::new(|batch| {
                    next += 1;
                    *batch = next;
                    Ok(true)
                })
                .then(|batch| if *batch == fatal { panic::panic_any(fatal) } else { Ok(()) })
                .run(4, &mut [0; 6])
            };
            assert_eq!(panic::catch_unwind(run).unwrap_err().downcast_ref(), Some(&fatal));
        }
    }
}
