// The story that Python replayed. Nothing is judged here: moving between steps only adds and removes entries.

const HARD = 2n ** 64n - 1n;
const data = JSON.parse(byId("data").textContent);
const toWeight = (text) => (text === "h" ? HARD : BigInt(text));
const toClause = (literals, weight) => ({ literals, weight: toWeight(weight) });

const input = data.input?.map((clause) => toClause(...clause));

/** A clause with one weight. A hard unit has the number null, and the empty clause 0. */
const entries = data.entries.map(([number, literals, weight, step, origin], id) => ({
  id,
  number,
  step,
  origin,
  ...toClause(literals, weight),
}));
const toEntries = (ids = []) => ids.map((id) => entries[id]);

/** Frame 0 is the formula before the first step. */
const frames = [];
for (const frame of data.frames) {
  const [lower, upper, top, empty] = frame.bounds.map(toWeight);
  const previous = frames.at(-1);
  const afresh = !previous || frame.kind === "restart";
  frames.push({
    text: "",
    remark: "",
    scopes: 0,
    local: [],
    ...frame,
    lower,
    upper,
    top,
    empty,
    why: data.whys[frame.why],
    used: toEntries(frame.used),
    removed: toEntries(frame.removed),
    added: toEntries(frame.added),
    holds: toEntries(frame.holds),
    rows: (frame.rows ?? []).map(([role, id, literals, weight, left, fate]) => ({
      role,
      fate,
      entry: entries[id],
      left: left && toWeight(left),
      ...toClause(literals, weight),
    })),
    // The variable whose bucket is open, and the eliminated ones as a linked list.
    variable: frame.bucket ?? (afresh || frame.eliminated ? null : previous.variable),
    gone: (frame.eliminated ?? []).reduce((rest, variable) => ({ variable, rest }), afresh ? null : previous.gone),
  });
}
const indexOf = (step) => step - frames[0].number;

const present = new Set(frames[0].added);
let position = 0;

function exchange(set, outgoing, incoming) {
  for (const entry of outgoing) set.delete(entry);
  for (const entry of incoming) set.add(entry);
  return set;
}

/** Moves to a frame, and returns all that the views need of it. */
function seek(target) {
  for (; position < target; position++) exchange(present, frames[position + 1].removed, frames[position + 1].added);
  for (; position > target; position--) exchange(present, frames[position].added, frames[position].removed);
  const frame = frames[position];
  const previous = frames[position - 1] ?? frame;
  const after = readState(present, frame);
  const before = position ? readState(exchange(new Set(present), frame.added, frame.removed), previous) : after;
  return { index: position, frame, previous, before, after };
}

/** The clauses that count, read under the hard units: false literals are left out, and satisfied clauses too. */
function readState(set, frame) {
  const units = new Set();
  for (const entry of set) if (entry.number === null) units.add(entry.literals[0]);
  const clauses = [];
  for (const entry of set) {
    const literals = entry.number === null ? entry.literals : under(units, entry.literals);
    if (literals) clauses.push({ entry, literals, weight: entry.weight });
  }
  const eliminated = new Set();
  for (let link = frame.gone; link; link = link.rest) eliminated.add(link.variable);
  return { clauses, units, eliminated, top: frame.top };
}

function under(units, literals) {
  if (!units.size) return literals;
  return literals.some((literal) => units.has(literal)) ? null : literals.filter((literal) => !units.has(-literal));
}

const isAside = (clause, state) => clause.literals.some((literal) => state.eliminated.has(Math.abs(literal)));

function variablesOf(clauses) {
  const variables = new Set();
  for (const clause of clauses) for (const literal of clause.literals) variables.add(Math.abs(literal));
  return [...variables].sort((a, b) => a - b);
}

const nameOf = (variable) => data.names[variable] ?? `x${variable}`;
const weightText = (weight) => (weight === HARD ? "⊤" : String(weight));
const boundText = (bound) => (bound === HARD ? "∞" : String(bound));
