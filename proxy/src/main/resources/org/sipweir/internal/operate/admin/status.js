// The status page: the state of the proxy and of its backends, anew each second.

import { action, showIncident } from "./incident.js";
import { TokenNeeded, api, byId, clock, element, fill, number, showTable, text, whole } from "./page.js";

const REFRESH_MS = 1000;
const CHART_HEIGHT = 220;
const SHORTEST_AXIS_SECONDS = 30;
const WORST_FIRST = ["down", "silent", "overloaded", "draining", "normal"];

const main = document.querySelector("main");
const colour = (name) => () => getComputedStyle(document.body).getPropertyValue(`--${name}`);
/** The backend that the operator has picked. Until then the chart follows the worst one. */
let picked = null;

function timeAxis(first, last) {
  const end = last ?? Date.now() / 1000;
  return [Math.min(first ?? end, end - SHORTEST_AXIS_SECONDS), end];
}

/** Makes a chart of some of the history's series, and returns the function that draws one. */
function chart(id, lines) {
  const box = byId(id);
  const axis = { stroke: colour("faint"), grid: { stroke: colour("rule"), width: 1 }, ticks: { show: false } };
  const latest = (plot, value, series, index) => whole(index === null ? plot.data[series].at(-1) ?? null : value);
  const options = {
    width: 0,
    height: CHART_HEIGHT,
    padding: [10, 30, 0, 0],
    cursor: { drag: { x: false } },
    scales: {
      x: { range: (plot, first, last) => timeAxis(first, last) },
      y: { range: (plot, least, most) => [0, Math.max(10, most * 1.1)] },
    },
    axes: [{ ...axis, space: 90, size: 30, values: (plot, ticks) => ticks.map((t) => clock(new Date(t * 1000))) }, { ...axis, size: 56 }],
    series: [
      { label: "Time", value: (plot, time) => clock(time === null ? new Date() : new Date(time * 1000)) },
      ...lines.map((line) => ({ width: 2, points: { show: false }, value: latest, ...line, stroke: colour(line.colour) })),
    ],
  };
  const plot = new uPlot(options, [[], ...lines.map(() => [])], box);
  new ResizeObserver(() => plot.setSize({ width: box.clientWidth, height: CHART_HEIGHT })).observe(box);
  return (history) => plot.setData(["time", ...lines.map((line) => line.key)].map((key) => history?.[key] ?? []));
}

const drawTraffic = chart("traffic", [
  { key: "offered_per_second", label: "Offered", colour: "accent" },
  { key: "admitted_per_second", label: "Admitted", colour: "ok" },
  { key: "refused_per_second", label: "Refused", colour: "critical" },
]);

const drawBacklog = chart("backlog", [
  { key: "backlog", label: "Backlog", colour: "accent" },
  { key: "low", label: "L", colour: "ok", width: 1.5, dash: [6, 4] },
  { key: "high", label: "H", colour: "warning", width: 1.5, dash: [6, 4] },
  { key: "limit", label: "R", colour: "critical", width: 1.5, dash: [6, 4] },
]);

const drawCalls = chart("in-progress", [
  { key: "calls", label: "Calls", colour: "accent" },
  { key: "call_limit", label: "Limit", colour: "critical", width: 1.5, dash: [6, 4] },
]);

function showSummary(level, sentence) {
  const summary = byId("summary");
  summary.className = level;
  if (summary.textContent !== sentence) {
    summary.textContent = sentence;
  }
  document.title = level === "ok" ? "sipweir" : `sipweir: ${level}`;
}

const refusedLabel = (status) => (status.admission === "observe" ? "Would refuse" : "Refused");

function showTotals(status) {
  const observing = status.admission === "observe";
  byId("about").textContent = `${status.version} · admission ${status.admission}`;
  byId("offered").textContent = whole(status.offered_per_second);
  byId("admitted").textContent = whole(status.admitted_per_second);
  byId("refused-label").textContent = `${refusedLabel(status)} / s`;
  byId("refused").textContent = whole(observing ? status.would_refuse_per_second : status.refused_per_second);
  byId("calls").textContent = whole(status.calls);
  byId("ser").textContent = status.ser === null ? "–" : `${whole(100 * status.ser)}%`;
}

