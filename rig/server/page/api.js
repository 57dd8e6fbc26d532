// The HTTP API as the page uses it. docs/http-api.md describes the fields.

/**
 * @typedef {{name: string, time_s: number[], values: number[]}} Series
 * @typedef {{outcome: string, rig_at_fault: boolean, word: string, action: string, diagnosis: string,
 *            failures: string[], dry_run: boolean, marginal: boolean, engineering: boolean,
 *            certificate: boolean}} Verdict
 * @typedef {{name: string, phase: string, free: boolean, run: string, serial: string, note: string,
 *            steps: {name: string, state: string}[], pleth: Series[], verdict: Verdict | null,
 *            warnings: string[], readiness: string}} Slot
 * @typedef {{id: number, slot: string, text: string, kind: string}} Prompt
 * @typedef {{station: string, plan: string, simulated: boolean, lot: string, operator: string,
 *            next_slot: string | null, slots: Slot[], prompts: Prompt[], plan_revision: string,
 *            engineering: string, badges: boolean, after_run: {waiting: number, problem: string} | null,
 *            fields: {name: string, label: string, value: string, required: boolean}[],
 *            passed: number, failed: number, errors: number,
 *            sync: {unsent: number, problem: string} | null}} State
 */

const TIMEOUT_MS = 5000;
/** A scan may have to wait for the shared server, and a search for a large database. */
const PATIENT_TIMEOUT_MS = 60000;

/** The server understood, and said no. */
export class Refused extends Error {
  /** @param {{error: string, needs?: string, choices?: string[]}} reply */
  constructor(reply) {
    super(reply.error);
    this.needs = reply.needs || "";
    this.choices = reply.choices || [];
  }
}

/** @param {unknown} error */
export function reasonOf(error) {
  return error instanceof Refused ? `Refused: ${error.message}` : "The station did not answer. Try again.";
}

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
  const timeout = setTimeout(() => timer.abort(), route === "state" ? TIMEOUT_MS : PATIENT_TIMEOUT_MS);
  try {
    const response = await fetch(`/api/v1/${route}`, { ...(body ? post : {}), signal: timer.signal });
    const reply = await response.json();
    if (!response.ok) throw new Refused(reply);
    return reply;
  } finally {
    clearTimeout(timeout);
  }
}
