// The HTTP API as the page uses it. docs/http-api.md describes the fields.

/**
 * @typedef {{name: string, time_s: number[], values: number[]}} Series
 * @typedef {{outcome: string, rig_at_fault: boolean, word: string, action: string, diagnosis: string,
 *            failures: string[], dry_run: boolean}} Verdict
 * @typedef {{name: string, phase: string, free: boolean, run: string, serial: string, note: string,
 *            steps: {name: string, state: string}[], pleth: Series[], verdict: Verdict | null,
 *            warnings: string[]}} Slot
 * @typedef {{station: string, plan: string, simulated: boolean, lot: string, operator: string,
 *            next_slot: string | null, slots: Slot[], prompts: {id: number, slot: string, text: string}[],
 *            passed: number, failed: number, errors: number,
 *            sync: {unsent: number, problem: string} | null}} State
 */

const TIMEOUT_MS = 5000;

/** The server understood, and said no. */
export class Refused extends Error {}

/** Takes a token from the address into a cookie, which links to reports then carry too. */
export function keepToken() {
  const given = /^#token=([\w.~+/=-]+)$/.exec(location.hash);
  if (!given) return;
  document.cookie = `oxirig_token=${given[1]}; Path=/; SameSite=Strict`;
  history.replaceState(null, "", location.pathname);
}

/**
 * A GET, or with a body a POST.
 * @param {string} route
 * @param {object} [body]
 */
export async function call(route, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const timer = new AbortController();
  const timeout = setTimeout(() => timer.abort(), TIMEOUT_MS);
  try {
    const response = await fetch(`/api/v1/${route}`, { ...(body ? post : {}), signal: timer.signal });
    const reply = await response.json();
    if (!response.ok) throw new Refused(reply.error);
    return reply;
  } finally {
    clearTimeout(timeout);
  }
}