function whyItem(backend) {
  const verb = backend.draining ? "resume" : "drain";
  return element("li", "",
    element("span", "", element("b", `state ${backend.state}`, backend.name), ` ${backend.why}`),
    action(backend.draining ? "Resume" : "Drain", "POST", `backends/${encodeURIComponent(backend.name)}/${verb}`, backend.name));
}

function backendRow(backend) {
  return element("tr", "",
    text(backend.name),
    text(backend.state, `state ${backend.state}`),
    text(backend.mode),
    number(whole(backend.offered_calls_per_second)),
    number(whole(backend.admitted_calls_per_second)),
    number(whole(backend.capacity_calls_per_second)),
    number([backend.calls, backend.call_limit].map(whole).join(" / ")),
    number([backend.completed_per_second, backend.capacity].map(whole).join(" / ")),
    number(whole(backend.backlog)),
    number([backend.low, backend.high, backend.limit].map(whole).join(" / ")),
    number(backend.resend_probability?.toFixed(2) ?? "–"));
}

function showCallLoss(backend) {
  const percent = (share) => (share === null ? "–" : `${whole(100 * share)}%`);
  byId("call-loss").textContent = (backend?.call_limit ?? null) === null
    ? "No limit on them has been learned or set."
    : backend.limited_by === "queue"
    ? "Its queue refuses calls before they reach this limit."
    : `The limit refuses ${percent(backend.measured.call_loss)} of calls; Erlang's model predicts ${percent(backend.predicted.call_loss)}.`;
}

function eventItem(event) {
  const time = new Date(event.time);
  const day = time.toDateString() === new Date().toDateString() ? "" : `${time.toLocaleDateString()} `;
  return element("li", "",
    element("time", "", day + clock(time)),
    element("span", "", element("b", "", event.subject ?? ""), ` ${event.text}`));
}

/** Updates the list of backends, and returns the name of the one to chart, if there is any. */
function choose(backends) {
  const names = backends.map((backend) => backend.name);
  const rank = (backend) => WORST_FIRST.indexOf(backend.state);
  const worst = [...backends].sort((a, b) => rank(a) - rank(b))[0];
  const name = names.includes(picked) ? picked : worst?.name;
  fill(byId("chosen"), names.map((each) => new Option(each)));
  byId("chosen").value = name;
  return name;
}

async function refresh() {
  const parts = ["status", "history", "sources?limit=10", "bans", "refusals"];
  const [status, history, sources, bans, refusals] = await Promise.all(parts.map((part) => api(part)));
  const name = choose(status.backends);
  const charted = name && await api(`backends/${encodeURIComponent(name)}/history`);
  drawBacklog(charted);
  drawCalls(charted);
  showCallLoss(status.backends.find((backend) => backend.name === name));
  if (status.admission === "observe") {
    history.refused_per_second = history.would_refuse_per_second;
  }
  drawTraffic(history);
  document.querySelector("#traffic .u-series:last-child .u-label").textContent = refusedLabel(status);
  showSummary(status.level, status.summary);
  fill(byId("advice"), status.advice.map((sentence) => element("li", "", sentence)));
  showTotals(status);
  showTable("backends", status.backends.map(backendRow), "No backend has an address yet.");
  fill(byId("why"), status.backends.map(whyItem));
  showIncident(sources.sources, bans.bans, refusals.refusals);
  fill(byId("events"), status.events.map(eventItem));
  byId("login").hidden = true;
  main.hidden = false;
  main.className = "";
}

async function poll() {
  try {
    if (!document.hidden) {
      await refresh();
    }
  } catch (error) {
    const locked = error instanceof TokenNeeded;
    showSummary(locked ? "warning" : "critical", locked ? error.message : `No status from sipweir: ${error.message}`);
    byId("login").hidden = !locked;
    main.className = "stale";
  }
  setTimeout(poll, REFRESH_MS);
}

byId("chosen").addEventListener("change", (event) => {
  picked = event.target.value;
});

byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", byId("token").value.trim());
});

poll();
