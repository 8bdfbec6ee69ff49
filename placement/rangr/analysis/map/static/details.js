"use strict";

const OUTCOMES = ["Local", "Offloaded", "Rejected"];
const MOST_ROWS = 60;
const heading = (text) => element("h3", {}, text);
const note = (...text) => element("p", { class: "dim" }, text);
const titleOf = (demand) => `${demand.batch}/${demand.demand}`;
const stationOf = (demand) => realName(`bs/${demand.baseStation}`);
const endsOf = ({ from, to }) => (realName(from) === realName(to) ? [from, to] : [from, to].map(realName)).join(" → ");

function meter(label, percent, value, { colour = loadColour(percent), onclick } = {}) {
  const bar = element("span", { class: "bar" }, element("span", { style: `width:${Math.min(100, Number(percent))}%;background:${colour}` }));
  const attributes = onclick ? { type: "button", onclick } : {};
  return element(onclick ? "button" : "div", { class: "meter", title: label, ...attributes }, element("span", {}, label), bar, element("span", {}, value));
}

function figures(summary) {
  const figure = (label, value, below) =>
    element("div", { class: "figure" }, element("div", { class: "label" }, label), element("div", { class: "value" }, value), element("div", { class: "dim" }, below));
  const on = summary.nodes.filter((node) => node.active);
  const counts = OUTCOMES.map((outcome) => [outcome, summary.demands[outcome.toLowerCase()]]);
  return [
    figure("Profit", number(summary.profit), `${number(summary.revenue)} revenue − ${number(summary.offloadCost + summary.operatingCost)} costs`),
    "upperBound" in summary && figure("Gap", `${summary.gapPercent.toFixed(2)}%`, `no plan beats ${number(summary.upperBound)}`),
    figure("OENs on", `${on.length} of ${summary.nodes.length}`, `${on.reduce((sum, node) => sum + node.upfReplicas, 0)} UPF replicas`),
    element("div", { class: "figure wide" },
      element("div", { class: "label" }, "Demands"),
      element("div", { class: "split" }, counts.map(([outcome, count]) => count > 0 && element("span", { class: outcome, style: `flex:${Number(count)}` }))),
      element("div", { class: "counts" }, counts.map(([outcome, count]) => element("span", { class: outcome }, `${number(count)} ${outcome.toLowerCase()}`)))),
  ];
}

function overview(summary, pick, search) {
  const rejections = Object.entries(summary.rejections);
  return [
    heading("Fullest links"),
    summary.fullestLinks.map((link) =>
      meter(endsOf(link), link.percent, `${Math.round(link.percent)}%`, { onclick: () => pick({ link: link.link }) })),
    !summary.fullestLinks.length && note("No link carries traffic."),
    rejections.length > 0 && heading("Rejected for"),
    rejections.map(([reason, count]) =>
      meter(reason, (100 * count) / summary.demands.rejected, number(count), { colour: "var(--Rejected)", onclick: () => search(reason) })),
    summary.measured && measuredCounts(summary.measured, pick),
    summary.steering && steeringTable(summary.steering, pick),
  ];
}

const andMore = (rows) => rows.length > MOST_ROWS && note(`and ${number(rows.length - MOST_ROWS)} more`);

function measuredCounts(counts, pick) {
  const rows = [...counts].sort((left, right) => right.count - left.count);
  return [
    heading("Measured counts"),
    rows.slice(0, MOST_ROWS).map((row) =>
      meter(titleOf(row), (100 * row.count) / rows[0].count, number(row.count), { colour: "var(--Local)", onclick: () => pick({ demand: titleOf(row) }) })),
    andMore(rows),
  ];
}

function steeringTable({ table, draining, notEnforced }, pick) {
  return [
    heading("Steering"),
    table.slice(0, MOST_ROWS).map(({ tac, dnn, oen }) =>
      element("button", { class: "demand", type: "button", onclick: () => pick(oen ? { endpoint: `oen/${oen}` } : null) },
        element("span", {}, `TAC ${tac} · ${dnn}`), element("span", { class: oen ? "Local" : "Rejected" }, oen || "refused"))),
    andMore(table),
    draining.length > 0 && note(`Draining: ${draining.map(({ workload }) => workload).join(", ")}`),
    notEnforced.length > 0 && heading("Not enforced by the core"),
    notEnforced.map((sentence) => note(sentence)),
  ];
}

function demandDetails(demand) {
  const offloading = "offloadCost" in demand ? `offload cost ${number(demand.offloadCost)}` : "never offloaded";
  const change = demand.smallestChange;
  return [
    element("h2", {}, titleOf(demand)),
    note(`${demand.app} at ${stationOf(demand)} · ${demand.cpu} CPU · ${demand.bandwidth} · within ${demand.maxLatency} · utility ${number(demand.utility)} · ${offloading}`),
    demand.measured && note(`Its count of ${number(demand.count)} is measured.`),
    demand.steeredBy && note(`It shares one anchor with all of tracking area ${demand.steeredBy.tac} and DNN ${demand.steeredBy.dnn}.`),
    demand.assignments.map((entry) =>
      element("p", {}, element("b", { class: entry.outcome }, `${number(entry.count)} ${entry.outcome.toLowerCase()}: `),
        entry.path ? `${entry.path.join(" → ")} in ${entry.latency}` : entry.meaning || entry.reason)),
    change && [heading("Smallest change that makes it fit"), change.edits.map((edit) => [element("p", {}, edit.text), element("code", {}, edit.command)])],
    demand.candidates?.length > 0 && heading("What stops one more"),
    demand.candidates?.map((candidate) =>
      element("p", {}, element("b", {}, `${candidate.oen}${candidate.outcome === "Offloaded" ? " (to offload)" : ""}: `), candidate.obstacles.join("; ") || "it would fit")),
  ];
}

function oenDetails(oen) {
  const uses = [["CPU", oen.cpu], ["Storage", oen.storage], ["UPF", oen.upf], ...Object.entries(oen.resources)];
  return [
    element("h2", {}, `oen/${oen.name}`),
    note(oen.active ? `${oen.upfReplicas} UPF replicas anchor ${number(oen.anchored)} demands` : oen.usable ? "Switched off" : "Takes no demand"),
    uses.map(([name, use]) => meter(`${name}: ${use.used} of ${use.capacity}`, use.percent, `${Math.round(use.percent)}%`, { colour: "var(--Local)" })),
    oen.apps.length > 0 && heading("Apps"),
    oen.apps.map((app) => element("p", {}, element("b", {}, app.name), ` ${app.cpu} CPU`)),
  ];
}

function linkDetails(link) {
  return [
    element("h2", {}, `link/${link.link}`),
    note(`${link.from} → ${link.to}, its busier direction · ${link.latency}`),
    meter(`${link.load} of ${link.bandwidth}`, link.percent, `${Math.round(link.percent)}%`),
  ];
}

function demandRow(demand, current, onclick) {
  const words = (entry) => entry.reason || (entry.outcome === "Local" ? entry.anchor : `via ${entry.anchor}`);
  const places = demand.assignments.slice(0, 3).map((entry, index) => [
    index ? " " : "", element("span", { class: entry.outcome }, demand.count > 1 ? `${number(entry.count)}×${words(entry)}` : words(entry)),
  ]);
  return element("button", { class: "demand", type: "button", title: titleOf(demand), "aria-current": current, onclick },
    element("span", {}, demand.demand, element("span", { class: "dim" }, ` ${demand.app} · ${stationOf(demand).slice(0, 28)}`)), element("span", {}, places));
}
