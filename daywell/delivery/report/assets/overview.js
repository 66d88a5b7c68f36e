// The first page reads without this. It adds the search box.
const find = document.getElementById("find");
const rows = [...document.querySelectorAll(".people tbody tr")];
const LETTERS = { ø: "o", ł: "l", đ: "d", ß: "ss", æ: "ae", œ: "oe", ı: "i" };

// Case, accents and punctuation do not count.
function plain(text) {
  const letters = text.toLowerCase().normalize("NFKD").replace(/[^\p{L}\p{N}]/gu, "");
  return letters.replace(/./gu, (letter) => LETTERS[letter] ?? letter);
}

function filter() {
  const wanted = find.value.split(/[\s,]+/).map(plain).filter(Boolean);
  for (const row of rows) {
    const name = plain(row.cells[0].textContent);
    row.hidden = !wanted.every((word) => name.includes(word));
  }
  for (const group of document.querySelectorAll(".group")) {
    group.hidden = !group.querySelector("tbody tr:not([hidden])");
  }
  const found = rows.filter((row) => !row.hidden).length;
  const shown = document.getElementById("shown");
  shown.hidden = !wanted.length;
  shown.textContent = `Only ${found} of ${rows.length} people are shown: those who match “${find.value.trim()}”.`;
  document.getElementById("nobody").hidden = found > 0 || !wanted.length;
}

find.hidden = rows.length <= 15;
find.addEventListener("input", filter);
// After Back, the browser puts the text in again without an event, and only once the page is shown.
addEventListener("pageshow", () => setTimeout(filter));
