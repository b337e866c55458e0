//! Shares the functions of a large unit among threads.
//!
//! What a function's passes may know never depends on timing, so neither does the output.

use std::collections::BinaryHeap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::runner::Gate;
use super::{Report, Work};
use crate::analysis::Groups;
use crate::entity::{Table, entity};
use crate::error::Error;
use crate::options::Options;

/// A thread is worth starting for this many instructions.
const INSTRUCTIONS_PER_THREAD: usize = 4000;

entity! {
    /// The work on one function. It may only wait for tasks with lower numbers.
    pub(super) struct Task
}

/// The tasks of one stage, and the order among them.
pub(super) struct Schedule {
    /// In instructions.
    pub(super) sizes: Table<Task, usize>,
    /// Pairs of a task and one that waits for it.
    pub(super) waits: Vec<(Task, Task)>,
}

/// Does one task. It may call the last argument to let those that wait for it start early.
type Perform<'a, T> = dyn Fn(Task, &mut Work, &mut Gate, &dyn Fn()) -> Result<T, Error> + Sync + 'a;

/// Permission for some threads beside the caller's.
pub(super) struct Helpers(Vec<Box<dyn Send>>);

impl Helpers {
    /// None where the order of passes can be seen.
    pub(super) fn hire(options: &Options, instructions: usize) -> Helpers {
        let is_watched = options.pass_limit.is_some()
            || options.extension.is_some()
            || !options.dumps.is_empty();
        let wanted = options.threads.min(instructions / INSTRUCTIONS_PER_THREAD);
        let permit = |_| match &options.thread_permits {
            Some(permits) => permits.try_acquire(),
            None => Some(Box::new(()) as Box<dyn Send>),
        };
        Helpers((1..if is_watched { 1 } else { wanted }).map_while(permit).collect())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Does every task, and gives their results in order, or the first one's error.
    pub(super) fn run<T: Send>(
        self,
        schedule: &Schedule,
        work: &mut Work,
        gate: &mut Gate,
        perform: &Perform<T>,
    ) -> Result<Vec<T>, Error> {
        if self.is_empty() {
            return schedule.sizes.keys().map(|task| perform(task, work, gate, &|| {})).collect();
        }
        let (queue, options) = (&Queue::new(schedule), gate.options);
        let mut results = std::thread::scope(|scope| {
            let help = move || {
                let mut report = Report::default();
                let mut gate = Gate { options, report: &mut report, optional_runs: 0 };
                (queue.serve(&mut Work::default(), &mut gate, perform), report)
            };
            // Without a thread that cannot be started, the others have more to do.
            let start = |_| std::thread::Builder::new().spawn_scoped(scope, help).ok();
            let helpers: Vec<_> = self.0.iter().filter_map(start).collect();
            let mut results = queue.serve(work, gate, perform);
            for helper in helpers {
                let (more, report) =
                    helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                results.extend(more);
                gate.optional_runs += report.optional_runs;
                gate.report.add_counters(&report);
            }
            results
        });
        results.sort_unstable_by_key(|&(task, _)| task);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

struct Queue {
    waiters: Groups<Task, Task>,
    /// The size of the longest chain of tasks that each one starts.
    urgency: Table<Task, usize>,
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    ready: BinaryHeap<(usize, Task)>,
    /// How many others each task still waits for.
    obstacles: Table<Task, u32>,
    is_released: Table<Task, bool>,
    unstarted: usize,
}

impl Queue {
    fn new(Schedule { sizes, waits }: &Schedule) -> Queue {
        let (waiters, mut urgency) = (Groups::new(sizes.len(), waits), sizes.clone());
        for task in sizes.keys().rev() {
            urgency[task] += waiters[task].iter().map(|&it| urgency[it]).max().unwrap_or(0);
        }
        let mut obstacles = Table::filled(sizes.len(), 0);
        waits.iter().for_each(|&(_, waiter)| obstacles[waiter] += 1);
        let free = sizes.keys().filter(|&task| obstacles[task] == 0);
        let ready = free.map(|task| (urgency[task], task)).collect();
        let is_released = Table::filled(sizes.len(), false);
        let state = Mutex::new(State { ready, obstacles, is_released, unstarted: sizes.len() });
        Queue { waiters, urgency, state, changed: Condvar::new() }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve<T>(
        &self,
        work: &mut Work,
        gate: &mut Gate,
        perform: &Perform<T>,
    ) -> Vec<(Task, Result<T, Error>)> {
        let mut results = Vec::new();
        while let Some(task) = self.take() {
            let turn = Turn(self, task);
            results.push((task, perform(task, work, gate, &|| turn.release())));
        }
        results
    }

    fn take(&self) -> Option<Task> {
        let must_wait = |state: &mut State| state.ready.is_empty() && state.unstarted > 0;
        let waited = self.changed.wait_while(self.lock(), must_wait);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        let (_, task) = state.ready.pop()?;
        state.unstarted -= 1;
        if state.unstarted == 0 {
            self.changed.notify_all();
        }
        Some(task)
    }
}

/// A task in progress. However it ends, even by a panic, it holds up no other.
struct Turn<'a>(&'a Queue, Task);

impl Turn<'_> {
    fn release(&self) {
        let (Turn(queue, task), mut state) = (self, self.0.lock());
        if std::mem::replace(&mut state.is_released[*task], true) {
            return;
        }
        for &waiter in &queue.waiters[*task] {
            state.obstacles[waiter] -= 1;
            if state.obstacles[waiter] == 0 {
                state.ready.push((queue.urgency[waiter], waiter));
                queue.changed.notify_one();
            }
        }
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.release();
    }
}
