//! The event stream. Each client takes the newest state when it is ready for one, so none can hold up another.

use std::convert::Infallible;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::sse::{Event, Sse};
use futures_util::Stream;
use futures_util::stream::unfold;
use tokio::sync::Semaphore;
use tokio::sync::broadcast::error::RecvError;

use super::Error;
use crate::live::Handle;

/// Well below the limit on connections, so that watchers cannot crowd out a request to go safe.
static WATCHERS: Semaphore = Semaphore::const_new(64);

pub async fn events(State(bench): State<Handle>) -> Result<Sse<impl Stream<Item = Result<Event, Infallible>>>, Error> {
    let full = |_| Error(StatusCode::SERVICE_UNAVAILABLE, "too many clients are watching".into());
    let place = WATCHERS.try_acquire().map_err(full)?;
    let (mut states, log) = bench.subscribe();
    states.mark_changed();
    Ok(Sse::new(unfold((states, log, place), |(mut states, mut log, place)| async move {
        let event = loop {
            tokio::select! {
                changed = states.changed() => {
                    changed.ok()?;
                    let state = states.borrow_and_update().clone();
                    break Event::default().event("state").data(state.json());
                }
                entry = log.recv() => match entry {
                    Ok(entry) => break Event::default().event("log").json_data(&*entry).ok()?,
                    Err(RecvError::Lagged(_)) => {}
                    Err(RecvError::Closed) => return None,
                },
            }
        };
        Some((Ok(event), (states, log, place)))
    })))
}
