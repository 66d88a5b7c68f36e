// Chooses the view: a contact's link, the login, a wearer's or an expert's.

import { $, call, complain, showingProblems } from "./api.js";
import { showContact } from "./contact.js";
import { showExpert } from "./expert.js";
import { alarm, say } from "./sound.js";
import { ignoreSecondTaps } from "./taps.js";
import { showWearer } from "./wearer.js";

const LOGGED_OUT = "daywell_logged_out=1; path=/reports; samesite=strict; max-age=";
const YEAR_S = 365 * 86400;

let me = null;
let leaveView = () => {};
let left = false;

async function enter() {
  const account = await call("GET", "/me");
  if (left || (me && me.name !== account.name)) return location.reload();
  $("login").hidden = $("logged-out").hidden = true;
  if (!me) leaveView = await (account.role === "wearer" ? showWearer : showExpert)((me = account));
  $("log-out").hidden = $(account.role).hidden = false; // Only now does every button work.
}

/** The service may be away when the page opens. */
async function keepEntering() {
  try {
    await enter();
    complain();
  } catch (error) {
    if (error.status === 401) return;
    complain(`${error.message} If you need help, phone someone.`);
    setTimeout(me ? () => location.reload() : keepEntering, 4000);
  }
}

function showLogin(notice = "") {
  $("login").hidden = false;
  $("expert").hidden = $("log-out").hidden = true;
  Object.assign($("logged-out"), { textContent: notice, hidden: !notice });
  scrollTo(0, 0);
}

/** A wearer's view stays, and goes on sensing into its buffer. */
function loggedOut() {
  if (!$("login").hidden) return;
  const loss = { wearer: " Nobody is watching: if you need help, phone someone.", expert: " No call is shown here." };
  showLogin(`You were logged out. Log in again.${loss[me?.role] ?? ""}`);
  if (me) alarm();
  if (me?.role === "wearer") say("You were logged out. Please log in again.");
}

/** A log-out that the service did not hear is sent again until it has. */
async function revoke() {
  const token = localStorage.getItem("revoke");
  if (!token) return true;
  const heard = await call("POST", "/logout", undefined, token).then(() => true, (error) => error.status === 401);
  if (heard) localStorage.removeItem("revoke");
  return heard;
}

$("login").onsubmit = showingProblems(async ({ target: form }) => {
  await revoke();
  const { token } = await call("POST", "/login", Object.fromEntries(new FormData(form)));
  localStorage.setItem("token", token);
  document.cookie = LOGGED_OUT + 0;
  form.reset();
  await enter();
});

$("log-out").onclick = async () => {
  document.cookie = LOGGED_OUT + YEAR_S;
  $("wearer").hidden = $("expert").hidden = $("log-out").hidden = left = true;
  try {
    await leaveView();
  } finally {
    localStorage.setItem("revoke", localStorage.getItem("token"));
    localStorage.removeItem("token");
    if (await revoke()) location.reload();
    else showLogin("You are logged out.");
  }
};

ignoreSecondTaps();
addEventListener("hashchange", () => location.reload());
const link = new URLSearchParams(location.hash.slice(1)).get("acknowledge");
if (link) {
  showContact(link);
} else {
  addEventListener("logged-out", loggedOut);
  addEventListener("online", revoke);
  revoke();
  if (localStorage.getItem("token")) keepEntering();
  else showLogin();
}
