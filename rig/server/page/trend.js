// Yield and throughput over time, as bars on an axis that keeps the idle hours.
import { find, setText } from "./view.js";

/**
 * @typedef {{name: string, runs: number, boards: number, errors: number, aborts: number, retests: number,
 *            first_pass_yield_pct: number | null, final_yield_pct: number | null}} Yield
 * @typedef {Yield & {simulated: boolean, over_time: Yield[]}} Trend
 */

const [LEFT, TOP, WIDTH, HEIGHT] = [38, 8, 474, 140];
const HOUR_MS = 3600e3;

/**
 * A period's name is the beginning of its time, so its length gives the unit.
 * @param {string} name
 */
function periodOf(name) {
  const time = new Date(name + "0000-01-01T00:00Z".slice(name.length));
  if (name.length > 10) return { unit: "hour", index: time.getTime() / HOUR_MS };
  if (name.length > 7) return { unit: "day", index: time.getTime() / (24 * HOUR_MS) };
  return { unit: "month", index: 12 * time.getUTCFullYear() + time.getUTCMonth() };
}

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, number | string>} attributes
 * @param {string} text
 */
function add(parent, tag, attributes, text = "") {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/**
 * @param {Element} svg
 * @param {Yield[]} periods
 * @param {(period: Yield) => number | null} valueOf
 * @param {number} top
 */
function drawBars(svg, periods, valueOf, top) {
  const [first, last] = [periods[0], periods[periods.length - 1]];
  const origin = periodOf(first.name).index;
  const step = WIDTH / Math.max(periodOf(last.name).index - origin + 1, 6);
  const left = (/** @type {Yield} */ period) => LEFT + step * (periodOf(period.name).index - origin);
  const caption = (/** @type {Yield} */ period) => period.name.replace(/T(\d\d)/, " $1:00");
  for (const share of [0, 0.5, 1]) {
    const y = TOP + HEIGHT * (1 - share);
    add(svg, "line", { x1: LEFT, x2: LEFT + WIDTH, y1: y, y2: y });
    add(svg, "text", { x: LEFT - 5, y: y + 4, "text-anchor": "end" }, String(top * share));
  }
  for (const period of periods) {
    const value = valueOf(period);
    if (value === null) continue;
    const height = Math.max((HEIGHT * value) / top, 1);
    const bar = add(svg, "rect", { x: left(period), y: TOP + HEIGHT - height, width: 0.85 * step, height });
    add(bar, "title", {}, `${caption(period)}: ${Number(value.toFixed(1))}`);
  }
  add(svg, "text", { x: LEFT, y: TOP + HEIGHT + 15 }, caption(first));
  if (left(last) > WIDTH / 2) add(svg, "text", { x: left(last) + step, y: TOP + HEIGHT + 15, "text-anchor": "end" }, caption(last));
}

/** @param {Trend} trend */
export function showTrend(trend) {
  if (trend.over_time.length === 0) return;
  const percent = (/** @type {number | null} */ value) => (value === null ? "unknown" : `${value.toFixed(1)} %`);
  const totals = [
    `Boards ${trend.boards}`,
    `First-pass yield ${percent(trend.first_pass_yield_pct)}`,
    `Final yield ${percent(trend.final_yield_pct)}`,
    `Retests ${trend.retests}`,
    `Rig faults ${trend.errors}`,
  ];
  setText(find("#totals"), (trend.simulated ? "SIMULATED: " : "") + totals.join(" · "));
  setText(find("#throughput-caption"), `Boards each ${periodOf(trend.over_time[0].name).unit}`);
  const most = Math.max(1, ...trend.over_time.map((period) => period.boards));
  drawBars(find("#yield"), trend.over_time, (period) => period.first_pass_yield_pct, 100);
  drawBars(find("#throughput"), trend.over_time, (period) => period.boards, 2 * Math.ceil(most / 2));
  find("#trend").hidden = false;
}
