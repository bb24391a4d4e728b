// A clause as the papers write it, and the present step as an inference figure.

const MAX_LITERALS = 40;
const MAX_ROWS = 60;

/** Selecting it shows its origins. The variable `pivot` is marked. */
function chip({ entry, literals, weight }, classes = "", pivot = null) {
  const parts = literals
    .slice(0, MAX_LITERALS)
    .flatMap((literal, i) => [
      i && element("span", "or", " ∨ "),
      element(
        Math.abs(literal) === pivot ? "mark" : "span",
        "literal",
        literal < 0 && "¬",
        element("var", "", nameOf(Math.abs(literal))),
      ),
    ]);
  if (literals.length > MAX_LITERALS) parts.push(" ∨ …");
  const text = element(
    "span",
    "math",
    "(",
    literals.length ? parts : "□",
    ", ",
    element("b", "", weightText(weight)),
    ")",
  );
  const number = entry.number !== 0 && element("span", "number", String(entry.number ?? "unit"));
  return button(`clause ${classes}`, () => follow(entry), number, text);
}

function figureLine(rows, pivot, caption) {
  const items = rows
    .slice(0, MAX_ROWS)
    .map((row) =>
      element("div", "item", chip(row, row.role, pivot), element("span", `caption ${row.role}`, caption(row))),
    );
  const more = rows.length > MAX_ROWS && element("span", "quiet", `and ${rows.length - MAX_ROWS} more`);
  return element("div", "line", items, more);
}

function figure(frame, after) {
  if (frame.holds.length) {
    const rows = frame.holds.map((entry) => ({
      ...entry,
      entry,
      role: "",
      literals: under(after.units, entry.literals),
    }));
    return element(
      "div",
      "figure",
      figureLine(rows, frame.bucket, () => ""),
    );
  }
  const premises = frame.rows.filter((row) => row.role === "premise");
  const made = frame.rows.filter((row) => row.role !== "premise");
  const successor = (row) => frame.added.find((entry) => entry.number === row.entry.number);
  const left = premises
    .filter((row) => row.left && row.left !== row.weight)
    .map((row) => ({
      ...row,
      entry: successor(row),
      weight: row.left,
      role: row.left < row.weight ? "left" : "conclusion",
      fate: "",
    }));
  // The units that a step fixes, and the empty clause that a bound rests on, have no row of their own.
  const asRow = (role) => (entry) => ({ ...entry, entry, role, fate: "" });
  const units = frame.added.filter((entry) => entry.number === null && entry.step === frame.number);
  const above = premises.length ? premises : frame.used.filter((entry) => entry.number === 0).map(asRow("premise"));
  const below = [...made, ...left, ...units.map(asRow("conclusion"))];
  if (!above.length && !below.length) return null;
  const caption = (row) => (row.role === "left" ? "weight left" : row.fate || row.role);
  return element(
    "div",
    "figure",
    above.length && figureLine(above, frame.pivot, (row) => row.fate),
    above.length && below.length && element("hr"),
    below.length && figureLine(below, frame.pivot, caption),
  );
}

function drawStep({ frame, after }) {
  const panel = byId("step");
  panel.dataset.kind = frame.kind;
  panel.replaceChildren(
    ...[
      element(
        "h2",
        "",
        frame.kind !== "start" && element("span", "badge", String(frame.number)),
        element("span", "", element("strong", "", frame.rule), " ", element("span", "action", frame.text)),
      ),
      element(
        "div",
        "stage scroll",
        frame.remark && element("p", "remark", frame.remark),
        figure(frame, after),
        frame.kind === "start" && element("p", "remark", data.size),
      ),
      element("p", "why", frame.why),
    ],
  );
  shrinkToFit(panel.querySelector(".stage"));
}

/** A large step gets smaller type before it gets a scroll bar. */
function shrinkToFit(stage) {
  for (const size of [0.87, 0.75, 0.65]) {
    if (stage.scrollHeight > stage.clientHeight) stage.style.fontSize = `${size}rem`;
  }
}
