// Stored runs in a table. The filters are in the address, so that a search or a board's story can be linked to.
import { call, keepToken, reasonOf } from "./api.js";
import { showTrend } from "./trend.js";
import { find, setText } from "./view.js";

/**
 * @typedef {{id: string, started_utc: string, serial: string, outcome: string, marginal: boolean, retest: boolean,
 *            simulated: boolean, purpose: string, lot: string, operator: string, station: string, slot: string,
 *            plan: string, plan_revision: string, plan_sha256: string, diagnosis: string,
 *            line_fields: Record<string, string>}} Run
 */

const [RUNS_AT_FIRST, MOST_RUNS] = [200, 10000];

/**
 * @param {string} text
 * @param {string} href
 */
function link(text, href) {
  return Object.assign(document.createElement("a"), { textContent: text, href });
}

/** @param {Run} run */
function notesOf(run) {
  const marks = [run.simulated && "SIMULATED", run.retest && "retest", run.purpose !== "test" && run.purpose];
  const fields = Object.entries(run.line_fields).map(([name, value]) => `${name} ${value}`);
  return [...marks, ...fields, run.diagnosis].filter(Boolean).join(" · ");
}

/**
 * @param {Run} run
 * @returns {HTMLElement} the cell of its reports
 */
function addRun(run) {
  const row = /** @type {HTMLTableSectionElement} */ (find("#runs")).insertRow();
  row.className = run.outcome;
  const cells = [
    run.started_utc.slice(0, 19).replace("T", " "),
    link(run.serial, `?${new URLSearchParams({ serial: run.serial })}`),
    run.outcome.toUpperCase() + (run.marginal ? ", marginal" : ""),
    [run.plan, run.plan_revision, run.plan_sha256 && `(${run.plan_sha256.slice(0, 8)})`].join(" "),
    run.lot,
    run.slot ? `${run.station}/${run.slot}` : run.station,
    run.operator,
    notesOf(run),
  ];
  for (const content of cells) row.insertCell().append(content);
  const reports = row.insertCell();
  reports.append(link("Report", `/api/v1/runs/${run.id}/report.html`), " ", link("Record", `/api/v1/runs/${run.id}/record.json`));
  return reports;
}

/**
 * @param {Run} run
 * @param {HTMLElement} cell
 */
async function addCertificate(run, cell) {
  const record = await call(`runs/${run.id}`);
  if (record.calibration) cell.append(" ", link("Certificate", `/api/v1/runs/${run.id}/certificate.html`));
}

async function search() {
  const filters = new URLSearchParams();
  new URLSearchParams(location.search).forEach((value, name) => {
    if (value.trim() !== "") filters.set(name, value);
    const input = /** @type {HTMLFormElement} */ (find("form")).elements.namedItem(name);
    if (input instanceof HTMLInputElement || input instanceof HTMLSelectElement) input.value = value;
  });
  const limit = Number(filters.get("limit") || RUNS_AT_FIRST);
  filters.delete("limit");
  const board = filters.get("serial");
  const isStory = board !== null && !board.includes("*");
  if (isStory) setText(find("#title"), `The story of ${board}`);
  find("#export").setAttribute("href", `/api/v1/measurements.csv?${filters}`);

  /** @type {Run[]} */
  const runs = await call(`runs?${filters}&limit=${limit}`);
  if (isStory) runs.reverse();
  const cells = runs.map(addRun);
  setText(find("#count"), runs.length === 0 ? "No run matches." : `${runs.length < limit ? "Runs:" : "The newest"} ${runs.length}.`);
  find("#more").hidden = runs.length < limit || limit >= MOST_RUNS;
  find("#more").setAttribute("href", `?${filters}&limit=${Math.min(5 * limit, MOST_RUNS)}`);
  // The yield of the failures alone would be nought.
  filters.delete("outcome");
  if (!isStory) showTrend(await call(`yield?${filters}`));
  for (let i = 0; isStory && i < runs.length; i++) await addCertificate(runs[i], cells[i]);
}

keepToken();
search().catch((error) => {
  find("#problem").hidden = false;
  setText(find("#problem"), reasonOf(error));
});
