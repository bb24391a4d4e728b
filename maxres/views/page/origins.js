// The derivation graph above one clause: the premises of the step that made it, their premises, and so on.

const MAX_ANCESTORS = 11; // drawn at once; selecting one of the topmost goes on from there
const MAX_GENERATIONS = 3;
const MAX_NAMED = 12;
let followed = null; // the selected clause; without one, the graph follows the step

const parentsOf = (entry) =>
  entry.step ? [...new Set(frames[indexOf(entry.step)].used.map((used) => entries[used.origin]))] : [];

/** The nearest ancestors in rows, each above all that were made from it. */
function ancestry(root) {
  const shown = new Set([root]);
  const opened = new Set();
  const distance = new Map([[root, 0]]);
  for (const entry of shown) {
    const parents = parentsOf(entry).slice(0, MAX_ROWS);
    if (entry !== root && (shown.size + parents.length > MAX_ANCESTORS || distance.get(entry) >= MAX_GENERATIONS))
      continue;
    if (parents.length === parentsOf(entry).length) opened.add(entry);
    for (const parent of parents.filter((parent) => !shown.has(parent))) {
      shown.add(parent);
      distance.set(parent, distance.get(entry) + 1);
    }
  }
  const level = new Map([[root, 0]]);
  const edges = [];
  for (const entry of [...shown].sort((a, b) => b.step - a.step)) {
    for (const parent of entry === root || opened.has(entry) ? parentsOf(entry).filter((p) => shown.has(p)) : []) {
      level.set(parent, Math.max(level.get(parent) ?? 0, level.get(entry) + 1));
      edges.push([parent, entry]);
    }
  }
  const rows = [];
  for (const entry of shown) (rows[level.get(entry)] ??= []).push(entry);
  // Each clause stands over the middle of those made from it, which keeps most edges from crossing.
  const across = new Map();
  for (const row of rows) {
    const mean = (entry) => {
      const below = edges.filter(([parent]) => parent === entry).map(([, child]) => across.get(child));
      return below.reduce((a, b) => a + b, 0) / (below.length || 1);
    };
    row.sort((a, b) => mean(a) - mean(b)).forEach((entry, i) => across.set(entry, i - (row.length - 1) / 2));
  }
  return { rows: rows.reverse(), edges, opened };
}

function restsOn(root) {
  const all = new Set([root]);
  for (const entry of all) for (const parent of parentsOf(entry)) all.add(parent);
  const numbers = [...new Set([...all].filter((entry) => !entry.step && entry.number).map((entry) => entry.number))];
  const steps = new Set([...all].map((entry) => entry.step).filter(Boolean));
  if (!steps.size)
    return frames[0].number ? "It was there before the first step of this page." : "It is a clause of the input.";
  const named =
    numbers
      .sort((a, b) => a - b)
      .slice(0, MAX_NAMED)
      .join(", ") + (numbers.length > MAX_NAMED ? ` and ${numbers.length - MAX_NAMED} more` : "");
  const sources = counted(numbers.length, frames[0].number ? "earlier clause" : "input clause");
  return `It rests on ${counted(steps.size, "step")}${numbers.length ? ` and ${sources}: ${named}` : ""}.`;
}

function ancestor(entry, isRoot, isCut) {
  const frame = entry.step && frames[indexOf(entry.step)];
  const maker = frame
    ? button("maker", () => go(indexOf(entry.step)), `${isCut ? "⋯ " : ""}${frame.number}. ${frame.rule}`)
    : element("span", "maker", frames[0].number ? "earlier" : "input");
  const role = frame ? (frame.rows.find((row) => row.entry === entry)?.role ?? "conclusion") : "";
  return element("div", "item", maker, chip({ ...entry, entry }, `${role} ${isRoot ? "selected" : ""}`));
}

function drawOrigins({ frame, after }) {
  const box = byId("lineage");
  const made = frame.added.find((entry) => entry.step && entry.step === frame.number && entry.origin === entry.id);
  const chosen = followed ?? made ?? frame.used[0] ?? after.clauses.find(({ entry }) => entry.number === 0)?.entry;
  byId("roots").textContent = chosen
    ? restsOn(entries[chosen.origin])
    : "This step makes no clause. Select one in the formula.";
  if (!chosen) return box.replaceChildren();
  const root = entries[chosen.origin];
  const { rows, edges, opened } = ancestry(root);
  const nodes = new Map(rows.flat().map((entry) => [entry, ancestor(entry, entry === root, !opened.has(entry))]));
  const wires = shape("svg", {});
  const sheet = element(
    "div",
    "sheet",
    wires,
    rows.map((row) =>
      element(
        "div",
        "generation",
        row.map((entry) => nodes.get(entry)),
      ),
    ),
  );
  box.replaceChildren(sheet);
  const middle = (node) => node.offsetLeft + node.offsetWidth / 2;
  wires.append(
    ...edges.map(([parent, child]) => {
      const [from, to] = [nodes.get(parent), nodes.get(child)];
      const [y0, y1] = [from.offsetTop + from.offsetHeight, to.offsetTop];
      return shape("path", {
        d: `M${middle(from)} ${y0}C${middle(from)} ${y1} ${middle(to)} ${y0} ${middle(to)} ${y1}`,
      });
    }),
  );
  box.scrollTo((sheet.offsetWidth - box.clientWidth) / 2, sheet.offsetHeight);
}
