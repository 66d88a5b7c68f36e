// Requests wait in IndexedDB until the service acknowledges them, so a tunnel or a reload loses nothing.

import { call, complain, personPath } from "./api.js";

const NEVER_TAKEN = [400, 409, 413, 422];

const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

export async function openOutbox(person, { onAnswer, onWaiting, revise }) {
  const opening = indexedDB.open(`daywell ${person}`);
  opening.onupgradeneeded = () => opening.result.createObjectStore("requests", { autoIncrement: true });
  const database = await done(opening);
  const store = () => database.transaction("requests", "readwrite").objectStore("requests");
  let sending = null;

  async function sendFirst({ key, value: { route, body } }) {
    try {
      const answer = await call("POST", `${personPath(person)}/${route}`, revise(route, body));
      if (answer) onAnswer(answer);
    } catch (error) {
      if (!NEVER_TAKEN.includes(error.status)) throw error;
      complain(error.message);
    }
    await done(store().delete(key));
  }

  async function sendAll() {
    try {
      for (let first; (first = await done(store().openCursor())); ) await sendFirst(first);
      onWaiting(0);
    } catch (error) {
      onWaiting(await done(store().count()), error);
    }
  }

  const drain = () => (sending ??= sendAll().finally(() => (sending = null)));

  async function post(route, body) {
    await done(store().add({ route, body }));
    drain();
  }

  setInterval(drain, 4000);
  drain();
  // A round that is under way may have looked before the last request was added.
  return { post, flush: () => drain().then(drain) };
}
