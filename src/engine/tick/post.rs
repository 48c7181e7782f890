//! The tick's outgoing queues. A full one never makes it wait.

use std::sync::Arc;

use rtrb::Producer;

use crate::clock::Timestamp;
use crate::engine::crew::Bell;
use crate::engine::message::{Job, Notice, OrderId};

/// The way in to one lane.
pub struct LaneDoor {
    pub jobs: Producer<Job>,
    pub bell: Arc<Bell>,
}

pub struct Post {
    /// Each with whether this tick has sent it anything.
    doors: Vec<(LaneDoor, bool)>,
    notices: Producer<Notice>,
    overrun: bool,
    ordered_writes: usize,
}

impl Post {
    pub fn new(doors: Vec<LaneDoor>, notices: Producer<Notice>) -> Self {
        Self {
            doors: doors.into_iter().map(|door| (door, false)).collect(),
            notices,
            overrun: false,
            ordered_writes: 0,
        }
    }

    /// Whether the lane took the job. If not, the caller keeps it for the next tick.
    pub fn send(&mut self, lane: usize, job: Job) -> bool {
        let (door, used) = &mut self.doors[lane];
        *used = true;
        door.jobs.push(job).is_ok()
    }

    pub fn count_ordered_write(&mut self) {
        self.ordered_writes += 1;
    }

    pub fn notify(&mut self, notice: Notice) {
        self.overrun |= self.notices.push(notice).is_err();
    }

    /// Lanes are woken only now, so that each finds all of a tick's writes together.
    pub fn end_tick(&mut self, order: Option<OrderId>, at: Timestamp) {
        for (door, used) in &mut self.doors {
            if std::mem::take(used) {
                door.bell.ring();
            }
        }
        if let Some(order) = order {
            let writes = std::mem::take(&mut self.ordered_writes);
            self.notify(Notice::Applied { order, at, writes });
        }
        if std::mem::take(&mut self.overrun) {
            self.notify(Notice::Overrun);
        }
    }
}
