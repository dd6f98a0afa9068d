// The part of the status page for an incident: who sends, what was refused, and the buttons that ban and drain.

import { TokenNeeded, api, byId, clock, element, number, showTable, text, whole } from "./page.js";

const REFUSALS_SHOWN = 10;
const BANS_SHOWN = 100;

/** The change that the dialog asks about. */
let pending = null;

/** A button that makes a change. It carries the change as data, so that an unchanged row can stay in place. */
export function action(verb, method, path, subject) {
  const button = element("button", "action", verb);
  Object.assign(button.dataset, { verb, method, path, subject });
  button.ariaLabel = `${verb} ${subject}`;
  return button;
}

const banPath = (range) => `bans/${encodeURIComponent(range)}`;

function sourceRow(source) {
  return element("tr", "",
    text(source.source + (source.name ? ` (${source.name})` : "")),
    text(source.banned ? "banned" : action("Ban", "PUT", banPath(source.source), source.source), "state critical"),
    ...["offered_per_second", "admitted_per_second", "refused_per_second", "calls", "failed_authentications"]
      .map((key) => number(whole(source[key]))),
    number(`${whole(100 * source.share)}%`));
}

function banRow(ban) {
  return element("tr", "",
    text(ban.range),
    text(action("Unban", "DELETE", banPath(ban.range), ban.range)),
    text(ban.until === null ? "unbanned" : new Date(ban.until).toLocaleString("en-GB")),
    text(ban.by));
}

function refusalRow(refused) {
  return element("tr", "",
    text(clock(new Date(refused.time))),
    ...["source", "reason", "method", "from", "to"].map((key) => text(refused[key], "typed")));
}

export function showIncident(sources, bans, refusals) {
  showTable("sources", sources.map(sourceRow), "Nobody has sent new work lately.");
  showTable("bans", bans.slice(-BANS_SHOWN).map(banRow), "Nothing is banned.");
  showTable("refusals", refusals.slice(0, REFUSALS_SHOWN).map(refusalRow), "Nothing has been refused.");
}

function ask(change) {
  pending = change;
  byId("question").textContent = `${change.verb} ${change.subject}?`;
  byId("confirm").textContent = change.verb;
  byId("how-long").hidden = change.verb !== "Ban";
  byId("who").hidden = sessionStorage.getItem("token") !== null;
  byId("failure").textContent = "";
  byId("change").showModal();
}

async function confirmChange(event) {
  event.preventDefault();
  const before = sessionStorage.getItem("token");
  if (!byId("who").hidden) {
    sessionStorage.setItem("token", byId("admin-token").value.trim());
  }
  const time = pending.verb === "Ban" && byId("ban-time").value;
  try {
    await api(pending.path + (time ? `?for=${time}` : ""), pending.method);
    byId("admin-token").value = "";
    byId("change").close();
  } catch (error) {
    // A mistyped token must not lock out a page that could read.
    if (before === null) {
      sessionStorage.removeItem("token");
    } else {
      sessionStorage.setItem("token", before);
    }
    byId("who").hidden &&= !(error instanceof TokenNeeded);
    byId("failure").textContent = error instanceof TokenNeeded ? "That needs the admin token." : error.message;
  }
}

document.querySelector("main").addEventListener("click", (event) => {
  if (event.target.matches("button.action")) {
    ask({ ...event.target.dataset });
  }
});

byId("ban-range").addEventListener("submit", (event) => {
  event.preventDefault();
  const range = byId("range").value.trim();
  ask({ verb: "Ban", method: "PUT", path: banPath(range), subject: range });
});

byId("change-form").addEventListener("submit", confirmChange);
byId("cancel").addEventListener("click", () => byId("change").close());
