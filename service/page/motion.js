// The phone's motion sensors, as the streams of a batch.

const BATCH_MS = 4000;
// Safari on iOS gives acceleration with the sign that the standard does not.
const SIGN = /iPhone|iPad|Macintosh/.test(navigator.userAgent) ? -1 : 1;

const empty = (unit) => ({ time: [], channels: { x: [], y: [], z: [] }, unit });

function push(stream, time, values) {
  if (values.some((value) => value == null)) return;
  stream.time.push(time);
  ["x", "y", "z"].forEach((axis, place) => stream.channels[axis].push(Number(values[place].toFixed(4))));
}

let heard = 0;

/** When the latest acceleration came, in seconds since 1970. */
export const lastMotion = () => heard;

/** Calls `onBatch({ acceleration, rotation })` every four seconds. Gives the function that stops it. */
export async function sense(onBatch) {
  if (!isSecureContext) throw new Error("A phone gives motion data only over HTTPS. Open the https:// address.");
  if (!window.DeviceMotionEvent) throw new Error("This browser gives no motion data. Use a phone.");
  if ((await DeviceMotionEvent.requestPermission?.()) === "denied") {
    throw new Error("Motion data is not allowed for this page. Allow it in the browser's settings.");
  }
  let acceleration = empty("m/s2");
  let rotation = empty("deg/s");
  let origin = 0;
  let wakeLock;

  function onMotion({ timeStamp, accelerationIncludingGravity: force, rotationRate: turn }) {
    // The events' own clock is steady, but stands still while the phone sleeps.
    const wall = Date.now() - performance.now();
    if (Math.abs(wall - origin) > 1000) origin = wall;
    const time = Math.round((origin + timeStamp) * 1000) / 1e6;
    push(acceleration, time, [force?.x, force?.y, force?.z].map((value) => value && SIGN * value));
    if (force?.x != null) heard = Date.now() / 1000;
    push(rotation, time, [turn?.alpha, turn?.beta, turn?.gamma]);
  }

  function flush() {
    onBatch({ acceleration, rotation });
    [acceleration, rotation] = [empty("m/s2"), empty("deg/s")];
  }

  // Events stop when the screen goes off, and the lock is dropped whenever the page is hidden.
  async function stayAwake() {
    if (document.hidden) flush();
    else wakeLock = await navigator.wakeLock?.request("screen").catch(() => {});
  }

  const listening = new AbortController();
  const timer = setInterval(flush, BATCH_MS);
  addEventListener("devicemotion", onMotion, { signal: listening.signal });
  document.addEventListener("visibilitychange", stayAwake, { signal: listening.signal });
  stayAwake();
  return () => {
    listening.abort();
    clearInterval(timer);
    wakeLock?.release();
    flush();
  };
}
