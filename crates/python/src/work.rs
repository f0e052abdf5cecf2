//! Work without the interpreter's lock, from which no panic escapes.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::Python;
use pyo3::exceptions::PyRuntimeError;

use crate::fault::Result;

/// Ctrl-C feels immediate within this time.
const POLL: Duration = Duration::from_millis(50);
/// Stopped work ends at its next block. Only the first scan of a long text file takes longer.
const GRACE: Duration = Duration::from_millis(250);
/// As much as the command's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// It is set when the caller has stopped waiting.
pub(crate) type Stop = Arc<AtomicBool>;

/// Does work that takes a moment.
pub(crate) fn brief<T: Send>(py: Python, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    py.detach(|| without_panic(work))
}

/// Does work on a thread of its own, while this one attends to signals such as Ctrl-C.
pub(crate) fn stoppable<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&Stop) -> Result<T> + Send + 'static,
) -> Result<T> {
    let (stop, (sender, mut receiver)) = (Stop::default(), mpsc::channel());
    let flag = stop.clone();
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        // After a stop nobody listens.
        sender.send(without_panic(|| work(&flag))).ok();
    })?;
    let mut wait = |time| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(time))
    };
    loop {
        match wait(POLL) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Disconnected) => return Err(internal("its thread is gone")),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(interrupt) = py.check_signals() {
            stop.store(true, Ordering::Relaxed);
            drop(wait(GRACE));
            return Err(interrupt.into());
        }
    }
}

fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        Err(internal(text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no cause given")))
    })
}

fn internal(cause: &str) -> crate::fault::Fault {
    PyRuntimeError::new_err(format!("stwatch failed through a fault of its own: {cause}")).into()
}
