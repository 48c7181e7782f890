//! Asks the kernel to run a thread on time.

use thread_priority::{RealtimeThreadSchedulePolicy, ThreadPriority, ThreadSchedulePolicy};

/// Below the kernel's interrupt threads (50), which stamp the edges and move the bus data.
const FIFO_PRIORITY: u8 = 40;

/// Puts the calling thread under `SCHED_FIFO`, and says whether that was allowed.
pub fn go_realtime() -> bool {
    let Ok(priority) = FIFO_PRIORITY.try_into() else { return false };
    let policy = ThreadSchedulePolicy::Realtime(RealtimeThreadSchedulePolicy::Fifo);
    let thread = thread_priority::thread_native_id();
    thread_priority::set_thread_priority_and_policy(thread, ThreadPriority::Crossplatform(priority), policy).is_ok()
}
