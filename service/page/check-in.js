// Asks the wearer whether they are all right, aloud and with two large buttons.

import { $, button, call, inWords, personPath, say, showingProblems } from "./api.js";

const REPEAT_S = 15;
const AROUND_FALL_S = 3;
const QUESTIONS = {
  asking: "Are you all right?",
  alerting: "Your contacts are being told.",
  acknowledged: "Someone has said that they will see to you.",
};

/** Gives the function that shows a check-in. */
export function watchCheckIns({ person, label, teaching }) {
  const path = personPath(person);
  let shown = null;
  let answered = 0;
  let deadline = 0;
  let spoken = 0;

  function speak() {
    spoken = Date.now();
    say(QUESTIONS[shown.state]);
    navigator.vibrate?.([400, 200, 400]);
  }

  function show(checkIn) {
    // An answer that was under way may still name a check-in that is over.
    if (checkIn.id <= answered) return;
    if (checkIn.state === "fine") return close(checkIn);
    const changed = checkIn.id !== shown?.id || checkIn.state !== shown.state;
    if (!shown) teaching.interruptAt(checkIn.cause === "fall" ? checkIn.time - AROUND_FALL_S : Infinity);
    shown = checkIn;
    deadline = Date.now() + (checkIn.seconds_left ?? 0) * 1000;
    $("question").textContent = QUESTIONS[checkIn.state];
    if (!$("check-in").open) $("check-in").showModal();
    if (changed) speak();
    tick();
  }

  function close(checkIn) {
    [shown, answered] = [null, checkIn.id];
    window.speechSynthesis?.cancel();
    $("check-in").close();
  }

  function tick() {
    if (!shown) return;
    const left = Math.max(0, Math.ceil((deadline - Date.now()) / 1000));
    $("countdown").textContent = shown.state === "asking" ? `Your contacts will be told in ${left} seconds.` : "";
    if (shown.state === "asking" && Date.now() - spoken > REPEAT_S * 1000) speak();
  }

  function offerLabel({ cause, time }, end) {
    const span = cause === "fall" ? [time - AROUND_FALL_S, time + AROUND_FALL_S] : [time, end];
    const save = (name) =>
      showingProblems((event) => {
        $("afterwards").close();
        return label(...span, name(event));
      });
    $("doings").replaceChildren(...teaching.activities().map((name) => button(inWords(name), save(() => name))));
    $("other-doing").reset();
    $("other-doing").onsubmit = save(({ target: form }) => teaching.nameFor(form.activity.value));
    $("afterwards").showModal();
  }

  async function reply(answer) {
    const asked = shown;
    try {
      show(await call("POST", `${path}/check-ins/${asked.id}/answer`, { answer }));
    } catch (error) {
      say(($("question").textContent = `${error.message} Try again, or phone someone.`));
      return;
    }
    if (answer === "fine" && asked.cause !== "help") offerLabel(asked, Date.now() / 1000 - 60);
  }

  // Another device may be the one that streams, so this page asks for itself.
  async function poll() {
    const [latest] = await call("GET", `${path}/check-ins`).catch(() => []);
    if (latest && (latest.id === shown?.id || ["asking", "alerting"].includes(latest.state))) show(latest);
  }

  $("fine").onclick = () => reply("fine");
  $("not-fine").onclick = () => reply("help");
  $("no-label").onclick = () => $("afterwards").close();
  $("check-in").oncancel = (event) => event.preventDefault();
  $("help").onclick = showingProblems(async () => {
    const checkIn = await call("POST", `${path}/help`).catch((error) => {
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
