// Labels: guided through a scenario's activities, or marked with a tap.

import { $, button, fill, inWords, say, showingProblems } from "./api.js";

const READY_S = 5;
const RECORD_S = 60;
// Reaching for the phone is no part of the activity.
const HANDLING_S = 2;
const USUAL = ["sitting", "standing", "walking", "lying"];

const now = () => Date.now() / 1000;

export function teach({ person, scenarios, assigned, label, startSensing }) {
  const added = JSON.parse(localStorage.getItem(`activities ${person}`) ?? "[]");
  let remaining = [];
  let recording = null;

  function steps() {
    const contexts = Object.entries(scenarios[$("scenario").value]?.contexts ?? {});
    const planned = contexts
      .filter(([, plan]) => !plan.private)
      .flatMap(([context, plan]) => plan.activities.map((activity) => ({ activity, context })));
    return planned.length ? planned : USUAL.map((activity) => ({ activity, context: "" }));
  }

  const activities = () => [...new Set([...steps().map((step) => step.activity), ...added])];

  /** The name for what they typed: a known one, if it reads the same. */
  function nameFor(text) {
    const name = text.trim().toLowerCase().replace(/\s+/g, " ");
    if (!/^[\p{L}\p{N}]/u.test(name)) throw new Error("Begin the name with a letter or a digit.");
    return activities().find((known) => inWords(known) === name) ?? name;
  }

  function finish() {
    if (!recording) return;
    const { start, end = now() - HANDLING_S, activity, context, timer } = recording;
    clearInterval(timer);
    recording = null;
    if (end - start >= 1) label(start, end, activity, context);
    draw();
  }

  async function mark(activity) {
    const again = recording?.activity === activity;
    remaining = [];
    finish();
    if (again) return;
    await startSensing();
    recording = { activity, start: now() + HANDLING_S };
    draw();
  }

  async function record() {
    await startSensing();
    const start = now() + READY_S;
    const timer = setInterval(() => {
      $("progress").value = Math.max(0, now() - start);
      if (now() < start + RECORD_S) return;
      recording.end = start + RECORD_S;
      next();
    }, 250);
    recording = { ...remaining[0], start, timer };
    say(`Put the phone in its usual place, and keep ${inWords(recording.activity)} for a minute.`);
    draw();
  }

  function next() {
    remaining.shift();
    finish();
    draw();
    say(remaining.length ? $("instruction").textContent : "That was the last one. Thank you.");
  }

  function draw() {
    const [step] = remaining;
    $("guide").hidden = !step;
    $("begin-guide").hidden = Boolean(step);
    $("record").hidden = Boolean(recording);
    $("skip").textContent = recording ? "Finish early" : "Skip";
    Object.assign($("progress"), { hidden: !recording, max: RECORD_S, value: 0 });
    if (step) {
      const where = step.context ? ` (${inWords(step.context)})` : "";
      $("instruction").textContent = `${recording ? "Keep" : "Next:"} ${inWords(step.activity)}${where}`;
    }
    $("marks").replaceChildren(
      ...activities().map((activity) => {
        const choice = button(inWords(activity), showingProblems(() => mark(activity)));
        choice.ariaPressed = String(!step && recording?.activity === activity);
        return choice;
      }),
    );
  }

  function interrupt() {
    remaining = [];
    finish();
    draw();
  }

  const offered = Object.keys(scenarios).map((name) => [name, name]);
  fill($("scenario"), [["Everyday activities", ""], ...offered], assigned ?? "default");
  $("scenario").onchange = interrupt;
  $("begin-guide").onclick = () => {
    finish();
    remaining = steps();
    draw();
    say($("instruction").textContent);
  };
  $("record").onclick = showingProblems(record);
  $("skip").onclick = next;
  $("other").onsubmit = showingProblems(({ target: form }) => {
    added.push(nameFor(form.activity.value));
    localStorage.setItem(`activities ${person}`, JSON.stringify(added));
    form.reset();
    draw();
  });
  // Sensing pauses on a hidden page, and who knows what they do until they come back.
  document.addEventListener("visibilitychange", () => document.hidden && finish());
  draw();

  /** After a fall, what was being recorded ends before it. */
  function interruptAt(time) {
    if (recording) recording.end = Math.min(time, now());
    interrupt();
  }

  return { activities, nameFor, interrupt, interruptAt };
}
