// The event stream: keeps it open, and notices when it is lost or the bench has stopped.

/** @import { Entry, State } from "./api.js" */

const STALE_AFTER_MS = 2000;
const RETRY_MS = 2000;
/** A pulled cable closes nothing, so a stream that is silent for this long is opened again. */
const SILENT_MS = 8000;

/** @typedef {"live" | "stalled" | "lost"} Health */

/**
 * @param {object} listener
 * @param {() => void} listener.opened Each time, since events may have been missed.
 * @param {(state: State) => void} listener.state
 * @param {(entry: Entry) => void} listener.entry
 * @param {(health: Health) => void} listener.health
 */
export function follow(listener) {
  /** @type {EventSource | null} */
  let stream = null;
  let benchTime = NaN;
  let heardAt = -Infinity;
  let movedAt = performance.now();

  function open() {
    heardAt = performance.now();
    stream = new EventSource("/api/events");
    stream.onopen = listener.opened;
    stream.onerror = close;
    stream.addEventListener("log", (event) => listener.entry(JSON.parse(event.data)));
    stream.addEventListener("state", (event) => {
      /** @type {State} */
      const state = JSON.parse(event.data);
      heardAt = performance.now();
      const moved = state.time !== benchTime;
      benchTime = state.time;
      listener.state(state);
      if (moved) {
        movedAt = heardAt;
        listener.health("live");
      }
    });
  }

  function close() {
    stream?.close();
    stream = null;
    listener.health("lost");
  }

  function watch() {
    const now = performance.now();
    if (!stream) {
      if (!document.hidden && now - heardAt > RETRY_MS) open();
    } else if (now - heardAt > SILENT_MS) close();
    else if (now - movedAt > STALE_AFTER_MS && heardAt - movedAt > STALE_AFTER_MS / 2) listener.health("stalled");
    else if (now - movedAt > STALE_AFTER_MS) listener.health("lost");
  }

  // A browser allows six connections to a host. Tabs that nobody sees must not use them up and block "Go safe".
  document.addEventListener("visibilitychange", () => {
    if (document.hidden) close();
    else if (!stream) open();
  });
  setInterval(watch, 250);
  open();
}
