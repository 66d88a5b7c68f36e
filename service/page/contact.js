// A contact's view, from the link in their message: who, when, and who has it.

import { $, Refusal, call, complain, showingProblems } from "./api.js";
import { cause, clock, takenBy, when } from "./wording.js";

export function showContact(token) {
  let mine = false;
  let taken = false;
  let stale = false;

  function headline(checkIn) {
    const { person, state } = checkIn;
    if (state === "fine") return `${person} has since answered that they are fine.`;
    if (checkIn.closed_at) return `${person} has been seen to.`;
    if (mine) return `Thank you. Please see to ${person}: nobody else will be told.`;
    if (state === "acknowledged") return `Someone is already seeing to ${person}.`;
    return `${person} ${checkIn.wants_help ? "asks for" : "may need"} help. Will you see to it?`;
  }

  function draw(checkIn) {
    const open = ["asking", "alerting"].includes(checkIn.state);
    if (taken && open) return; // It was under way during the tap.
    taken = !open;
    mine ||= checkIn.yours;
    $("contact-text").textContent = headline(checkIn);
    $("contact-detail").textContent = [
      `${cause(checkIn)}. ${when(checkIn)}`,
      checkIn.place && `Last known place: ${checkIn.place}, at ${clock(checkIn.place_time)}.`,
      checkIn.acknowledged_by && takenBy(checkIn),
    ].filter(Boolean).join(" ");
    $("acknowledge").hidden = !open;
  }

  async function ask(method) {
    try {
      draw(await call(method, "/acknowledge", undefined, token));
    } catch (error) {
      if (![401, 403, 404].includes(error.status)) {
        throw new Refusal(error.status, `${error.message} Phone the person who is named in your message.`);
      }
      clearInterval(timer);
      $("contact-text").textContent = "This link has expired, or is incomplete.";
      $("contact-detail").textContent = "If you are worried, phone the person who is named in your message.";
      $("acknowledge").hidden = true;
    }
  }

  async function refresh() {
    try {
      await ask("GET");
      if (stale) complain();
      stale = false;
    } catch (error) {
      stale = true;
      complain(error.message);
    }
  }

  $("contact").hidden = false;
  // It takes a tap, since messengers open links by themselves to preview them.
  $("acknowledge").onclick = showingProblems(() => ask("POST"));
  const timer = setInterval(refresh, 4000);
  refresh();
}
