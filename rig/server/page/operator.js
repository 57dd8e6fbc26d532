// The operator's keys, and the loop that follows the line. The server holds all state, so a reload loses nothing.
import { call, keepToken, reasonOf, Refused } from "./api.js";
import { asLabel, captionOf, labelBody, showLabels, takeEdit } from "./labels.js";
import { find, showChoice, showOffline, showRefusal, showState } from "./view.js";

/** @typedef {import("./api.js").State} State */

const POLL_MS = 150;
// A scanner that ends with CR LF presses Enter twice, which must not start a round or confirm a prompt.
const BOUNCE_MS = 400;
// No hand keeps up keys this close together.
const SCANNER_KEY_MS = 60;
const GROUP_SEPARATOR = "\x1d";

const serial = /** @type {HTMLInputElement} */ (find("#serial"));

/** @type {State | null} */
let state = null;
/** @type {string | null} */
let chosenSlot = null;
/**
 * The run that each slot showed when a scan for it came to nothing.
 * @type {Map<string, string>}
 */
const outdated = new Map();
/**
 * What the page is asking.
 * @type {{text: string, options: string[], take: (index: number) => void} | null}
 */
let choice = null;
/** The latest keys that came as fast as a scanner's. */
let burst = { text: "", lastMs: -Infinity };
let lastEnterMs = -Infinity;
/** Requests go one after another, so that a scan never overtakes the lot that was typed before it. */
let requests = Promise.resolve();

function freeSlots() {
  return state ? state.slots.filter((slot) => slot.free).map((slot) => slot.name) : [];
}

function targetSlot() {
  if (chosenSlot !== null && freeSlots().includes(chosenSlot)) return chosenSlot;
  return state ? state.next_slot : null;
}

function draw() {
  showChoice(choice);
  if (!state) return;
  const blank = { phase: "idle", serial: "", note: "", verdict: null, steps: [], pleth: [] };
  const slots = state.slots.map((slot) => (slot.verdict && outdated.get(slot.name) === slot.run ? { ...slot, ...blank } : slot));
  showState({ ...state, slots }, targetSlot());
  showLabels(state);
  serial.type = state.badges && state.operator === "" ? "password" : "text";
}

async function follow() {
  try {
    state = await call("state");
    draw();
  } catch (error) {
    state = null;
    showOffline(error instanceof Refused ? error.message : "The station's program does not answer. Call a technician.");
  }
  setTimeout(follow, POLL_MS);
}

/** @param {() => Promise<unknown>} work */
function enqueue(work) {
  showRefusal("");
  requests = requests.then(work).then(draw, (error) => showRefusal(reasonOf(error)));
}

/**
 * @param {string} route
 * @param {object} body
 */
function send(route, body) {
  enqueue(() => call(route, body));
}

/**
 * A new board may be in the slot, and the last one's PASS must not seem to be its own. Returns how to undo that.
 * @param {string} text what was scanned
 */
function hideVerdict(text) {
  const shown = state && state.slots.find((slot) => slot.name === targetSlot());
  if (!shown || outdated.get(shown.name) === shown.run) return () => {};
  const isRescan = chosenSlot === null && state && state.slots.some((slot) => slot.verdict && slot.serial === text);
  if (!isRescan) outdated.set(shown.name, shown.run);
  draw();
  return () => outdated.delete(shown.name);
}

/**
 * @param {Record<string, string>} body
 * @param {() => void} showAgain
 */
async function startRun(body, showAgain) {
  try {
    await call("runs", body);
  } catch (error) {
    if (!(error instanceof Refused) || (error.choices.length === 0 && error.needs !== "board")) throw error;
    const { message, needs, choices } = error;
    const take = (/** @type {number} */ i) => enqueue(() => startRun({ ...body, [needs]: choices[i] }, showAgain));
    if (needs === "board") showAgain();
    else choice = { text: message, options: choices, take };
  }
}

/** @param {string} text */
function scan(text) {
  const showAgain = hideVerdict(text);
  if (state && state.badges && state.operator === "") return enqueue(() => call("sign-in", { badge: text }).then(showAgain));
  // Only a slot that the operator chose is named: a quick second scan may come before the page has caught up.
  /** @type {Record<string, string>} */
  const body = chosenSlot !== null && chosenSlot === targetSlot() ? { serial: text, slot: chosenSlot } : { serial: text };
  chosenSlot = null;
  return enqueue(() => startRun(body, showAgain));
}

/**
 * A scanner types wherever the focus is, and what it read may be a board or may belong there.
 * @param {HTMLInputElement} input
 * @param {string} text
 */
