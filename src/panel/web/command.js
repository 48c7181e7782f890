// Sends changes, and says why one was refused. What a change did is never assumed: the next state shows it.

import { Refusal, request } from "./api.js";
import { byId } from "./dom.js";
import { sentence } from "./format.js";

const notice = byId("refusal");
byId("dismiss").onclick = () => (notice.hidden = true);

/**
 * @param {"POST" | "PUT" | "DELETE"} method
 * @param {string[]} path
 * @param {object} [body]
 * @returns {Promise<boolean>} Whether the bench did it.
 */
export async function command(method, path, body = {}) {
  notice.hidden = true;
  try {
    const headers = { "Content-Type": "application/json" };
    await request(path.map(encodeURIComponent).join("/"), { method, headers, body: JSON.stringify(body) });
    return true;
  } catch (error) {
    byId("refusal-text").textContent =
      error instanceof Refusal ? sentence(error.message) : "The bench did not answer, so this may not have been done.";
    notice.hidden = false;
    return false;
  }
}
