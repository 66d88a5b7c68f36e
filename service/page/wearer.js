// A wearer's view: sensing, and the live result.

import { $, complain, fill, inWords, setText, showingProblems } from "./api.js";
import { watchCheckIns } from "./check-in.js";
import { sense } from "./motion.js";
import { openOutbox } from "./outbox.js";
import { followPlace } from "./place.js";
import { allowSpeech } from "./sound.js";
import { teach } from "./teaching.js";
import { duration } from "./wording.js";

const LIVE_S = 12;
const LEAVING_MS = 3000;

function show(headline, detail = "") {
  setText($("activity"), headline);
  setText($("detail"), detail);
}

function showAnswer(answer) {
  const none = answer.private ? "Private" : answer.model_version ? "Sensing" : "Recording";
  const parts = [
    answer.activity && `${Math.round(answer.confidence * 100)}% sure`,
    answer.context && `context: ${inWords(answer.context)}`,
    none === "Recording" && !answer.activity && "Live labels start after the next nightly run.",
  ];
  show(answer.activity ? inWords(answer.activity) : none, parts.filter(Boolean).join(", "));
}

/** Offers the study's accelerometers. Gives the names under which this phone's two streams go. */
function chooseSensors(sensors) {
  const ofKind = (kind) => Object.keys(sensors).filter((name) => sensors[name].kind === kind);
  const names = ofKind("accelerometer");
  const likeliest = localStorage.getItem("sensor") ?? names.find((name) => /phone/i.test(name));
  fill($("sensor"), names.map((name) => [name, name]), likeliest);
  $("sensor").onchange = () => localStorage.setItem("sensor", $("sensor").value);
  return () => {
    const chosen = $("sensor").value;
    const together = (name) => name.startsWith(chosen) || sensors[name].placement === (sensors[chosen].placement ?? 0);
    return { acceleration: chosen, rotation: chosen && ofKind("gyroscope").find(together) };
  };
}

/** Gives the function that ends the view, before a log-out. */
export async function showWearer({ people: [person], sensors }) {
  const names = chooseSensors(sensors);
  const place = followPlace(() => post("place", { place: "" }));
  let stop = null;
  let moving = true;
  let resultTime = 0;
  let showCheckIn = () => {};

  const resultAge = () => Date.now() / 1000 - resultTime;

  const { post, flush } = await openOutbox(person, {
    revise: (route, body) => (route === "batches" && !place.shared() ? { ...body, place: "" } : body),
    onAnswer(answer) {
      resultTime = Math.max(resultTime, answer.time);
      if (stop && moving && resultAge() <= LIVE_S) showAnswer(answer);
      if (answer.check_in) showCheckIn(answer.check_in);
    },
    onWaiting(count, error) {
      const why = error?.status === 401 ? "Not logged in" : "No connection";
      setText($("connection"), count ? `${why}, so nobody is watching. Kept to send later: ${count}.` : "");
      if (stop && error?.status === 401) show("No live result");
    },
  });

  function sendBatch(batch) {
    const streams = Object.entries(names())
      .filter(([signal, name]) => name && batch[signal].time.length)
      .map(([signal, name]) => [name, batch[signal]]);
    if (streams.length) post("batches", { streams: Object.fromEntries(streams), place: place.now() });
    moving = streams.length > 0 || document.hidden;
    if (stop && !moving) show("No motion data");
  }

  async function startSensing() {
    if (stop) return;
    if (!names().acceleration) throw new Error("This study has no accelerometer. Have one added to params.yaml.");
    allowSpeech();
    const stopSensing = await sense(sendBatch);
    if (stop) return stopSensing();
    [stop, moving, resultTime] = [stopSensing, true, Date.now() / 1000];
    $("sense").textContent = "Stop sensing";
    show("Sensing");
  }

  async function stopSensing() {
    if (!stop) return;
    const labelled = teaching.interrupt();
    stop();
    stop = null;
    $("sense").textContent = "Start sensing";
    show("Not sensing");
    await Promise.all([labelled, post("stop", {})]);
  }

  const label = (start, end, activity, context = "") => post("labels", [{ start, end, activity, context }]);
  const teaching = teach({ person, label, startSensing });
  showCheckIn = watchCheckIns({ person, label, teaching, place });

  $("sense").onclick = showingProblems(() => (stop ? stopSensing() : startSensing()));
  setInterval(() => {
    if (stop && moving && resultAge() > LIVE_S) show("No live result", `None for ${duration(resultAge())}.`);
  }, 1000);
  complain();
  return async () => {
    await stopSensing();
    await Promise.race([flush(), new Promise((resolve) => setTimeout(resolve, LEAVING_MS))]);
  };
}
