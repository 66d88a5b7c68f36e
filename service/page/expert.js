// An expert's view: their people as they are now, each with a scenario and a report.

import { $, call, complain, fill, inWords, personPath, showingProblems } from "./api.js";
import { editScenarios } from "./scenarios.js";

const SILENT_S = 120;
const CAUSES = { fall: "May have fallen", inactivity: "Unusually still", help: "Asks for help" };
const STATES = { asking: "Waiting for their answer.", alerting: "Nobody has acknowledged yet." };

function inBrief({ now, silent_s: silent }) {
  if (!now) return "No live data.";
  if (silent > SILENT_S) return `No data for ${Math.round(silent / 60)} minutes.`;
  if (now.private) return "In a private context.";
  const context = now.context ? `, context: ${inWords(now.context)}` : "";
  if (!now.activity) return `Sending data, with no label yet${context}.`;
  return `${inWords(now.activity)}, ${Math.round(now.confidence * 100)}% sure${context}`;
}

export async function showExpert() {
  const cards = new Map();
  let scenarios = [];
  let stale = false;

  function newCard(person) {
    const card = $("person").content.firstElementChild.cloneNode(true);
    const path = `${personPath(person)}/scenario`;
    card.ariaLabel = card.querySelector("h3").textContent = person;
    card.querySelector("a").href = `/reports${personPath(person)}/index.html`;
    card.querySelector("select").onchange = showingProblems(({ target: { value: name } }) =>
      name ? call("PUT", path, { name }) : call("DELETE", path),
    );
    cards.set(person, card);
    return card;
  }

  function draw(status) {
    const { person, check_in: checkIn, place } = status;
    const card = cards.get(person) ?? newCard(person);
    const [alarm, acknowledge, select] = [".alarm", "button", "select"].map((part) => card.querySelector(part));
    card.querySelector(".now").textContent = inBrief(status);
    alarm.hidden = acknowledge.hidden = !checkIn;
    if (checkIn) {
      const text = `${CAUSES[checkIn.cause]}. ${STATES[checkIn.state]}${place ? ` Last known place: ${place}.` : ""}`;
      if (alarm.textContent !== text) alarm.textContent = text;
      acknowledge.onclick = showingProblems(async () => {
        await call("POST", `${personPath(person)}/check-ins/${checkIn.id}/acknowledge`);
        await refresh();
      });
    }
    if (document.activeElement !== select) {
      fill(select, [["None", ""], ...scenarios.map((name) => [name, name])], status.scenario);
    }
    return card;
  }

  async function refresh() {
    const people = await call("GET", "/people");
    const ordered = [...people.filter((one) => one.check_in), ...people.filter((one) => !one.check_in)].map(draw);
    const list = $("people");
    if (ordered.length !== list.children.length || ordered.some((card, place) => card !== list.children[place])) {
      list.replaceChildren(...ordered);
    }
    $("nobody").hidden = people.length > 0;
  }

  await editScenarios((names) => {
    scenarios = names;
    return refresh();
  });
  setInterval(async () => {
    try {
      await refresh();
      if (stale) complain();
      stale = false;
    } catch (error) {
      stale = true;
      complain(`${error.message} What you see is out of date.`);
    }
  }, 4000);
}
