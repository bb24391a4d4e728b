// The formula before and after the step.

const FEW_CLAUSES = 16; // up to this many keep their places; in a longer formula, what the step touches comes first
const PAGE = 100;

function drawSide(box, state, roles, limit = PAGE) {
  const crowded = state.clauses.length > FEW_CLAUSES;
  const rank = (clause) => (crowded && roles.has(clause.entry) ? 0 : isAside(clause, state) ? 2 : 1);
  const place = ({ entry }) => entry.number ?? 0.5;
  const sorted = state.clauses.map((clause) => [rank(clause), clause])
    .sort(([r, a], [s, b]) => r - s || place(a) - place(b) || a.entry.id - b.entry.id);
  const nodes = [];
  sorted.slice(0, limit).forEach(([group, clause], i) => {
    if (group === 2 && sorted[i - 1]?.[0] !== 2) nodes.push(element("span", "divider", "set aside"));
    nodes.push(chip(clause, roles.get(clause.entry) ?? (group === 2 ? "aside" : "")));
  });
  if (sorted.length > limit) {
    nodes.push(button("small", () => drawSide(box, state, roles, limit * 3), counted(sorted.length - limit, "more clause")));
  }
  box.replaceChildren(...(nodes.length ? nodes : [element("span", "quiet", "no clauses")]));
}

function drawFormula({ index, frame, before, after }) {
  const was = new Map();
  const now = new Map();
  for (const entry of frame.removed) was.set(entry, frame.rows.length ? "premise" : "undone");
  for (const entry of index ? frame.added : []) {
    if (entry.step === frame.number) now.set(entry, entry.origin === entry.id ? "conclusion" : "left");
  }
  for (const { role, entry } of frame.rows) {
    if (role === "premise") was.set(entry, role);
    now.set(entry, role);
  }
  for (const entry of frame.holds) now.set(entry, "premise");
  drawSide(byId("before"), before, was);
  drawSide(byId("after"), after, now);
}
