// Tells an expert of a call wherever she has scrolled to, and in whichever tab she is.

import { $, setText } from "./api.js";
import { alarm, canSound } from "./sound.js";
import { cause, clock } from "./wording.js";

const REPEAT_S = 30;

/** Gives the function that takes the people's latest state. A tap on the banner calls `goTo(person)`. */
export function announceCalls(goTo) {
  const title = document.title;
  const sounded = new Set();
  const seen = new Set();
  let lastSound = 0;
  let people = [];
  let news = [];

  function announce(latest) {
    people = latest;
    const calls = people.filter((one) => one.check_in).map(({ person, check_in: checkIn }) => ({
      person,
      key: `${checkIn.id} ${checkIn.state}`,
      text: `${person}: ${cause(checkIn).toLowerCase()}, ${clock(checkIn.time)}`,
    }));
    const silences = people.filter((one) => one.silent_since).map(({ person, silent_since: since }) => ({
      person,
      key: `${person} ${since}`,
      text: `${person}: device silent since ${clock(since)}`,
    }));
    news = [...calls, ...silences.filter(({ key }) => !seen.has(key))];
    const text = news.length ? news[0].text + (news.length > 1 ? `, and ${news.length - 1} more` : "") : "";
    $("banner").hidden = !text;
    setText($("banner"), text);
    document.title = text ? `(${news.length}) ${text}` : title;
    $("muted").hidden = canSound();
    if (news.some(({ key }) => !sounded.has(key)) || (calls.length && Date.now() - lastSound > REPEAT_S * 1000)) {
      news.forEach(({ key }) => sounded.add(key));
      lastSound = Date.now();
      alarm();
    }
  }

  // A silence leaves the banner once it has been looked at. A call stays until it is acknowledged.
  $("banner").onclick = () => {
    goTo(news[0].person);
    seen.add(news[0].key);
    announce(people);
  };
  return announce;
}
