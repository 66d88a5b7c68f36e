// Chooses the view: a contact's link, the login, a wearer's or an expert's.

import { $, call, complain, say, showingProblems } from "./api.js";
import { showExpert } from "./expert.js";
import { showWearer } from "./wearer.js";

let me = null;

async function enter() {
  const account = await call("GET", "/me");
  if (me && me.name !== account.name) return location.reload();
  $("login").hidden = true;
  $("log-out").hidden = $(account.role).hidden = false;
  if (!me) await (account.role === "wearer" ? showWearer : showExpert)((me = account));
}

function askToLogIn() {
  if (!$("login").hidden) return;
  $("login").hidden = false;
  $("expert").hidden = true;
  // A wearer's view stays, and goes on sensing into its buffer.
  if (me?.role === "wearer") say("Please log in again.");
}

function showContact(token) {
  $("contact").hidden = false;
  // It takes a tap, since messengers open links by themselves to preview them.
  $("acknowledge").onclick = showingProblems(async () => {
    const checkIn = await call("POST", "/acknowledge", undefined, token).catch((error) => {
      throw error.status === 401 ? new Error("This link has expired.") : error;
    });
    $("acknowledge").hidden = true;
    $("contact-text").textContent =
      checkIn.state === "fine"
        ? `${checkIn.person} has since answered that they are fine.`
        : `Thank you. Please see to ${checkIn.person}: nobody else will be told.`;
  });
}

$("login").onsubmit = showingProblems(async ({ target: form }) => {
  const { token } = await call("POST", "/login", Object.fromEntries(new FormData(form)));
  localStorage.setItem("token", token);
  form.reset();
  await enter();
});

$("log-out").onclick = async () => {
  await call("POST", "/logout").catch(() => {});
  localStorage.removeItem("token");
  location.reload();
};

addEventListener("hashchange", () => location.reload());
const link = new URLSearchParams(location.hash.slice(1)).get("acknowledge");
if (link) {
  showContact(link);
} else {
  addEventListener("logged-out", askToLogIn);
  if (localStorage.getItem("token")) enter().catch((error) => error.status === 401 || complain(error.message));
  else askToLogIn();
}
