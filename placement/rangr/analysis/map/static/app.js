"use strict";

const ROWS_AT_A_TIME = 150;
const POLL_MILLISECONDS = 2000;

const state = { data: null, picked: null, outcome: null, rows: ROWS_AT_A_TIME };
const searchBox = document.getElementById("search");
const graph = new Graph(document.getElementById("graph"), pick);

function show(data) {
  const collator = new Intl.Collator("en", { numeric: true });
  for (const demand of data.demands) {
    const where = demand.assignments.flatMap((entry) => [entry.outcome, ...(entry.path || [entry.reason])]);
    const words = [titleOf(demand), demand.app, `bs/${demand.baseStation}`, ...where];
    demand.words = [...words, ...words.map((word) => data.labels[word] ?? "")].join(" ").toLowerCase();
  }
  data.demands.sort((left, right) => collator.compare(left.batch, right.batch) || collator.compare(left.demand, right.demand));
  state.data = data;
  document.title = data.network ? `RanGr · ${data.network}` : "RanGr";
  fill("network", data.network || "offline plan");
  fill("figures", figures(data.summary));
  graph.show(data);
  pick(state.picked);
}

function warn(lines) {
  const box = document.getElementById("warning");
  box.hidden = !lines.length;
  fill("warning", lines.map((line) => element("p", {}, line)));
}

function pick(picked) {
  const { details, paths } = (picked && lookUp(picked)) || {};
  state.picked = details ? picked : null;
  const close = element("button", { class: "close", type: "button", "aria-label": "Close", onclick: () => pick(null) }, "×");
  fill("details", details ? [close, details] : overview(state.data.summary, pick, search));
  graph.highlight(paths || []);
  showDemands();
}

// Returns the details and the paths of what was picked, or null if a new plan no longer has it.
function lookUp({ demand: title, link: name, endpoint }) {
  const { data } = state;
  const demand = title && data.demands.find((candidate) => titleOf(candidate) === title);
  if (demand) {
    const served = demand.assignments.filter(({ path }) => path).map(({ path, outcome }) => ({ path, kind: outcome }));
    const nearest = { path: demand.candidates?.[0]?.path || [`bs/${demand.baseStation}`], kind: "Rejected" };
    return { details: demandDetails(demand), paths: served.length ? served : [nearest] };
  }
  const link = name && data.links.find((candidate) => candidate.link === name);
  if (link) return { details: linkDetails(link), paths: [{ path: [link.from, link.to], kind: "" }] };
  if (!endpoint || !Object.hasOwn(data.points, endpoint)) return null;
  const oen = data.summary.nodes.find((node) => `oen/${node.name}` === endpoint);
  const through = data.demands.flatMap(({ assignments }) => assignments).filter(({ path }) => path?.includes(endpoint));
  const distinct = new Map(through.map(({ path, outcome }) => [path.join(" "), { path, kind: outcome }]));
  const carried = note(`${number(through.reduce((sum, { count }) => sum + count, 0))} served demands use it.`);
  const label = data.labels[endpoint] && note(data.labels[endpoint]);
  return { details: oen ? [oenDetails(oen), label] : [element("h2", {}, endpoint), label, carried], paths: [{ path: [endpoint], kind: "" }, ...distinct.values()] };
}

function concernsPicked(demand) {
  const { endpoint, link: name } = state.picked || {};
  if (endpoint) return endpoint === `bs/${demand.baseStation}` || demand.assignments.some(({ path }) => path?.includes(endpoint));
  const crosses = (path) => path.slice(1).some((end, index) => graph.links.get(`${path[index]} ${end}`)?.link === name);
  return !name || demand.assignments.some(({ path }) => path && crosses(path));
}

function search(text) {
  searchBox.value = text;
  state.rows = ROWS_AT_A_TIME;
  showDemands();
}

function showDemands() {
  const words = searchBox.value.toLowerCase().split(/\s+/).filter(Boolean);
  const found = state.data.demands.filter((demand) =>
    words.every((word) => demand.words.includes(word))
    && (!state.outcome || demand.assignments.some(({ outcome }) => outcome === state.outcome))
    && concernsPicked(demand));
  const choose = (outcome) => () => { state.outcome = outcome; search(searchBox.value); };
  fill("filters", [null, ...OUTCOMES].map((outcome) =>
    element("button", { type: "button", class: outcome || "", "aria-pressed": outcome === state.outcome, onclick: choose(outcome) }, outcome || "All")));
  const more = () => { state.rows += 5 * ROWS_AT_A_TIME; showDemands(); };
  fill("demands",
    found.slice(0, state.rows).map((demand) => demandRow(demand, state.picked?.demand === titleOf(demand), () => pick({ demand: titleOf(demand) }))),
    found.length > state.rows && element("button", { class: "demand dim", type: "button", onclick: more }, `${number(found.length - state.rows)} more…`),
    !found.length && note("No demand matches."));
}

async function poll(tag) {
  try {
    const response = await fetch("data.json", { headers: tag ? { "If-None-Match": tag } : {} });
    if (response.status === 200) {
      show(await response.json());
      tag = response.headers.get("ETag");
    } else if (response.status !== 304) {
      throw new Error(await response.text());
    }
    warn(state.data.warnings);
  } catch (error) {
    warn([`This may be out of date: ${error.message}`]);
  }
  setTimeout(poll, POLL_MILLISECONDS, tag);
}

searchBox.addEventListener("input", () => state.data && search(searchBox.value));
document.getElementById("fit").addEventListener("click", () => graph.fit());
document.addEventListener("keydown", ({ key }) => key === "Escape" && state.data && pick(null));
window.addEventListener("resize", () => graph.fit());

const saved = JSON.parse(document.getElementById("data").textContent);
if (saved) {
  warn(saved.warnings);
  show(saved);
} else {
  poll(null);
}
