// Draws the line's state. Text from users only ever goes into textContent.

/**
 * @typedef {import("./api.js").State} State
 * @typedef {import("./api.js").Slot} Slot
 */

const PLETH_WINDOW_S = 3;

/** @type {Record<string, string>} */
const SYMBOLS = {
  pass: "M10 54 38 82 90 18",
  marginal: "M10 40 38 66 90 8M10 92H90",
  fail: "M16 16 84 84M84 16 16 84",
  rig: "M50 8 94 90H6ZM50 42V58M50 75V75.1",
  aborted: "M18 18H82V82H18Z",
};

/** @type {Record<string, string>} */
const STEP_MARKS = { running: "▶ ", pass: "✓ ", fail: "✕ ", error: "! ", aborted: "■ " };

/** @type {Record<string, [string, string]>} */
const PHASE_WORDS = {
  idle: ["READY", "Put a board in, and scan it."],
  waiting: ["LOADED", "It starts with the other slots."],
  running: ["TESTING", "Leave the board in place."],
};

/**
 * What a slot says in place of READY.
 * @type {Record<string, [string, string]>}
 */
const UNREADY_WORDS = {
  check_due: ["CHECK DUE", "Scan the known good board here first."],
  check_failed: ["BLOCKED", "Its known good board failed. Do not use this slot."],
  out_of_service: ["OUT OF SERVICE", "Do not use this slot."],
};

/** @type {Record<string, string>} */
const PROMPT_HINTS = { confirm: "Then press", yes_or_no: "Type y or n, then", number: "Type the number, then" };

/**
 * @param {string} selector
 * @param {ParentNode} within
 */
