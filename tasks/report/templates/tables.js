const PAGE_ROWS = 15;

function shown(value) {
  if (typeof value !== "number") return value ?? "–";
  const size = Math.abs(value);
  return value.toLocaleString("en", { maximumFractionDigits: size >= 100 ? 0 : size >= 10 ? 1 : size >= 0.1 ? 2 : 3 });
}

// A cell is text, or a link to its story. It is never markup.
function cellFor(heading, value) {
  const kind = heading.toLowerCase();
  const cell = document.createElement(hasStory(kind, value) ? "a" : "span");
  cell.textContent = shown(value);
  if (hasStory(kind, value)) cell.href = `#${kind}=${encodeURIComponent(value)}`;
  return cell;
}

function drawPlainTable(container, columns, rows) {
  const table = element(element(container, "div"), "table");
  table.parentNode.className = "scroll";
  const filled = [...columns.keys()].filter((i) => rows.some((row) => row[i] !== null));
  const head = element(table, "tr");
  const align = (cell, i) => cell.classList.toggle("n", rows.some((row) => typeof row[i] === "number"));
  for (const i of filled) align(element(head, "th", columns[i]), i);
  for (const row of rows) {
    const line = element(table, "tr");
    for (const i of filled) {
      const cell = element(line, "td");
      cell.append(cellFor(columns[i], row[i]));
      cell.classList.toggle("whole", String(row[i]).length <= 12);
      align(cell, i);
    }
  }
}

function drawTable(container, { columns, rows }) {
  const isLong = rows.length > PAGE_ROWS;
  const definitions = columns.map((title, i) => {
    const isNumber = rows.some((row) => typeof row[i] === "number");
    // Text can wrap, so its first rows are guide enough. A number must never be cut short.
    const cells = rows.map((row) => row[i] ?? "");
    const extremes = () => [Math.min, Math.max].map((pick) => cells.reduce((a, b) => pick(a, b), 0));
    const measured = isNumber ? extremes() : cells.slice(0, 200);
    const longest = Math.max(...measured.map((value) => String(shown(value)).length));
    return {
      title,
      field: `c${i}`,
      hozAlign: isNumber ? "right" : "left",
      headerHozAlign: isNumber ? "right" : "left",
      headerWordWrap: true,
      sorter: isNumber ? "number" : "string",
      sorterParams: { alignEmptyValues: "bottom" },
      headerSortStartingDir: isNumber ? "desc" : "asc",
      headerFilter: isLong && !isNumber,
      minWidth: longest > 40 ? 180 : Math.max(Math.min(8.5 * longest + 18, 170), ...title.split(/[ -]/).map((word) => 9 * word.length + 32)),
      widthGrow: longest > 40 ? 6 : longest > 20 ? 2 : 1,
      variableHeight: true,
      resizable: false,
      formatter: (cell) => cellFor(title, cell.getValue()),
      // A spreadsheet would run such text as a formula.
      accessorDownload: (value) => (typeof value === "string" && /^\s*[=+\-@]/.test(value) ? `'${value}` : value),
    };
  });
  const table = new Tabulator(element(container, "div"), {
    data: rows.map((row) => Object.fromEntries(row.map((value, i) => [`c${i}`, value]))),
    columns: definitions,
    layout: "fitColumns",
    // On a phone, the columns that do not fit are written under their row.
    responsiveLayout: window.innerWidth < 700 && "collapse",
    responsiveLayoutCollapseUseFormatters: false,
    responsiveLayoutCollapseFormatter: (cells) =>
      element(document.createElement("div"), "p", cells.filter((cell) => cell.value !== null).map((cell) => `${cell.title}: ${shown(cell.value)}`).join(" · ")),
    renderVertical: "basic",
    pagination: isLong,
    paginationSize: PAGE_ROWS,
    paginationCounter: "rows",
    paginationButtonCount: 3,
  });
  // Headings that wrap are measured before the columns have their widths.
  table.on("tableBuilt", () => table.redraw(true));
  element(container, "button", "Download CSV").onclick = () => table.download("csv", `${container.id}.csv`, { bom: true });
  // On paper the columns must fit the page, so the rows on show are copied to a plain table.
  const paper = element(container, "div");
  paper.className = "paper";
  table.on("renderComplete", () => {
    const first = isLong ? (table.getPage() - 1) * PAGE_ROWS : 0;
    paper.replaceChildren();
    drawPlainTable(paper, columns, table.getRows("active").slice(first, first + PAGE_ROWS).map((row) => Object.values(row.getData())));
  });
}
