// The phone's position in degrees, for as long as the wearer shares it.

import { $ } from "./api.js";

const FIX_WITHIN_MS = 1500;

/** `onWithdrawn` is called when they untick it. */
export function followPlace(onWithdrawn) {
  const tick = $("share-place");
  let place = "";
  let firstFix = null;
  let watch;

  function follow() {
    if (watch !== undefined) navigator.geolocation.clearWatch(watch);
    [place, firstFix] = ["", null];
    if (!tick.checked) return;
    firstFix = new Promise((resolve) => {
      watch = navigator.geolocation.watchPosition(
        ({ coords }) => resolve((place = `${coords.latitude.toFixed(4)}, ${coords.longitude.toFixed(4)}`)),
        () => resolve((place = "")),
      );
    });
  }

  tick.checked = localStorage.getItem("share-place") === "true";
  tick.onchange = () => {
    localStorage.setItem("share-place", tick.checked || "withdrawn");
    follow();
    if (!tick.checked) onWithdrawn();
  };
  follow();

  return {
    now: () => place,
    shared: () => tick.checked,
    /** What goes with a call. A page that never shared it leaves alone what another device of theirs has sent. */
    async forCall() {
      if (!tick.checked) return localStorage.getItem("share-place") === "withdrawn" ? "" : null;
      await Promise.race([firstFix, new Promise((resolve) => setTimeout(resolve, FIX_WITHIN_MS))]);
      return place || null;
    },
  };
}