export function find(selector, within = document) {
  const element = within.querySelector(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return /** @type {HTMLElement} */ (element);
}

/**
 * Leaves unchanged text alone, so that a screen reader says it once.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {HTMLElement} list
 * @param {string[]} texts
 * @param {string[]} classes
 */
function setItems(list, texts, classes = []) {
  while (list.children.length > texts.length) list.children[0].remove();
  texts.forEach((text, i) => {
    const item = list.children[i] || list.appendChild(document.createElement("li"));
    setText(item, text);
    item.className = classes[i] || "";
  });
}

/**
 * The latest seconds of a series, scaled to a band 100 high.
 * @param {import("./api.js").Series | undefined} series
 * @param {number} top
 */
function plethPoints(series, top) {
  if (!series || series.time_s.length < 2) return "";
  const times = series.time_s;
  const begin = Math.max(times[0], times[times.length - 1] - PLETH_WINDOW_S);
  const first = times.findIndex((time) => time >= begin);
  const values = series.values.slice(first);
  const low = Math.min(...values);
  const span = Math.max(...values) - low || 1;
  const point = (/** @type {number} */ value, /** @type {number} */ i) =>
    `${(1000 * (times[first + i] - begin)) / PLETH_WINDOW_S},${top + 92 - (76 * (value - low)) / span}`;
  return values.map(point).join(" ");
}

/** @param {Slot} slot */
function lookOf(slot) {
  const verdict = slot.verdict;
  if (!verdict) return slot.phase === "idle" && slot.readiness !== "ready" ? "idle unready" : slot.phase;
  if (verdict.rig_at_fault) return "rig";
  // Neither must look like a board to send on.
  if (verdict.dry_run || verdict.engineering) return "aborted";
  return verdict.marginal ? "marginal" : verdict.outcome;
}

/** @param {Slot} slot */
function wordsOf(slot) {
  const verdict = slot.verdict;
  if (verdict) return [verdict.marginal && verdict.word === "PASS" ? "MARGINAL PASS" : verdict.word, verdict.action];
  if (slot.phase !== "idle") return PHASE_WORDS[slot.phase];
  return UNREADY_WORDS[slot.readiness] || (slot.free ? PHASE_WORDS.idle : ["EMPTY", "Not in this round."]);
}

/**
 * @param {HTMLElement} card
 * @param {Slot} slot
 * @param {boolean} isNext
 */
function showSlot(card, slot, isNext) {
  const verdict = slot.verdict;
  const look = lookOf(slot);
  const [word, action] = wordsOf(slot);
  card.className = `slot ${look}${isNext ? " next" : ""}`;
  setText(find(".name", card), slot.name);
  setText(find(".serial", card), slot.serial);
  setText(find(".note", card), slot.note);
  setText(find(".word", card), word);
  find(".headline", card).classList.toggle("long", word.length > 9);
  setText(find(".action", card), action);
  setText(find(".diagnosis", card), verdict ? verdict.diagnosis : "");
  find(".symbol", card).setAttribute("d", SYMBOLS[look] || "");
  setItems(find(".failures", card), verdict ? verdict.failures : []);
  setItems(find(".warnings", card), slot.warnings);
  const steps = slot.steps.map((step) => (STEP_MARKS[step.state] || "") + step.name);
  setItems(find(".steps", card), steps, slot.steps.map((step) => step.state));
  ["red", "ir"].forEach((name, band) => {
    const series = slot.pleth.find((candidate) => candidate.name === name);
    find(`polyline.${name}`, card).setAttribute("points", plethPoints(series, 100 * band));
  });
  find(".report", card).hidden = !verdict;
  find(".report", card).setAttribute("href", `/api/v1/runs/${slot.run}/report.html`);
  find(".certificate", card).hidden = !verdict || !verdict.certificate;
  find(".certificate", card).setAttribute("href", `/api/v1/runs/${slot.run}/certificate.html`);
  const service = find(".service", card);
  const isOut = slot.readiness === "out_of_service";
  service.hidden = (slot.name === "" && !isOut) || slot.phase === "waiting" || slot.phase === "running";
  Object.assign(service.dataset, { slot: slot.name, isOut });
  setText(service, isOut ? "Put in service" : "Take out of service");
}

/**
 * @param {State} state
 * @param {string | null} target
 */
function instruction(state, target) {
  if (state.badges && state.operator === "") return "Scan your badge";
  if (target === null) return state.slots.every((slot) => slot.readiness === "out_of_service") ? "Out of service" : "Testing";
  const scan = state.slots.length > 1 ? `Scan the board in slot ${target}` : "Scan the board";
  return state.slots.some((slot) => slot.phase === "waiting") ? `${scan}, or press Enter to start` : scan;
}

/** @param {State["sync"]} sync */
function showSync(sync) {
  const away = sync !== null && sync.problem !== "";
  find("#sync").className = away ? "away" : "";
  find("#sync").title = sync ? sync.problem : "";
  setText(find("#sync"), sync && away ? `Not sending to the server: ${sync.unsent} kept here. Carry on testing.` : "");
}

/** @param {State} state */
function showNotices(state) {
  const prompt = state.prompts[0];
  find("#prompt").hidden = !prompt;
  if (prompt) {
    setText(find("#prompt-text"), (prompt.slot ? `Slot ${prompt.slot}: ` : "") + prompt.text);
    setText(find("#prompt-how"), PROMPT_HINTS[prompt.kind]);
  }
  find("#simulated").hidden = !state.simulated;
  find("#engineering").hidden = state.engineering === "";
  setText(find("#engineering"), `ENGINEERING: ${state.engineering}`);
  const owed = state.after_run;
  find("#after-run").hidden = !owed || owed.problem === "";
  if (owed) setText(find("#after-run"), `The after-run command failed, and is being retried: ${owed.waiting} waiting. Verdicts stand. ${owed.problem}`);
}

/**
 * @param {State} state
 * @param {string | null} target the slot that the next scan is for
 */
export function showState(state, target) {
  const cards = find("#slots");
  const template = /** @type {HTMLTemplateElement} */ (find("#slot"));
  while (cards.children.length > state.slots.length) cards.children[0].remove();
  while (cards.children.length < state.slots.length) cards.append(template.content.cloneNode(true));
  state.slots.forEach((slot, i) => showSlot(/** @type {HTMLElement} */ (cards.children[i]), slot, slot.name === target));
  cards.hidden = false;
  cards.style.setProperty("--columns", String(state.slots.length > 4 ? Math.min(Math.ceil(state.slots.length / 2), 6) : state.slots.length));
  cards.classList.toggle("crowded", state.slots.length > 4);
  find("#offline").hidden = true;

  showNotices(state);
  document.title = `${state.simulated ? "SIMULATED: " : ""}${state.station}`;
  find("#slot-keys").hidden = state.slots.length < 2;
  setText(find("#station"), state.station);
  setText(find("#plan"), state.plan_revision ? `${state.plan}, revision ${state.plan_revision}` : state.plan);
  setText(find("#instruction"), instruction(state, target));
  setText(find("#counts"), `Passed ${state.passed} · Failed ${state.failed} · Rig faults ${state.errors}`);
  showSync(state.sync);
}

/**
 * Hides the slots, as a verdict that may be out of date must not be acted on.
 * @param {string} reason
 */
export function showOffline(reason) {
  find("#slots").hidden = true;
  find("#prompt").hidden = true;
  find("#offline").hidden = false;
  setText(find("#offline-text"), reason);
  setText(find("#instruction"), "Wait");
}

/** @param {string} reason empty to clear it */
export function showRefusal(reason) {
  find("#refusal").hidden = reason === "";
  setText(find("#refusal"), reason);
}

/** @param {{text: string, options: string[]} | null} choice */
export function showChoice(choice) {
  find("#choice").hidden = !choice;
  setText(find("#choice-text"), choice ? choice.text : "");
  setItems(find("#choices"), choice ? choice.options.map((option, i) => `${i + 1}: ${option}`) : []);
}
