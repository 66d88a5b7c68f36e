// Asks the wearer whether they are all right, aloud and with two large buttons.

import { $, button, call, inWords, personPath, setText, showingProblems } from "./api.js";
import { alarm, say } from "./sound.js";

const REPEAT_S = 15;
const AROUND_FALL_S = 3;
const CALLING = "Calling for help. If nothing follows, phone someone.";
const QUESTIONS = {
  asking: "Are you all right?",
  alerting: "Your contacts are being told.",
  acknowledged: "Someone has said that they will see to you.",
};
const UNDELIVERED = {
  no_contacts: "You have no contacts to tell. Please phone someone.",
  failed: "Your contacts could not be reached. Please phone someone.",
};

const question = ({ state, delivery }) => (state === "alerting" && UNDELIVERED[delivery]) || QUESTIONS[state];

/** "I am fine" goes to the third of the screen that is furthest from a finger that is on, or making for, "I need help". */
function layoutAwayFromHelp() {
  const { top, height } = $("help").getBoundingClientRect();
  return top + height / 2 < innerHeight / 2 ? "fine-below" : "fine-above";
}

/** Gives the function that shows a check-in. */
export function watchCheckIns({ person, label, teaching, place }) {
  const path = personPath(person);
  let shown = null;
  let answered = 0;
  let deadline = 0;
  let spoken = 0;
  let sentPlace = "";
  let away = false;
  let layout = "";
  let calling = 0;

  function speak() {
    spoken = Date.now();
    say(question(shown));
    alarm();
  }

  function show(checkIn) {
    // An answer that was under way may still name a check-in that is over.
    if (checkIn.id <= answered) return;
    if (checkIn.state === "fine" || checkIn.closed_at) return close(checkIn);
    if (checkIn.id < shown?.id || (checkIn.id === shown?.id && checkIn.state === "asking" && shown.wants_help)) return;
    const changed = checkIn.id !== shown?.id || question(checkIn) !== question(shown);
    if (!shown) teaching.interruptAt(checkIn.cause === "fall" ? checkIn.time - AROUND_FALL_S : Infinity);
    shown = checkIn;
    deadline = Date.now() + (checkIn.seconds_left ?? 0) * 1000;
    away = false;
    setText($("question"), question(checkIn));
    if (!$("check-in").open) {
      $("check-in").className = layout || layoutAwayFromHelp();
      $("check-in").showModal();
      $("question").focus();
    }
    if (changed || !spoken) speak();
    tick();
  }

  function close(checkIn) {
    [shown, answered, layout] = [null, checkIn.id, ""];
    window.speechSynthesis?.cancel();
    $("check-in").close();
  }

  function tick() {
    if (!shown) return;
    const left = Math.max(0, Math.ceil((deadline - Date.now()) / 1000));
    const alone = shown.delivery === "no_contacts";
    const next = alone ? "If not, phone someone: you have no contacts." : `Your contacts will be told in ${left} seconds.`;
    const unknown = "The service does not answer. If you need help, phone someone.";
    setText($("countdown"), away ? unknown : calling ? CALLING : shown.state === "asking" ? next : "");
    if (shown.state === "asking" && !calling && Date.now() - spoken > REPEAT_S * 1000) speak();
  }

  function offerLabel({ cause, time }, end) {
    const span = cause === "fall" ? [time - AROUND_FALL_S, time + AROUND_FALL_S] : [time, end];
    const save = (name) =>
      showingProblems((event) => {
        $("afterwards").close();
        return label(...span, name(event));
      });
    $("doings").replaceChildren(...teaching.activities().map((name) => button(inWords(name), save(() => name), "ends")));
    $("other-doing").reset();
    $("other-doing").onsubmit = save(({ target: form }) => teaching.nameFor(form.activity.value));
    $("afterwards").showModal();
  }

  function countCalls(change) {
    calling += change;
    setText($("calling"), calling ? CALLING : "");
    tick();
  }

  /** It speaks within the tap, since iOS would keep the answer silent otherwise. */
  async function callForHelp() {
    say("Calling for help.");
    countCalls(1);
    try {
      const checkIn = await call("POST", `${path}/help`, { place: await place.forCall() });
      spoken = 0; // What came of it is said, even if nothing has changed.
      return checkIn;
    } finally {
      countCalls(-1);
    }
  }

  async function reply(answer) {
    const asked = shown;
    try {
      show(await (answer === "help" ? callForHelp() : call("POST", `${path}/check-ins/${asked.id}/answer`, { answer })));
    } catch (error) {
      say(($("question").textContent = `${error.message} Try again, or phone someone.`));
      return;
    }
    if (answer === "fine" && asked.cause !== "help") offerLabel(asked, Date.now() / 1000 - 60);
  }

  // Another device may be the one that streams, so this page asks for itself.
  async function poll() {
    const checkIns = await call("GET", `${path}/check-ins`).catch(() => null);
    away = !checkIns;
    const latest = checkIns?.[0];
    if (latest && (latest.id === shown?.id || ["asking", "alerting"].includes(latest.state))) show(latest);
    // The phone may find its position only after the call, or they may move.
    if (shown && place.now() && place.now() !== sentPlace) {
      await call("POST", `${path}/place`, { place: (sentPlace = place.now()) }).catch(() => (sentPlace = ""));
    }
  }

  $("fine").onclick = () => reply("fine");
  $("not-fine").onclick = () => reply("help");
  $("no-label").onclick = () => $("afterwards").close();
  $("check-in").oncancel = (event) => event.preventDefault();
  $("help").onclick = showingProblems(async () => {
    layout = layoutAwayFromHelp(); // The page may move before the answer comes.
    const checkIn = await callForHelp().catch((error) => {
      layout = "";
      say("The call did not go through. Phone someone.");
      throw new Error(`${error.message} The call did not go through: phone someone.`);
    });
    show(checkIn);
  });
  addEventListener("logged-out", () => $("check-in").close()); // It would hide the login, and comes back after.
  setInterval(tick, 1000);
  setInterval(poll, 4000);
  poll();
  return show;
}
