// What the parts of the status page share. Everything that the server sends is shown as text, never as markup.

const TIMEOUT_MS = 5000;

export class TokenNeeded extends Error {}

export const byId = (id) => document.getElementById(id);
export const whole = (value) => (value === null ? "–" : Math.round(value).toLocaleString("en"));
export const clock = (date) => date.toLocaleTimeString("en-GB");

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

/** Leaves unchanged content alone, so that a selection or an open list survives the refresh. */
export function fill(parent, children) {
  if (parent.innerHTML !== children.map((child) => child.outerHTML).join("")) {
    parent.replaceChildren(...children);
  }
}

/** Asks the admin port, with the token if one was given. */
export async function api(path, method = "GET") {
  const token = sessionStorage.getItem("token");
  const response = await fetch(`api/v1/${path}`, {
    method,
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  if (response.status === 401) {
    throw new TokenNeeded(token ? "That token is not valid." : "This admin port needs a token.");
  }
  if (response.status === 404 && method === "GET") {
    return null;
  }
  if (!response.ok) {
    throw new Error((await response.text()).trim());
  }
  return method === "GET" ? response.json() : null;
}

export function showTable(id, rows, whenEmpty) {
  const note = element("td", "empty", whenEmpty);
  note.colSpan = byId(id).parentElement.tHead.rows[0].cells.length;
  fill(byId(id), rows.length > 0 ? rows : [element("tr", "", note)]);
}

export const text = (value, className = "") => element("td", className, value);
export const number = (value) => text(value, "number");
