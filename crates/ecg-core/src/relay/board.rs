//! Which thread takes which batch through which step.

/// One step for the batch in one slot.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub(super) step: usize,
    pub(super) slot: usize,
}

pub(super) struct Board<E> {
    steps: Vec<StepState>,
    slots: Vec<Slot>,
    /// The first batch that is not to be finished, and the error in it.
    end: u64,
    error: Option<E>,
    pub(super) idle_workers: usize,
}

struct StepState {
    needs_order: bool,
    /// If it needs order: the batch that it takes next, and whether it has taken that.
    next: u64,
    is_busy: bool,
    last_worker: Option<usize>,
}

#[derive(Clone, Default)]
struct Slot {
    /// The number of its batch, once that is being filled.
    number: u64,
    /// The step that it waits for or is in. Step 0 fills it.
    step: usize,
    is_busy: bool,
    last_worker: Option<usize>,
}

impl<E> Board<E> {
    pub(super) fn new(need_order: impl Iterator<Item = bool>, slot_count: usize) -> Self {
        let state =
            |needs_order| StepState { needs_order, next: 0, is_busy: false, last_worker: None };
        Self {
            steps: need_order.map(state).collect(),
            slots: vec![Slot::default(); slot_count],
            end: if slot_count == 0 { 0 } else { u64::MAX },
            error: None,
            idle_workers: 0,
        }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.slots.iter().all(|slot| self.number_in(slot) >= self.end)
    }

    pub(super) fn take_error(&mut self) -> Option<E> {
        self.error.take()
    }

    pub(super) fn has_task(&self) -> bool {
        self.ready_tasks().next().is_some()
    }

    /// Takes the ready task for which this worker's cache holds the most.
    pub(super) fn take_task(&mut self, worker: usize) -> Option<Task> {
        let has_done =
            |step: usize| self.steps.get(step).is_some_and(|own| own.last_worker == Some(worker));
        let task = self.ready_tasks().max_by_key(|&Task { step, slot }| {
            let has_batch = self.slots[slot].last_worker == Some(worker);
            let has_state = if self.steps[step].needs_order { has_done(step) } else { has_batch };
            // Taking over next to its own steps keeps a batch from changing threads more often.
            let is_next_to_own = has_done(step.wrapping_sub(1)) || has_done(step + 1);
            (has_state, has_state || is_next_to_own, step, has_batch)
        })?;
        self.slots[task.slot].number = self.number_in(&self.slots[task.slot]);
        let (step, slot) = (&mut self.steps[task.step], &mut self.slots[task.slot]);
        (step.is_busy, step.last_worker) = (true, Some(worker));
        (slot.is_busy, slot.last_worker) = (true, Some(worker));
        Some(task)
    }

    /// `Ok(false)` says that there was nothing to fill the batch with.
    pub(super) fn report(&mut self, task: Task, done: Result<bool, E>) {
        if !matches!(done, Ok(true)) {
            return self.end_at(self.slots[task.slot].number, done.err());
        }
        let next_step = (task.step + 1) % self.steps.len();
        let (step, slot) = (&mut self.steps[task.step], &mut self.slots[task.slot]);
        (step.is_busy, step.next) = (false, step.next + 1);
        (slot.is_busy, slot.step) = (false, next_step);
    }

    pub(super) fn end_at(&mut self, number: u64, error: Option<E>) {
        if number < self.end {
            (self.end, self.error) = (number, error);
        }
    }

    /// The batch that a slot has or would get.
    fn number_in(&self, slot: &Slot) -> u64 {
        if slot.step == 0 { self.steps[0].next } else { slot.number }
    }

    fn ready_tasks(&self) -> impl Iterator<Item = Task> {
        let is_ready = |(_, slot): &(usize, &Slot)| {
            let (step, number) = (&self.steps[slot.step], self.number_in(slot));
            let has_turn = !step.needs_order || (!step.is_busy && step.next == number);
            !slot.is_busy && has_turn && number < self.end
        };
        self.slots
            .iter()
            .enumerate()
            .filter(is_ready)
            .map(|(slot, own)| Task { step: own.step, slot })
    }
}
