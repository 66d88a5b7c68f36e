// A wearer's view: sensing, and the live result.

import { $, call, complain, fill, inWords, personPath, showingProblems } from "./api.js";
import { watchCheckIns } from "./check-in.js";
import { sense } from "./motion.js";
import { openOutbox } from "./outbox.js";
import { teach } from "./teaching.js";

function showAnswer(answer) {
  const none = answer.private ? "Private" : answer.model_version ? "Sensing" : "Recording";
  const parts = [
    answer.activity && `${Math.round(answer.confidence * 100)}% sure`,
    answer.context && `context: ${inWords(answer.context)}`,
    none === "Recording" && !answer.activity && "Live labels start after the next nightly run.",
  ];
  const headline = answer.activity ? inWords(answer.activity) : none;
  if ($("activity").textContent !== headline) $("activity").textContent = headline;
  $("detail").textContent = parts.filter(Boolean).join(", ");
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

/** Gives the phone's position in degrees, while the wearer allows it. */
function followPlace() {
  let place = "";
  let watch;
  $("share-place").checked = localStorage.getItem("share-place") === "true";
  $("share-place").onchange = () => {
    localStorage.setItem("share-place", $("share-place").checked);
    if (watch !== undefined) navigator.geolocation.clearWatch(watch);
    place = "";
    if (!$("share-place").checked) return;
    watch = navigator.geolocation.watchPosition(
      ({ coords }) => (place = `${coords.latitude.toFixed(4)}, ${coords.longitude.toFixed(4)}`),
      () => (place = ""),
    );
  };
  $("share-place").onchange();
  return () => place;
}

export async function showWearer({ people: [person], sensors }) {
  const names = chooseSensors(sensors);
  const place = followPlace();
  let stop = null;
  let showCheckIn = () => {};

  const post = await openOutbox(person, {
    onAnswer(answer) {
      if (stop) showAnswer(answer);
      if (answer.check_in) showCheckIn(answer.check_in);
    },
    onWaiting(count) {
      $("connection").textContent = count ? `No connection, so nobody is watching. Kept to send later: ${count}.` : "";
    },
  });

  function sendBatch(batch) {
    const streams = Object.entries(names())
      .filter(([signal, name]) => name && batch[signal].time.length)
      .map(([signal, name]) => [name, batch[signal]]);
    if (streams.length) post("batches", { streams: Object.fromEntries(streams), place: place() });
    else if (stop && !document.hidden) $("activity").textContent = "No motion data";
  }

  async function startSensing() {
    if (stop) return;
    if (!names().acceleration) throw new Error("This study has no accelerometer. Have one added to params.yaml.");
    const stopSensing = await sense(sendBatch);
    if (stop) return stopSensing();
    stop = stopSensing;
    $("sense").textContent = "Stop sensing";
    $("activity").textContent = "Sensing";
  }

  const label = (start, end, activity, context = "") => post("labels", [{ start, end, activity, context }]);
  const [scenarios, assigned] = await Promise.all([
    call("GET", "/scenarios"),
    call("GET", `${personPath(person)}/scenario`),
  ]);
  const teaching = teach({ person, scenarios, assigned: assigned.name, label, startSensing });
  showCheckIn = watchCheckIns({ person, label, teaching });

  $("sense").onclick = showingProblems(() => {
    if (!stop) return startSensing();
    teaching.interrupt();
    stop();
    stop = null;
    $("sense").textContent = "Start sensing";
    $("activity").textContent = "Not sensing";
    $("detail").textContent = "";
  });
  complain();
}
