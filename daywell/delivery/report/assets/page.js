// Says so when a page is old, and names it on every printed sheet.
const age = document.getElementById("age");
const day = document.querySelector("time");
if (age) {
  const days = Math.floor((Date.now() - new Date(`${day.dateTime}T00:00`)) / 864e5);
  if (days > 1) age.textContent = `(${days.toLocaleString("en")} days ago)`;
}

const sheet = [document.title, day?.textContent].filter(Boolean).join(" · ");
document.documentElement.style.setProperty("--sheet", `"${CSS.escape(sheet)}"`);
