// Labels: guided through a scenario's activities, or marked with a tap.

import { $, button, call, complain, fill, inWords, personPath, showingProblems } from "./api.js";
import { lastMotion } from "./motion.js";
import { say } from "./sound.js";

const READY_S = 5;
const RECORD_S = 60;
// Reaching for the phone is no part of the activity.
const HANDLING_S = 2;
const LONGEST_LULL_S = 5;
const NO_MOTION = "No motion data is arriving, so nothing was recorded. Use a phone, and keep this page open.";
const LABEL_NAME = /^([\p{L}\p{N}_]|[+-]\d[\p{L}\p{N}_ .]*$)/u;
const USUAL = ["sitting", "standing", "walking", "lying"];

const now = () => Date.now() / 1000;

export function teach({ person, label, startSensing }) {
  const added = JSON.parse(localStorage.getItem(`activities ${person}`) ?? "[]");
  const kept = `recording ${person}`;
  let scenarios = {};
  let assignment = null;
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
    if (!LABEL_NAME.test(name)) throw new Error("Begin the name with a letter or a digit.");
    return activities().find((known) => inWords(known) === name) ?? name;
  }

  /** The label for what has been recorded so far. It ends with the last sample. */
  function soFar() {
    const { start, end = now() - HANDLING_S, activity, context = "" } = recording;
    const last = Math.min(end, lastMotion());
    return last - start >= 1 ? [start, last, activity, LABEL_NAME.test(context) ? context : ""] : null;
  }

  /** A page that is closing cannot wait for the outbox, so the label stays in storage until it is in there. */
  async function send(span) {
    const text = JSON.stringify(span);
    localStorage.setItem(kept, text);
    await label(...span);
    if (localStorage.getItem(kept) === text) localStorage.removeItem(kept);
  }

  function finish() {
    if (!recording) return;
    const span = soFar();
    if (!span && lastMotion() < recording.start && now() > recording.start + HANDLING_S) complain(NO_MOTION);
    clearInterval(recording.timer);
    recording = null;
    draw();
    if (span) return send(span);
    localStorage.removeItem(kept);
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
    if (recording || !remaining.length) return;
    const start = now() + READY_S;
    const timer = setInterval(() => {
      $("progress").value = Math.max(0, now() - start);
      if (now() - Math.max(start, lastMotion()) > LONGEST_LULL_S) {
        finish();
        say("The recording has stopped, since no motion is arriving.");
        return;
      }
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
    $("record").disabled = Boolean(recording);
    $("skip").textContent = recording ? "Finish early" : "Skip";
    Object.assign($("progress"), { max: RECORD_S, value: 0 });
    if (step) {
      const where = step.context ? ` (${inWords(step.context)})` : "";
      $("instruction").textContent = `${recording ? "Keep" : "Next:"} ${inWords(step.activity)}${where}`;
    }
    $("marks").replaceChildren(
      ...activities().map((activity) => {
        const choice = button(inWords(activity), showingProblems(() => mark(activity)));
        const pressed = !step && recording?.activity === activity;
        choice.ariaPressed = String(pressed);
        choice.classList.toggle("ends", pressed);
        return choice;
      }),
    );
  }

  function interrupt() {
    remaining = [];
    const sent = finish();
    draw();
    return sent;
  }

  /** An expert may assign or edit one at any time. It waits while they are being guided or recorded. */
  async function followAssignment() {
    const assigned = await call("GET", `${personPath(person)}/scenario`);
    if (JSON.stringify(assigned) === assignment) return;
    const offered = await call("GET", "/scenarios");
    if (recording || remaining.length) return;
    [scenarios, assignment] = [offered, JSON.stringify(assigned)];
    const choices = Object.keys(scenarios).map((name) => [name, name]);
    fill($("scenario"), [["Everyday activities", ""], ...choices], assigned.name ?? "default");
    draw();
  }

  function keep() {
    const span = recording && soFar();
    if (span) localStorage.setItem(kept, JSON.stringify(span));
  }

  const follow = () => followAssignment().catch(() => {}); // The next round tries again.
  follow();
  setInterval(follow, 4000);
  setInterval(keep, 1000);
  if (localStorage.getItem(kept)) send(JSON.parse(localStorage.getItem(kept)));
  addEventListener("pagehide", keep);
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
