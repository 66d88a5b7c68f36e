// An expert's morning list, and the notes that she takes on it.

import { $, call, personPath, setText } from "./api.js";

const EVERY_MS = 5 * 60_000;
const FOLDED = ["learning", "usual", "left"];

const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
const midnight = (day) => new Date(`${day}T00:00`);
const longDay = (day) => midnight(day).toLocaleDateString([], { weekday: "short", day: "numeric", month: "short" });
const nameOf = ({ name, person }) => (name ? `${name} (${person})` : person);

function heading(day) {
  if (!day) return "Nobody has been scored yet.";
  const age = Math.floor((Date.now() - midnight(day)) / 864e5);
  return `For ${longDay(day)}${age > 1 ? `: ${age} days ago` : ""}`;
}

/** Returns a function that stops it. */
export function showMorning() {
  const form = $("note-form");
  const unfolded = new Set();
  let shown = "";
  let asked = 0;

  function drawLine(line, day) {
    const card = $("listed").content.firstElementChild.cloneNode(true);
    const part = (selector) => card.querySelector(selector);
    card.ariaLabel = `Morning list: ${line.person}`;
    card.classList.add(line.group, line.verdict);
    part("h4").textContent = nameOf(line);
    part(".verdict").textContent = line.verdict_in_words + (line.score === null ? "" : ` · ${Math.round(line.score)} of 100`);
    part("ul").append(...line.reasons.map((reason) => element("li", reason)));
    const facts = [
      line.open_since && `Not yet seen, since ${longDay(line.open_since)}`,
      line.latest_note && `Noted as ${line.latest_note}`,
      line.contact && !FOLDED.includes(line.group) && `Contact: ${line.contact}`,
    ];
    part(".facts").append(...facts.filter(Boolean).map((fact) => element("p", fact)));
    Object.assign(part("a"), { href: `/reports${personPath(line.person)}/index.html`, hidden: !line.has_report });
    part("button").onclick = () => askForNote(line, day);
    return card;
  }

  function drawGroup(name, title, lines, day) {
    const group = document.createElement("details");
    group.open = !FOLDED.includes(name) || unfolded.has(name);
    group.ontoggle = () => unfolded[group.open ? "add" : "delete"](name);
    group.append(element("summary", `${title}: ${lines.length}`), ...lines.map((line) => drawLine(line, day)));
    return group;
  }

  function warn(text) {
    setText($("morning-problem"), text);
    $("morning-problem").hidden = !text;
  }

  async function refresh() {
    const number = ++asked;
    const list = await call("GET", "/morning").catch((error) => {
      if (number === asked) warn(`${error.message} The morning list may be out of date.`);
    });
    if (!list || number < asked) return;
    warn(list.problem);
    setText($("morning-day"), heading(list.day) + (list.simulated ? " (simulated data)" : ""));
    if (shown === (shown = JSON.stringify(list))) return;
    const groups = Object.entries(list.groups).flatMap(([name, title]) => {
      const lines = list.people.filter((line) => line.group === name);
      return lines.length ? [drawGroup(name, title, lines, list.day)] : [];
    });
    $("morning-groups").replaceChildren(...groups);
  }

  /** Its days are those of the list that she has read, so that it closes no alert that a run has brought since. */
  function askForNote(line, day) {
    form.reset();
    form.elements.start.value = form.elements.end.value = day ?? "";
    $("note-title").textContent = `A note on ${nameOf(line)}`;
    $("note-problem").hidden = true;
    form.onsubmit = async (event) => {
      event.preventDefault();
      const { kind, start, end, text } = Object.fromEntries(new FormData(form));
      try {
        await call("POST", `${personPath(line.person)}/notes`, { kind, text, start: start || null, end: end || null });
      } catch (error) {
        if (error.status === 401) $("note").close();
        return Object.assign($("note-problem"), { textContent: `Not saved. ${error.message}`, hidden: false });
      }
      $("note").close();
      const later = ["ill", "away", "new_normal"].includes(kind) ? " Scores follow at the next run." : "";
      $("noted").textContent = `Noted for ${nameOf(line)}.${later}`;
      await refresh();
    };
    $("note").show(); // A modal dialog would cover the banner of a call.
  }

  $("no-note").onclick = () => $("note").close();
  const whenShown = () => document.hidden || refresh();
  const timer = setInterval(refresh, EVERY_MS);
  document.addEventListener("visibilitychange", whenShown);
  refresh();
  return () => {
    clearInterval(timer);
    document.removeEventListener("visibilitychange", whenShown);
  };
}
