// The second tap of a double tap was meant for what the first one hit, not for what has since taken its place.

const WITHIN_MS = 1500;
const WITHIN_PX = 48;

let last = null;

const frameTime = () => document.timeline.currentTime ?? 0;

function isSecondTap(tap) {
  if (!last || Math.max(tap.wall - last.wall, tap.frame - last.frame) > WITHIN_MS) return false;
  const near = Math.hypot(tap.x - last.x, tap.y - last.y) <= WITHIN_PX;
  return near && (tap.target !== last.target || tap.text !== last.text);
}

/** Such a tap is dropped if it lands on a button of the class `ends`. */
export function ignoreSecondTaps() {
  const onClick = (event) => {
    const target = event.target.closest?.("button");
    if (!target || !event.detail) return; // A key has no place on the screen.
    const [x, y] = [event.clientX, event.clientY];
    const tap = { target, text: target.textContent, x, y, wall: Date.now(), frame: frameTime() };
    if (target.classList.contains("ends") && isSecondTap(tap)) {
      event.preventDefault();
      event.stopImmediatePropagation();
    } else {
      last = tap;
    }
  };
  addEventListener("click", onClick, { capture: true });
}