function scanIntoLabel(input, text) {
  const showAgain = hideVerdict(text);
  const setLabel = () => call("labels", labelBody(input, text)).finally(showAgain);
  const take = (/** @type {number} */ i) => (i === 0 ? scan(text) : enqueue(setLabel));
  enqueue(async () => {
    const { board } = await call("recognise", { text });
    if (board === false) await setLabel();
    else if (board) await startRun({ serial: text }, showAgain);
    else choice = { text: "What did you scan? Nothing was tested yet.", options: ["a board", captionOf(input)], take };
  });
}

/**
 * @param {string} text
 * @param {boolean} scanned
 * @param {import("./api.js").Prompt} prompt
 */
function isAnswer(text, scanned, prompt) {
  if (prompt.kind === "yes_or_no") return /^(y|yes|n|no)$/i.test(text);
  return prompt.kind === "number" && /^[-+]?\d*[.,]?\d+$/.test(text) && !(scanned && /^\d{4,}$/.test(text));
}

/**
 * @param {KeyboardEvent} event
 * @param {boolean} scanned
 */
function pressEnter(event, scanned) {
  const text = serial.value.trim();
  const bounced = event.repeat || event.timeStamp - lastEnterMs < BOUNCE_MS;
  serial.value = "";
  if (text === "" && (bounced || choice)) return;
  lastEnterMs = event.timeStamp;
  const asked = choice;
  const prompt = state && state.prompts[0];
  choice = null;
  if (asked && /^\d\d?$/.test(text) && asked.options[Number(text) - 1]) {
    asked.take(Number(text) - 1);
  } else if (prompt && (text === "" || isAnswer(text, scanned, prompt))) {
    send("confirm", { prompt: prompt.id, answer: text });
  } else if (text !== "") {
    scan(text);
  } else if (state && state.slots.some((slot) => slot.phase === "waiting")) {
    send("start", {});
  }
}

/** @param {number} step */
function chooseSlot(step) {
  const free = freeSlots();
  const target = targetSlot();
  if (free.length > 0) chosenSlot = free[(free.indexOf(target === null ? free[0] : target) + step + free.length) % free.length];
  draw();
}

/**
 * Returns the text of a scan that this key ends, or else "".
 * @param {KeyboardEvent} event
 * @param {string} character
 */
function noteKey(event, character) {
  const before = event.timeStamp - burst.lastMs < SCANNER_KEY_MS ? burst.text : "";
  if (event.key === "Shift" || event.key === "Control") return "";
  burst = { text: character === "" || event.repeat ? "" : before + character, lastMs: event.timeStamp };
  return event.key === "Enter" && before.length > 1 ? before : "";
}

/**
 * @param {KeyboardEvent} event
 * @param {HTMLInputElement} input
 * @param {string} scanned
 */
function keyInLabel(event, input, scanned) {
  if (event.key !== "Escape" && event.key !== "Enter") return;
  if (event.key === "Escape" || scanned) takeEdit(input);
  lastEnterMs = event.timeStamp;
  serial.focus();
  if (scanned) scanIntoLabel(input, scanned);
}

document.addEventListener("keydown", (event) => {
  // A scanner types GS1's separator as Ctrl-].
  const separates = event.ctrlKey && (event.key === "]" || event.code === "BracketRight") && !event.altKey;
  const typed = event.key.length === 1 && !event.metaKey && (!event.ctrlKey || event.altKey) ? event.key : "";
  const scanned = noteKey(event, separates ? GROUP_SEPARATOR : typed);
  const label = asLabel(event.target);
  if (label) {
    keyInLabel(event, label, scanned);
  } else if (separates) {
    event.preventDefault();
    serial.value += GROUP_SEPARATOR;
  } else if (event.key === "Escape") {
    if (!choice && serial.value === "" && !event.repeat) send("abort", {});
    choice = null;
    serial.value = "";
    serial.focus();
  } else if (event.key === "ArrowDown" || event.key === "ArrowUp") {
    event.preventDefault();
    chooseSlot(event.key === "ArrowDown" ? 1 : -1);
  } else if (event.key === "Enter" && !(event.target instanceof HTMLAnchorElement || event.target instanceof HTMLButtonElement)) {
    serial.focus();
    pressEnter(event, scanned !== "");
  } else if (typed) {
    serial.focus();
  }
});

document.addEventListener("focusout", (event) => {
  const input = asLabel(event.target);
  const value = input && takeEdit(input);
  if (input && value !== null) send("labels", labelBody(input, value));
});

document.addEventListener("click", (event) => {
  if (!(event.target instanceof HTMLButtonElement)) return;
  const { slot, isOut } = event.target.dataset;
  if (slot === undefined) send("sign-in", { badge: "" });
  else send("service", { slot, in_service: isOut === "true" });
  serial.focus();
});

window.addEventListener("hashchange", keepToken);
keepToken();
follow();
