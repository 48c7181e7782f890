//! Tells systemd that the bench is alive. Outside a service none of this does anything.

use sd_notify::NotifyState;

/// Call this only on real progress: a hung bench must be killed, so that `safe` runs after it.
pub fn feed() {
    let _ = sd_notify::notify(&[NotifyState::Ready, NotifyState::Watchdog]);
}

/// The outputs are safe, and only the reports are left to write.
pub fn stopping() {
    let _ = sd_notify::notify(&[NotifyState::Stopping]);
}
