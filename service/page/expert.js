// An expert's view: their people as they are now, each with a scenario and a report.

import { $, call, complain, fill, inWords, personPath, setText, showingProblems } from "./api.js";
import { announceCalls } from "./banner.js";
import { showMorning } from "./morning.js";
import { editScenarios } from "./scenarios.js";
import { cause, clock, duration, takenBy, when } from "./wording.js";

const LIVE_S = 15;
const STATES = { asking: "Waiting for their answer.", alerting: "Nobody has acknowledged yet." };
const UNDELIVERED = {
  no_contacts: "They have no contacts, so nobody else is told: phone someone.",
  failed: "No contact could be reached: phone someone.",
};

function inBrief({ now, silent_s: silent, silent_since: since }) {
  if (since) return `Their device has been silent since ${clock(since)}, and they did not stop it.`;
  if (!now) return "No live data.";
  if (silent > LIVE_S) return `No data for ${duration(silent)}.`;
  if (now.private) return "In a private context.";
  const context = now.context ? `, context: ${inWords(now.context)}` : "";
  if (!now.activity) return `Sending data, with no label yet${context}.`;
  return `${inWords(now.activity)}, ${Math.round(now.confidence * 100)}% sure${context}`;
}

function describe(checkIn, place) {
  const state = STATES[checkIn.state] ?? takenBy(checkIn);
  const fine = checkIn.state === "fine" && "They have since answered that they are fine.";
  const parts = [`${cause(checkIn)}.`, state, place && `Last known place: ${place}.`, when(checkIn), fine];
  return [...parts, UNDELIVERED[checkIn.delivery]].filter(Boolean).join(" ");
}

/** Moving an element takes the focus from it, so a list is rebuilt only when it has changed. */
function arrange(list, wanted) {
  if (wanted.length !== list.children.length || wanted.some((one, place) => one !== list.children[place])) {
    list.replaceChildren(...wanted);
  }
}

const fromTemplate = (id) => $(id).content.firstElementChild.cloneNode(true);
const callsOf = (status) => [status.check_in, ...status.in_hand].filter(Boolean);

export async function showExpert() {
  const cards = new Map();
  const rows = new Map();
  const announce = announceCalls((person) => cards.get(person).scrollIntoView());
  let scenarios = [];
  let stale = false;
  let asked = 0;
  let drawn = 0;

  function newCard(person) {
    const card = fromTemplate("person");
    const path = `${personPath(person)}/scenario`;
    card.ariaLabel = card.querySelector("h3").textContent = person;
    card.querySelector("a").href = `/reports${personPath(person)}/index.html`;
    card.querySelector("select").onchange = showingProblems(({ target: { value: name } }) =>
      name ? call("PUT", path, { name }) : call("DELETE", path),
    );
    cards.set(person, card);
    return card;
  }

  function newRow({ id, person }) {
    const row = fromTemplate("call");
    for (const action of ["acknowledge", "close"]) {
      row.querySelector(`.${action}`).onclick = showingProblems(async () => {
        await call("POST", `${personPath(person)}/check-ins/${id}/${action}`);
        await refresh();
      });
    }
    rows.set(id, row);
    return row;
  }

  /** The button of an acknowledged call stays, switched off, so that no other takes its place under the finger. */
  function drawCall(checkIn, place) {
    const row = rows.get(checkIn.id) ?? newRow(checkIn);
    const [text, acknowledge, close] = ["p", ".acknowledge", ".close"].map((part) => row.querySelector(part));
    const open = checkIn.state in STATES;
    if (!open && !acknowledge.disabled) text.style.minHeight = `${text.offsetHeight}px`;
    text.role = open ? "alert" : "status";
    text.className = open ? "alarm" : "alarm taken";
    setText(text, describe(checkIn, place));
    setText(acknowledge, open ? "I will see to it" : "Acknowledged");
    acknowledge.disabled = !open;
    close.hidden = open;
    return row;
  }

  function draw(status) {
    const card = cards.get(status.person) ?? newCard(status.person);
    const [now, select] = [".now", "select"].map((part) => card.querySelector(part));
    setText(now, inBrief(status));
    now.classList.toggle("alarm", Boolean(status.silent_since));
    arrange(card.querySelector(".calls"), callsOf(status).map((checkIn) => drawCall(checkIn, status.place)));
    if (document.activeElement !== select) {
      fill(select, [["None", ""], ...scenarios.map((name) => [name, name])], status.scenario);
    }
    return card;
  }

  async function refresh() {
    const number = ++asked;
    const people = await call("GET", "/people");
    if (number < drawn) return;
    drawn = number;
    const rank = (status) => (callsOf(status).length ? 0 : status.silent_since ? 1 : 2);
    arrange($("people"), [...people].sort((one, other) => rank(one) - rank(other)).map(draw));
    $("nobody").hidden = people.length > 0;
    announce(people);
  }

  await editScenarios((names) => {
    scenarios = names;
    return refresh();
  });
  const hideMorning = showMorning();
  const timer = setInterval(async () => {
    try {
      await refresh();
      if (stale) complain();
      stale = false;
    } catch (error) {
      if (error.status === 401) return;
      stale = true;
      for (const card of cards.values()) setText(card.querySelector(".now"), "Not known.");
      complain(`${error.message} What you see is out of date, and new calls are not shown.`);
    }
  }, 4000);
  return () => {
    clearInterval(timer);
    hideMorning();
    announce([]);
  };
}
