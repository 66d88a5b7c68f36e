// Speech, a tone and vibration. A browser allows none of them until a tap has started them once.

let audio = null;
let spoke = false;

/** Call it within a tap, before anything is awaited. */
export function allowSound() {
  if (!window.AudioContext) return;
  audio ??= new AudioContext();
  audio.resume().catch(() => {});
}

/** The same for speech, which iOS keeps silent until it has been started within a tap. */
export function allowSpeech() {
  if (!spoke) say("Sensing.");
  spoke = true;
}

export const canSound = () => audio?.state === "running";

export function say(text) {
  window.speechSynthesis?.cancel();
  window.speechSynthesis?.speak(new SpeechSynthesisUtterance(text));
}

/** Three beeps, and vibration. */
export function alarm() {
  navigator.vibrate?.([400, 200, 400]);
  allowSound();
  for (const delay of audio ? [0, 0.3, 0.6] : []) {
    const tone = Object.assign(audio.createOscillator(), { type: "triangle" });
    tone.frequency.value = 880;
    tone.connect(audio.destination);
    tone.start(audio.currentTime + delay);
    tone.stop(audio.currentTime + delay + 0.18);
  }
}

addEventListener("click", allowSound, { capture: true });
