/** Sends requests. It asks for a key when the service wants one, and waits while the service is busy. */

import { askForKey, currentKey } from "./key.js";
import { fetchOptions, urlOf } from "./request.js";

/** @import { Request } from "./request.js" */

const BUSY_RETRIES = 5;

/** The service said no. The message is its own. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * @param {Request} request
 * @param {AbortSignal} [signal]
 * @param {(milliseconds: number) => void} [timed] Is told how long each attempt waited for its reply.
 * @returns {Promise<Response>} A successful response.
 */
export async function send(request, signal, timed) {
  for (let retries = 0; ;) {
    const key = currentKey();
    const started = performance.now();
    const response = await fetch(urlOf(request), { ...fetchOptions(request, key), signal }).catch((cause) => {
      signal?.throwIfAborted();
      const orFile =
        request.file || request.parts ? ", and that the file is still there and within --max-body-bytes" : "";
      throw new Error(`The service did not answer. Check that it is running${orFile}.`, { cause });
    });
    timed?.(performance.now() - started);
    if (response.ok) return response;

    const refusal = await refusalOf(response);
    if (response.status === 429 && retries++ < BUSY_RETRIES) {
      const seconds = Number(response.headers.get("Retry-After")) || 1;
      await new Promise((resume) => setTimeout(resume, 1000 * seconds));
    } else if (response.status !== 401 || (key === currentKey() && !(await askForKey(refusal.message)))) {
      throw refusal;
    }
  }
}

/** @param {Response} response */
async function refusalOf(response) {
  // A proxy's error page is not JSON.
  const body = await response.json().catch(() => null);
  const words = typeof body?.error === "string" ? body.error : `The reply had the status ${response.status}.`;
  return new Refusal(response.status, words);
}
