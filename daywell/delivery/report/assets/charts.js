// Draws the charts one at a time, from the top, so that the page answers at once.
const PAPER_WIDTH = 680;
const charts = [...document.querySelectorAll(".chart")].map((element) => ({
  element,
  figure: element.firstElementChild.textContent,
}));
let printing = false;

function draw(chart, width) {
  if (chart.width === width || !width) return;
  chart.width = width;
  const { data, layout } = JSON.parse(chart.figure);
  Plotly.newPlot(chart.element, data, { ...layout, width }, { displayModeBar: false });
}

function drawNext() {
  if (printing) return;
  const chart = charts.find(({ element, width }) => element.clientWidth && element.clientWidth !== width);
  document.body.dataset.charts = chart ? "drawing" : "drawn";
  if (chart) {
    draw(chart, chart.element.clientWidth);
    setTimeout(drawNext);
  }
}

// Paper cannot be measured from here, so the style sheet gives it a known width.
addEventListener("beforeprint", () => {
  printing = true;
  for (const chart of charts) draw(chart, chart.element.closest(".cards") ? PAPER_WIDTH / 2 - 12 : PAPER_WIDTH);
});
addEventListener("afterprint", () => {
  printing = false;
  drawNext();
});
addEventListener("resize", drawNext);
addEventListener("toggle", drawNext, true);
drawNext();
