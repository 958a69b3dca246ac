function element(parent, tag, text = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

function draw(container, charts) {
  container.querySelectorAll(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
  container.replaceChildren();
  // The grid must hold every frame before any chart measures its width.
  const plots = charts.map((chart) => {
    const frame = element(container, "figure");
    element(frame, "figcaption", chart.title);
    const plot = element(frame, "div");
    if (chart.note) element(frame, "p", chart.note).className = "note";
    return plot;
  });
  charts.forEach((chart, i) => {
    const layout = {
      height: 290,
      margin: { t: 10, r: 20, b: 40, l: 55 },
      font: { family: "system-ui, sans-serif", color: "#1c2530" },
      legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
      ...chart.layout,
    };
    for (const axis of ["xaxis", "yaxis", "yaxis2"]) if (layout[axis]) layout[axis].automargin = true;
    Plotly.newPlot(plots[i], chart.data, layout, { responsive: true, displayModeBar: false });
  });
}

for (const data of document.querySelectorAll("[data-charts]")) {
  draw(document.getElementById(data.dataset.charts), JSON.parse(data.textContent));
}

for (const data of document.querySelectorAll("[data-table]")) {
  const { columns, lists } = JSON.parse(data.textContent);
  const rows = (lists[0] ?? []).map((_, row) => lists.map((list) => list[row]));
  drawTable(document.getElementById(data.dataset.table), { columns, rows });
}
startStories();

const daysOld = Math.floor((Date.now() - Date.parse(document.getElementById("made").dateTime)) / 86400000);
if (daysOld >= 2) {
  const notice = document.getElementById("old");
  notice.textContent = `This report is ${daysOld} days old. If you expected a newer one, the nightly run has stopped: see "feederlife status".`;
  notice.hidden = false;
}
