// The search tree, or for a proof without cases its steps under their buckets and notes. Every branch folds.

const WINDOW = 80; // rows in the document at once
const MAX_DEPTH = 14; // levels that are indented
const isSearch = frames.some((frame) => frame.literal);
const isLandmark = (frame) =>
  Boolean(frame.literal) ||
  ["start", "model", "restart", "conclude", "illegal"].includes(frame.kind) ||
  (frame.kind === "note" && !frame.scopes);
/** A note of one word names the rule that the next resolutions make up, and heads no other step. */
const namesRule = (note) => !note.rule && /^\w+$/.test(note.text);

/** In the order of the steps. `end` is the frame that leaves a case. */
const branches = [];
const branchAt = []; // for each frame, the branch that it belongs to
{
  const cases = [];
  let section = null;
  let root = null; // the latest branch outside every case
  frames.forEach((frame, index) => {
    if (frame.literal && frame.kind !== "assume" && cases.length) {
      branchAt.push(Object.assign(cases.pop(), { end: index }));
      return;
    }
    if (isLandmark(frame) && frame.kind !== "illegal") section = null;
    if (section && namesRule(frames[section.index]) && !["resolve", "aggregate"].includes(frame.kind)) section = null;
    if (isLandmark(frame) || !isSearch) {
      const parent = cases.at(-1) ?? section;
      const branch = { index, parent, depth: parent ? parent.depth + 1 : 0, size: 0, open: false };
      if (parent) parent.size++;
      else root = branch;
      branches.push(branch);
      if (frame.kind === "assume") cases.push(branch);
      else if (frame.kind === "note" && !isSearch) section = branch;
      branchAt.push(branch);
    } else {
      branchAt.push(cases.at(-1) ?? root);
    }
  });
  if (isSearch && branches.length <= WINDOW) for (const branch of branches) branch.open = true;
}

let currentBranch = null;
let unfolded = []; // opened just to show the present step, and folded again when it moves on

function branchRow(branch) {
  const frame = frames[branch.index];
  const end = frames[branch.end];
  const toggle = branch.size ? button("toggle", () => fold(branch)) : element("span", "toggle");
  if (branch.size) {
    toggle.setAttribute("aria-expanded", branch.open);
    toggle.setAttribute("aria-label", `Fold or unfold step ${frame.number}`);
  }
  const label = button("label", () => go(branch.index), element("strong", "", frame.rule), " ", frame.text);
  const last = end && frames[branch.end - 1];
  const verdict = end?.kind === "close" ? `${weightText(last.empty)} ≥ ${boundText(last.top)}` : "abandoned";
  const ending =
    end &&
    Object.assign(
      button("ending", () => go(branch.end), verdict),
      { title: end.remark },
    );
  const reason = branch === currentBranch && end?.remark && element("p", "reason", end.remark);
  const row = element("div", `branch ${frame.kind}`, toggle, element("div", "", label, ending, reason));
  row.style.setProperty("--depth", Math.min(branch.depth, MAX_DEPTH));
  if (branch === currentBranch) row.setAttribute("aria-current", "step");
  return row;
}

function listBranches(centre) {
  const visible = branches.filter(
    (branch) => (branch.visible = !branch.parent || (branch.parent.visible && branch.parent.open)),
  );
  while (!centre.visible) centre = centre.parent;
  const first = Math.max(0, visible.indexOf(centre) - WINDOW / 2);
  const shown = visible.slice(first, first + WINDOW);
  const rows = shown.map(branchRow);
  const rest = visible.length - first - shown.length;
  const box = byId("outline");
  box.replaceChildren(
    ...[
      first && button("small", () => listBranches(shown[0]), `${first} earlier`),
      ...rows,
      rest && button("small", () => listBranches(shown.at(-1)), `${rest} later`),
    ].filter(Boolean),
  );
  byId("fold").textContent = branches.some((branch) => branch.size && branch.open) ? "Fold all" : "Unfold all";
  const row = rows[shown.indexOf(centre)];
  reveal(box, row);
  return row;
}

function fold(branch) {
  branch.open = !branch.open;
  unfolded = unfolded.filter((other) => other !== branch);
  listBranches(branch).firstChild.focus({ preventScroll: true });
}

function foldAll() {
  const open = !branches.some((branch) => branch.size && branch.open);
  for (const branch of branches) branch.open = open;
  unfolded = [];
  listBranches(currentBranch);
}

function drawOutline({ index }) {
  if (currentBranch === branchAt[index]) return;
  for (const branch of unfolded.splice(0)) branch.open = false;
  currentBranch = branchAt[index];
  for (let branch = currentBranch.parent; branch; branch = branch.parent) {
    if (!branch.open) unfolded.push(Object.assign(branch, { open: true }));
  }
  listBranches(currentBranch);
}
