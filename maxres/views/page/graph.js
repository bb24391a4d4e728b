// The interaction graph of the clauses that are not set aside. Edges that the input lacks are the induced ones.

const MAX_VERTICES = 60; // a larger graph is shown only around the step's variables
const MAX_AROUND = 20;
const MAX_LABELLED = 30;

/** Each edge once, by its key. */
function edgesOf(clauses, vertices) {
  const edges = new Map();
  for (const { literals } of clauses) {
    if (!literals.some((literal) => vertices.has(Math.abs(literal)))) continue;
    const ends = literals.map(Math.abs).filter((variable) => vertices.has(variable));
    for (const a of ends) for (const b of ends) if (a < b) edges.set(`${a} ${b}`, [a, b]);
  }
  return edges;
}

const onCircle = (i, count) => [Math.sin((2 * Math.PI * i) / count), -Math.cos((2 * Math.PI * i) / count)];

/** Depth first, so that neighbours mostly follow each other. */
function walkOrder(variables, edges) {
  const order = new Set();
  const visit = (variable) => {
    if (order.has(variable)) return;
    order.add(variable);
    for (const ends of edges.values()) if (ends.includes(variable)) ends.forEach(visit);
  };
  variables.forEach(visit);
  return [...order];
}

/** Fruchterman and Reingold's springs, started from a circle so that the picture is the same every time. */
function springLayout(variables, edges) {
  const at = new Map(walkOrder(variables, edges).map((variable, i) => [variable, onCircle(i, variables.length)]));
  const ideal = 1.6 / Math.sqrt(variables.length);
  for (let heat = 0.2; heat > 0.002; heat *= 0.975) {
    const force = new Map(variables.map((variable) => [variable, at.get(variable).map((c) => -1.5 * c)]));
    const push = (a, b, strength) => {
      const delta = at.get(a).map((c, axis) => c - at.get(b)[axis]);
      const distance = Math.hypot(...delta) || 0.01;
      delta.forEach((d, axis) => {
        force.get(a)[axis] += (d / distance) * strength(distance);
        force.get(b)[axis] -= (d / distance) * strength(distance);
      });
    };
    for (const a of variables)
      for (const b of variables) if (a < b) push(a, b, (d) => ideal ** 3 / d ** 2 + ideal ** 2 / d);
    for (const [a, b] of edges.values()) push(a, b, (d) => -(d * d) / ideal);
    for (const [variable, pull] of force) {
      const scale = Math.min(1, heat / (Math.hypot(...pull) || 1));
      at.set(
        variable,
        at.get(variable).map((c, axis) => c + pull[axis] * scale),
      );
    }
  }
  for (const axis of [0, 1]) {
    const values = [...at.values()].map((point) => point[axis]);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    for (const point of at.values()) point[axis] = (2 * point[axis] - least - most) / Math.max(most - least, 0.3);
  }
  return at;
}

const allVariables = variablesOf([...(input ?? []), ...entries]);
const wholeGraph = allVariables.length <= MAX_VERTICES;
const fixedEdges = wholeGraph ? edgesOf(input ?? frames[0].added, new Set(allVariables)) : null;
const inputVariables = new Set(variablesOf(input ?? frames[0].added));
const fixedPlaces = wholeGraph ? springLayout(allVariables, new Map([...fixedEdges, ...freshEdges()])) : null;

/** A variable that the proof brings in is placed beside those of the first clauses that hold it. */
function freshEdges() {
  const born = new Map();
  for (const { literals, step } of entries)
    for (const variable of literals.map(Math.abs))
      if (!inputVariables.has(variable) && !born.has(variable)) born.set(variable, step);
  const first = entries.filter(({ literals, step }) => literals.some((x) => born.get(Math.abs(x)) === step));
  return edgesOf(first, new Set(allVariables));
}

/** The input's variables, and the proof's own for as long as a clause holds them. */
function placesOfAll(focus, clauses) {
  const live = new Set([...inputVariables, ...focus, ...variablesOf(clauses)]);
  return new Map([...fixedPlaces].filter(([variable]) => live.has(variable)));
}

/** The step's variables and their neighbours, on a circle. */
function placesAround(focus, clauses) {
  const near = variablesOf(
    clauses.filter(({ literals }) => literals.some((literal) => focus.includes(Math.abs(literal)))),
  );
  const variables = [...new Set([...focus, ...near])].slice(0, MAX_AROUND).sort((a, b) => a - b);
  return new Map(variables.map((variable, i) => [variable, onCircle(i, variables.length)]));
}

function drawGraph({ frame, after }) {
  const clauses = after.clauses.filter((clause) => !isAside(clause, after));
  const focus = frame.variable ? [frame.variable] : frame.literal ? [Math.abs(frame.literal)] : variablesOf(frame.rows);
  const places = wholeGraph ? placesOfAll(focus, clauses) : placesAround(focus, clauses);
  const edges = edgesOf(clauses, places);
  const original = fixedEdges ?? edgesOf(input ?? frames[0].added, places);
  const svg = byId("graph");
  const { width, height } = svg.getBoundingClientRect();
  const radius = (places.size > MAX_LABELLED ? 0.3 : places.size > 12 ? 0.72 : 0.88) * rem();
  const at = (variable) =>
    [width, height].map((size, axis) => size / 2 + places.get(variable)[axis] * (size / 2 - radius - 3));
  const neighbours = new Set([...edges.values()].filter((ends) => ends.includes(frame.variable)).flat());
  const lines = [...[...original].filter(([key]) => !edges.has(key)), ...edges].map(([key, [a, b]]) => {
    const kind = !edges.has(key) ? "past" : original.has(key) ? "" : "induced";
    const [[x1, y1], [x2, y2]] = [at(a), at(b)];
    return shape("line", {
      x1,
      y1,
      x2,
      y2,
      class: `${kind} ${edges.has(key) && [a, b].includes(frame.variable) ? "live" : ""}`,
    });
  });
  const vertices = [...places.keys()].map((variable) => {
    const gone = after.eliminated.has(variable) || after.units.has(variable) || after.units.has(-variable);
    const kind = focus.includes(variable) ? "focus" : gone ? "past" : neighbours.has(variable) ? "near" : "";
    const name = [...nameOf(variable)];
    const label = places.size > MAX_LABELLED ? "" : name.length > 5 ? `${name.slice(0, 4).join("")}…` : name.join("");
    return shape(
      "g",
      { class: kind, transform: `translate(${at(variable)})` },
      shape("title", {}, name.join("")),
      shape("circle", { r: radius }),
      shape("text", { "font-size": radius * (label.length > 3 ? 0.66 : 1) }, label),
    );
  });
  svg.classList.toggle("dense", edges.size > 60);
  svg.replaceChildren(...lines, ...vertices);
  const induced = [...edges.keys()].some((key) => !original.has(key));
  byId("graph-note").textContent = [
    wholeGraph ? "" : places.size ? "Around this step only." : "Too large to draw whole.",
    frame.variable ? `Eliminating ${nameOf(frame.variable)}.` : "",
    induced ? "Dashed edges are new." : "",
  ].join(" ");
}
