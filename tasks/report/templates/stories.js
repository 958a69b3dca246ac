const [BLUE, ORANGE, RED, GREY] = ["#0072b2", "#e69f00", "#d55e00", "#8a94a0"];
const index = JSON.parse(document.getElementById("stories").textContent);
const places = new Map(Object.entries(index.names).map(([kind, names]) => [kind, new Map(names.map((name, i) => [name, i]))]));
const received = {};
const hasStory = (kind, name) => Boolean(places.get(kind)?.has(name));
const column = (rows, i) => rows.map((row) => row[i]);
const titled = (text, more) => ({ title: { text }, rangemode: "tozero", ...more });

// Each file in stories/ calls this. A script can be loaded from disk, where a fetch cannot.
function receiveStories(file, parts, lists) {
  received[file] = { parts, lists };
  showStory();
}

// A file has a list for each column of a part, and `story` says whose each row is.
function rowsOf(story, columns, lists) {
  const own = [...(lists?.story ?? []).keys()].filter((row) => lists.story[row] === story);
  return own.map((row) => columns.map((_, i) => lists[i][row]));
}

function monthsChart(rows) {
  const counts = new Map(rows.map((row) => [row[0].slice(0, 7), row[1]]));
  const [year, month] = index.asOf.split("-").map(Number);
  const months = (back) => [...Array(12).keys()].map((i) => new Date(Date.UTC(year - back, month - 12 + i)));
  const key = (day) => day.toISOString().slice(0, 7);
  const bars = (name, back, color) => ({
    name, type: "bar", marker: { color },
    x: months(0).map((day) => day.toLocaleString("en", { month: "short", timeZone: "UTC" })),
    y: months(back).map((day) => (key(day) < index.start.slice(0, 7) ? null : (counts.get(key(day)) ?? 0))),
  });
  const data = [bars("a year before", 1, GREY), bars("last 12 months", 0, BLUE)].filter((each) => each.y.some((y) => y !== null));
  return [{ title: "Failures by month", data, layout: { yaxis: titled("failures"), showlegend: true } }];
}

function testCharts(rows) {
  const histories = [...new Set(column(rows, 1))].map((test) => rows.filter((row) => row[1] === test));
  return histories.filter((own) => own.length > 1).map((own) => {
    const data = [{ x: column(own, 0), y: column(own, 2), mode: "lines+markers", marker: { color: BLUE } }];
    const [title, unit] = index.tests[own[0][1]];
    return { title, data, layout: { xaxis: { type: "date" }, yaxis: titled(unit) } };
  });
}

// The corners of each zone of Duval's triangle, as percentages of methane, acetylene and ethylene.
const ZONES = {
  PD: [[100, 0, 0], [98, 2, 0], [98, 0, 2]],
  T1: [[98, 0, 2], [98, 2, 0], [96, 4, 0], [76, 4, 20], [80, 0, 20]],
  T2: [[80, 0, 20], [76, 4, 20], [46, 4, 50], [50, 0, 50]],
  T3: [[50, 0, 50], [35, 15, 50], [0, 15, 85], [0, 0, 100]],
  D1: [[87, 13, 0], [0, 100, 0], [0, 77, 23], [64, 13, 23]],
  D2: [[64, 13, 23], [0, 77, 23], [0, 29, 71], [31, 29, 40], [47, 13, 40]],
  DT: [[96, 4, 0], [87, 13, 0], [47, 13, 40], [31, 29, 40], [0, 29, 71], [0, 15, 85], [35, 15, 50], [46, 4, 50]],
};

function gasCharts(rows, columns) {
  const ternary = (points, more) => ({ type: "scatterternary", cliponaxis: false, a: column(points, 0), b: column(points, 1), c: column(points, 2), ...more });
  const middles = { PD: [99, 0.5, 0.5], T1: [86, 2, 12], T2: [63, 2, 35], T3: [18, 7, 75], D1: [38, 51, 11], D2: [20, 42, 38], DT: [30, 21, 49] };
  const zones = Object.values(ZONES).map((points) => ternary([...points, points[0]], { mode: "lines", line: { color: GREY, width: 1 }, hoverinfo: "skip" }));
  const labels = ternary(Object.values(middles), { mode: "text", text: Object.keys(middles), hoverinfo: "skip" });
  const [triangle, gases] = [columns.indexOf("Triangle"), ["CH4", "C2H2", "C2H4"]];
  const measured = rows.filter((row) => gases.every((gas) => row[columns.indexOf(gas)] !== null));
  const samples = ternary(measured.map((row) => gases.map((gas) => row[columns.indexOf(gas)] || 0.5)), {
    mode: "markers", text: column(measured, 0), hoverinfo: "text",
    marker: { color: measured.map((row) => (row[triangle] ? RED : GREY)), size: measured.map((row) => (row === measured.at(-1) ? 13 : 7)) },
  });
  const axes = Object.fromEntries(gases.map((text, i) => [`${"abc"[i]}axis`, { title: { text }, showgrid: false, showticklabels: false }]));
  const lines = ["H2", "CH4", "C2H6", "C2H4", "C2H2"].map((name) => ({ name, x: column(rows, 0), y: column(rows, columns.indexOf(name)), mode: "lines+markers" }));
  const note = "The largest point is the latest. Grey samples name no fault. PD: partial discharge. D: arcing. T: overheating.";
  return [
    { title: "Fault gases", data: lines, layout: { xaxis: { type: "date" }, yaxis: titled("ppm") } },
    { title: "Duval's triangle", note, data: [...zones, labels, samples], layout: { ternary: { sum: 100, ...axes }, showlegend: false, margin: { t: 35, b: 35, l: 30, r: 30 } } },
  ];
}

