// Requests to the service, and the few things that every view needs.

export const $ = (id) => document.getElementById(id);
export const inWords = (name) => name.replaceAll("_", " ");
export const personPath = (person) => `/people/${encodeURIComponent(person)}`;

export class Refusal extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

export async function call(method, path, body, token = localStorage.getItem("token")) {
  let response;
  try {
    response = await fetch(path, {
      method,
      headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(30_000),
    });
  } catch {
    throw new Refusal(0, "The service does not answer.");
  }
  if (response.status === 204) return null;
  const content = await response.json().catch(() => null);
  if (response.ok && content) return content;
  if (response.status === 401 && path !== "/login" && token === localStorage.getItem("token")) {
    dispatchEvent(new Event("logged-out"));
    throw new Refusal(401, "You were logged out.");
  }
  throw new Refusal(response.status, content?.detail ?? `The service answers ${response.status}.`);
}

export function complain(text = "") {
  $("problem").textContent = text;
  $("problem").hidden = !text;
}

/** Wraps an event handler, so that what goes wrong in it is shown. */
export const showingProblems = (handler) => async (event) => {
  if (event?.type === "submit") event.preventDefault();
  complain();
  try {
    await handler(event);
  } catch (error) {
    complain(error.message);
  }
};

/** Writing the same text again would have a screen reader repeat it. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function button(text, onclick, className = "") {
  return Object.assign(document.createElement("button"), { type: "button", textContent: text, onclick, className });
}

/** `choices` are pairs of text and value. */
export function fill(select, choices, chosen) {
  select.replaceChildren(...choices.map(([text, value]) => new Option(text, value, false, value === chosen)));
}
