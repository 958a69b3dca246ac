// How a table's cell is shown: its number, its dates and its link.
const LINKED = { Feeder: "feeder", "Worst feeder": "feeder", "Supplied by": "feeder", Asset: "asset", Event: "event", Id: "outage" };
// These columns hold the user's own text, which is shown as it is.
const AS_WRITTEN = [
  ...["Feeder", "Worst feeder", "Supplied by", "Substation", "Group", "Id", "Asset", "Cause", "Main cause", "Leading causes", "File", "Where", "From"],
  ...["Who", "Reason given", "Heading", "Value", "Project", "Work", "Section", "At", "Return", "Remarks", "Reason", "Its reason"],
];
// A reader compares these figures of one row, so two that differ must not be rounded to the same digits.
const COMPARED = [
  ["Result", "Limit"], ["So far", "Target"], ["Hours supplied", "Hours promised"],
  ["SAIDI as frozen", "SAIDI now"], ["SAIFI as frozen", "SAIFI now"], ["SAIFI", "SAIFI with it"],
];
// The rows of these columns have different units, so each figure has its own decimals.
const MIXED = ["Result", "Limit", "So far", "Target", "Margin left", "As logged", "Ours", "First quartile", "Median", "Third quartile"];
const MOST_DECIMALS = 6;
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

// Writes 2024-03-05 as 5 Mar 2024, and 2024-03 as Mar 2024. A date inside a file's name is left as it is.
function datesInWords(text) {
  const date = /(?<![\w/.-])([12]\d{3})-(0[1-9]|1[0-2])(?:-(\d\d))?(?![\w/]|-\d\d|\.[a-z])/g;
  return text.replace(date, (_, year, month, day) => [Number(day), MONTHS[month - 1], year].filter(Boolean).join(" "));
}

// At least three significant digits, for the middle one of these numbers.
function decimalsOf(numbers) {
  if (numbers.every(Number.isInteger)) return 0;
  const sizes = numbers.map(Math.abs).filter(Boolean).sort((a, b) => a - b);
  const middle = sizes[sizes.length >> 1];
  return middle >= 100 ? 0 : middle >= 10 ? 1 : middle >= 0.1 ? 2 : 3;
}

// `others` are the figures that it must be told from.
function numberInWords(value, decimals, others, isPadded) {
  if (value > 0 && value < 10 ** -MOST_DECIMALS) return `under ${(10 ** -MOST_DECIMALS).toFixed(MOST_DECIMALS)}`;
  const looksLike = (other) => typeof other === "number" && other !== value && Number(other.toFixed(decimals)) === Number(value.toFixed(decimals));
  while (decimals < MOST_DECIMALS && others.some(looksLike)) decimals += 1;
  return value.toLocaleString("en", { minimumFractionDigits: isPadded ? decimals : 0, maximumFractionDigits: decimals, signDisplay: "negative" });
}

function describeColumn(title, i, rows, headings) {
  const values = rows.map((row) => row[i]).filter((value) => value !== null);
  const isNumber = typeof values[0] === "number";
  const isMixed = MIXED.includes(title);
  // A year's SAIDI stands beside its range, which has one decimal.
  const isYearlySaidi = title.startsWith("SAIDI") && headings.includes("Year");
  const least = /^(System's )?SAIFI|^SAIDI (as frozen|now)/.test(title) ? 2 : Number(isYearlySaidi);
  const most = /^(Share|Estimated).*%/.test(title) ? 1 : MOST_DECIMALS;
  const decimals = isNumber ? Math.min(Math.max(decimalsOf(values), least), most) : 0;
  const partners = COMPARED.filter((pair) => pair.includes(title)).flat().map((each) => headings.indexOf(each));
  const shown = (value, row = []) => {
    if (value === null) return "–";
    if (!isNumber) return AS_WRITTEN.includes(title) ? String(value) : datesInWords(String(value));
    const own = isMixed ? decimalsOf([value]) + (Math.abs(value) < 100) : decimals;
    return numberInWords(value, own, [0, ...partners.map((place) => row[place])], !isMixed);
  };
  const longest = isNumber ? 0 : values.slice(0, 500).reduce((most, value) => Math.max(most, String(value).length), 0);
  const isFigure = isNumber || (!LINKED[title] && !["Which", "Year", "Period"].includes(title) && values.slice(0, 50).every((value) => /^[\d,.]+( to [\d,.]+)?$/.test(value)));
  const className = isFigure ? "n whole" : longest > 45 ? "long" : longest <= 16 || title === "Period" ? "whole" : "";
  return { title, i, isNumber, className, values, shown };
}

// A cell is text, or a link to a story. It is never markup.
function fillCell(cell, column, row, isUnlinked = false) {
  const [kind, value] = [LINKED[column.title], row[column.i]];
  const isLinked = !isUnlinked && value !== null && (kind === "outage" || hasStory(kind, value));
  if (isLinked) element(cell, "a", column.shown(value), { href: linkTo(kind, value) });
  else cell.append(column.shown(value, row));
}
