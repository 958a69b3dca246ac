const MOST_MATCHES = 20;
// Case, accents, spacing, punctuation and leading zeros do not matter.
const squashed = (name) => name.normalize("NFKD").toLowerCase().replace(/(?<!\d)0+(?=\d)/g, "").replace(/[^\p{L}\p{N}]/gu, "");
let everyone;

// The names that are the same, then those that hold it, then those that share most of its pairs of letters.
function matchesOf(text) {
  everyone ??= ["feeder", "asset", "event"].flatMap((kind) => index.names[kind].map((name) => ({ kind, name, key: squashed(name) })));
  const wanted = squashed(text);
  const pairs = [...wanted].slice(1).map((letter, i) => wanted[i] + letter);
  const score = ({ name, key }) => {
    if (name === text) return 4;
    if (!wanted) return 0;
    const shared = pairs.filter((pair) => key.includes(pair)).length / Math.max(pairs.length, key.length - 1, 1);
    return key === wanted ? 3 : key.includes(wanted) ? 1 + shared : shared;
  };
  return everyone.map((each) => ({ ...each, score: score(each) })).filter((each) => each.score >= 0.4).sort((a, b) => b.score - a.score).slice(0, MOST_MATCHES);
}

function showMatches(page, text, heading) {
  const matches = matchesOf(text);
  element(page, "h2", heading);
  element(page, "p", matches.length ? "These are the nearest:" : "No feeder, asset in service or event has a name like it.");
  const list = element(page, "ul");
  for (const { kind, name } of matches) element(element(list, "li", `${kind} `), "a", name, { href: linkTo(kind, name) });
}

function startSearch() {
  const [form, list] = ["search", "names"].map((id) => document.getElementById(id));
  const go = () => {
    const text = form[0].value.trim();
    const [best, next] = text ? matchesOf(text) : [];
    if (text) location.hash = best?.score >= 3 && best.score !== next?.score ? linkTo(best.kind, best.name) : linkTo("search", text);
  };
  form[0].oninput = (event) => {
    list.replaceChildren(...(form[0].value.trim() ? matchesOf(form[0].value.trim()) : []).map(({ kind, name }) => new Option(kind, name)));
    // Choosing from the list is the only change that is not typing.
    if ((event.inputType ?? "insertReplacementText") === "insertReplacementText") go();
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    go();
  };
}
