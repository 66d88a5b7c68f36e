// The first page reads without this. It adds the search box, and says so when the report is old.
const find = document.getElementById("find");
find.hidden = document.querySelectorAll(".people tbody tr").length <= 15;
find.addEventListener("input", () => {
  const wanted = find.value.trim().toLowerCase();
  for (const group of document.querySelectorAll(".group")) {
    for (const row of group.querySelectorAll("tbody tr")) {
      row.hidden = !row.cells[0].textContent.toLowerCase().includes(wanted);
    }
    group.hidden = !group.querySelector("tbody tr:not([hidden])");
  }
  document.getElementById("nobody").hidden = Boolean(document.querySelector(".group:not([hidden])"));
});

const age = document.getElementById("age");
if (age) {
  const days = Math.floor((Date.now() - new Date(`${document.querySelector("time").dateTime}T00:00`)) / 864e5);
  if (days > 1) age.textContent = `(${days.toLocaleString("en")} days ago)`;
}