function lifeChart(rows) {
  const data = [{ x: [0, ...column(rows, 0)], y: [0, ...column(rows, 1)], mode: "lines+markers", marker: { color: RED } }];
  return [{ title: "Chance of having failed", data, layout: { xaxis: titled("years ahead"), yaxis: titled("%", { range: [0, 100] }) } }];
}

const CHARTS = { Months: monthsChart, Tests: testCharts, Gases: gasCharts, "Life curve": lifeChart };

function tell(story, kind, name, parts, told) {
  element(story, "a", "← The whole report").href = "#";
  element(story, "h2", `${kind === "feeder" ? "Feeder" : "Asset"} ${name}`);
  const [cards, charts] = [element(story, "div"), []];
  cards.className = "grid";
  const figures = element(story, "div");
  figures.className = "grid";
  figures.id = "story-charts";
  const rest = element(story, "div");
  rest.className = "grid";
  parts.forEach(({ title, columns }, i) => {
    const rows = told[i];
    if (rows.length && CHARTS[title]) charts.push(...CHARTS[title](rows, columns));
    if (!rows.length || (CHARTS[title] && kind === "feeder") || title === "Life curve") return;
    const card = element(i < (kind === "feeder" ? 2 : 3) ? cards : rest, "section");
    card.className = columns.length > 6 || i < 2 ? "wide" : "";
    element(card, "h3", title);
    rows.length > PAGE_ROWS ? drawTable(element(card, "div"), { columns, rows }) : drawPlainTable(card, columns, rows);
  });
  draw(figures, charts);
  const plots = kind === "feeder" && new Map(JSON.parse(document.getElementById("feeder-data")?.textContent ?? "[]")).get(name);
  if (plots) {
    element(story, "h3", "Statistical plots");
    const grid = element(story, "div");
    Object.assign(grid, { id: "feeder-charts", className: "grid" });
    draw(grid, plots);
  }
}

function showStory() {
  const [kind, encoded = ""] = location.hash.slice(1).split("=");
  const [name, story, front] = [decodeURIComponent(encoded), ...["story", "front"].map((id) => document.getElementById(id))];
  const wasHidden = front.hidden;
  front.hidden = hasStory(kind, name);
  story.hidden = !front.hidden;
  story.replaceChildren();
  if (story.hidden) {
    if (wasHidden) window.dispatchEvent(new Event("resize"));
    return wasHidden && document.getElementById(kind)?.scrollIntoView();
  }
  const place = places.get(kind).get(name);
  const file = `${kind}-${Math.floor(place / index.perFile)}`;
  if (!received[file]) return (element(document.body, "script").src = `stories/${file}.js`);
  const { parts, lists } = received[file];
  tell(story, kind, name, parts, parts.map(({ columns }, i) => rowsOf(place % index.perFile, columns, lists[i])));
  window.scrollTo(0, 0);
}

function startStories() {
  const [form, list] = ["search", "names"].map((id) => document.getElementById(id));
  const everyone = [...places].flatMap(([kind, names]) => [...names.keys()].map((name) => [kind, name, name.toLowerCase()]));
  const matches = () => everyone.filter((each) => each[2].includes(form[0].value.trim().toLowerCase())).sort((a, b) => a[1].length - b[1].length);
  const go = ([kind, name]) => (location.hash = `${kind}=${encodeURIComponent(name)}`);
  form[0].oninput = (event) => {
    const found = matches().slice(0, 30);
    list.replaceChildren(...found.map(([kind, name]) => new Option(kind, name)));
    // Choosing from the list is the only change that is not typing.
    if (found.length && (event.inputType ?? "insertReplacementText") === "insertReplacementText") go(found[0]);
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    matches().slice(0, 1).forEach(go);
  };
  window.addEventListener("hashchange", showStory);
  showStory();
}
