//! A user's stage behind a pointer, so that a front end stays one type.

use std::fmt;
use std::panic::AssertUnwindSafe;

use dyn_clone::DynClone;
use ecg_core::{BeatWindow, Block, Error, Stage};

/// A [`Stage`] that takes blocks, in the form that a trait object needs.
pub(super) trait BlockStage<Output>: DynClone + Send + Sync {
    fn push(&mut self, input: &Block, out: &mut Output) -> Result<(), Error>;
    fn finish(self: Box<Self>, out: &mut Output) -> Result<(), Error>;
}

impl<S: Stage<Input = Block> + Clone + Send + Sync> BlockStage<S::Output> for S {
    fn push(&mut self, input: &Block, out: &mut S::Output) -> Result<(), Error> {
        Stage::push(self, input, out)
    }

    fn finish(self: Box<Self>, out: &mut S::Output) -> Result<(), Error> {
        Stage::finish(*self, out)
    }
}

pub(super) trait WindowGate: FnMut(&mut BeatWindow) + DynClone + Send + Sync {}

impl<F: FnMut(&mut BeatWindow) + Clone + Send + Sync> WindowGate for F {}

/// It has the auto traits of the built-in stages, whatever it holds.
pub(super) struct Own<T: ?Sized>(AssertUnwindSafe<Box<T>>);

impl<T: ?Sized> Own<T> {
    pub(super) fn new(stage: Box<T>) -> Self {
        Self(AssertUnwindSafe(stage))
    }

    pub(super) fn get_mut(&mut self) -> &mut T {
        &mut self.0
    }

    pub(super) fn into_inner(self) -> Box<T> {
        self.0.0
    }
}

impl<T: DynClone + ?Sized> Clone for Own<T> {
    fn clone(&self) -> Self {
        Self::new(dyn_clone::clone_box(&**self.0))
    }
}

impl<T: ?Sized> fmt::Debug for Own<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Own")
    }
}
