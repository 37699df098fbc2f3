import { send } from "../service/client.js";
import { currentKey } from "../service/key.js";
import { curlLine } from "../service/request.js";
import { command } from "./command.js";
import { fill, h, note } from "./dom.js";
import { counted, duration } from "./format.js";

/** @import { Request } from "../service/request.js" */
/** @import { Child } from "./dom.js" */

/** @typedef {(request: Request) => Promise<Response>} Send */
/** @typedef {(send: Send, signal: AbortSignal) => Promise<Child[]>} Action */

/** The place of one action. It shows the result or the error, the time taken and the curl lines. */
export class Card {
  #body = h("div", { className: "stack" });
  #status = h("span", { className: "soft" });
  #receipt = h("details", { className: "receipt", hidden: true });
  #running = new AbortController();

  /**
   * @param {string} title
   * @param {{signal?: AbortSignal, wide?: boolean, control?: Child, above?: Child}} [options] The signal ends the
   *   card's work. The control lies in the header, and `above` between that and the result.
   */
  constructor(title, { signal, wide = false, control, above } = {}) {
    this.element = h(
      "section",
      { className: "card stack", ariaLabel: title },
      h("header", { className: "row" }, h("h2", {}, title), this.#status, control),
      above,
      this.#body,
      this.#receipt,
    );
    this.element.classList.toggle("wide", wide);
    signal?.addEventListener("abort", () => this.#running.abort());
  }

  /**
   * Shows something while an action is still running.
   * @param {Child[]} children
   */
  show(...children) {
    const hadFocus = this.#body.contains(document.activeElement);
    fill(this.#body, ...children);
    // Otherwise the keyboard would be sent back to the top of the page.
    if (hadFocus) this.#body.querySelector("button")?.focus({ preventScroll: true });
  }

  /**
   * Runs an action in place of any that is running, whose requests are dropped.
   * @param {Action} action
   */
  async run(action) {
    this.#running.abort();
    const { signal } = (this.#running = new AbortController());
    const receipt = new Receipt();
    this.#busy(true);
    let cut = 0;
    /** @type {Send} */
    const noted = async (request) => {
      const response = await send(request, signal, receipt.note(request));
      cut += response.headers.get("X-Truncated")?.split(",").length ?? 0;
      return response;
    };
    const children = await action(noted, signal).catch((error) => [
      h("p", { className: "warning", role: "alert" }, error instanceof Error ? error.message : String(error)),
      h("button", { onclick: () => this.run(action) }, "Try again"),
    ]);
    if (signal.aborted) return;
    this.show(
      ...children,
      cut > 0 && note(h("b", {}, `${counted(cut, "input")} cut short`), ", being too long for the model."),
    );
    receipt.writeTo(this.#receipt);
    this.#busy(false);
  }

  /** @param {boolean} busy */
  #busy(busy) {
    this.element.ariaBusy = String(busy);
    this.#status.textContent = busy ? "Working…" : "";
  }
}

/** The requests of one action. Of many to one route, the last stands for all. */
class Receipt {
  /** @type {Map<string, Request>} */
  #requests = new Map();
  #first = Infinity;
  #last = -Infinity;

  /**
   * @param {Request} request
   * @returns {(milliseconds: number) => void} To be called with the wait for its reply.
   */
  note(request) {
    this.#requests.set(request.path.join("/"), request);
    return (milliseconds) => {
      this.#last = performance.now();
      this.#first = Math.min(this.#first, this.#last - milliseconds);
    };
  }

  /** @param {HTMLElement} details */
  writeTo(details) {
    const lines = [...this.#requests.values()].map((request) => curlLine(request, Boolean(currentKey())));
    const time = this.#last >= this.#first ? duration(this.#last - this.#first) : "No reply";
    details.hidden = lines.length === 0;
    fill(details, h("summary", {}, `${time} · curl`), command(lines.join("\n")));
  }
}
