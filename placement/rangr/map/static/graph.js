"use strict";

const ROOMY_UP_TO_OENS = 12;

class Graph {
  constructor(container, onPick) {
    this.cy = cytoscape({ container, autoungrabify: true, autounselectify: true, boxSelectionEnabled: false, maxZoom: 3, minZoom: 0.02 });
    this.cy.on("tap", ({ target }) => onPick(target === this.cy ? null : target.data("pick")));
    this.shape = null;
  }

  // Pan and zoom are kept, unless the topology itself has changed.
  show(data) {
    const roomy = data.summary.nodes.length <= ROOMY_UP_TO_OENS;
    this.links = new Map(data.links.flatMap((link) => [[`${link.from} ${link.to}`, link], [`${link.to} ${link.from}`, link]]));
    this.cy.batch(() => {
      this.cy.elements().remove();
      this.cy.add([...nodesOf(data, roomy), ...data.links.map(edgeOf)]);
    });
    const shape = JSON.stringify(data.points);
    if (shape !== this.shape) {
      this.cy.style(styleSheet(roomy, Object.keys(data.points).length < 80));
      this.fit();
    }
    this.shape = shape;
  }

  fit() {
    this.cy.resize().fit(undefined, 28);
    if (this.cy.zoom() > 2) this.cy.zoom(2).center();
  }

  // Each path is a list of endpoints, with the class that colours it.
  highlight(paths) {
    const { cy } = this;
    cy.batch(() => {
      cy.elements().removeClass("faded lit Local Offloaded Rejected");
      if (!paths.length) return;
      cy.elements().addClass("faded");
      for (const { path, kind } of paths) {
        const links = path.slice(1).map((end, index) => this.links.get(`${path[index]} ${end}`)).filter(Boolean);
        for (const id of [...path, ...links.map(({ link }) => `link/${link}`)]) {
          cy.getElementById(id).removeClass("faded").addClass(`lit ${kind}`);
        }
      }
    });
  }
}

function nodesOf(data, roomy) {
  const oens = new Map(data.summary.nodes.map((node) => [`oen/${node.name}`, node]));
  const rejecting = new Set(data.demands.filter((each) => each.assignments.some(({ reason }) => reason)).map((each) => `bs/${each.baseStation}`));
  return Object.entries(data.points).map(([id, [x, y]]) => {
    const fields = { id, label: shortName(id).slice(0, 28), pick: { endpoint: id } };
    const classes = [id.slice(0, id.indexOf("/")), rejecting.has(id) ? "rejecting" : ""];
    const oen = oens.get(id);
    if (oen) {
      classes.push(oen.active ? "on" : oen.usable ? "off" : "unavailable");
      Object.assign(fields, { ring: ringOf(oen), label: labelOf(fields.label, oen, roomy) });
    }
    return { group: "nodes", data: fields, position: { x, y }, classes };
  });
}

function labelOf(name, oen, roomy) {
  if (!oen.active) return `${name}\n${oen.usable ? "off" : "unavailable"}`;
  const apps = oen.apps.map((app) => app.name).join(", ");
  const counted = `${oen.apps.length} app${oen.apps.length === 1 ? "" : "s"}`;
  return `${name}\n${oen.upfReplicas} UPF · ${roomy && apps && apps.length <= 16 ? apps : counted}`;
}

// Drawn from numbers alone.
function ringOf(oen) {
  const percent = Math.round(Number(oen.cpu.percent));
  const circle = 'cx="100" cy="100" r="84" fill="none" stroke-width="24"';
  const arc = `<circle ${circle} stroke="#3ecf9a" pathLength="100" stroke-dasharray="${percent} 100" transform="rotate(-90 100 100)"/>`;
  const text = `<text x="100" y="116" text-anchor="middle" font-family="sans-serif" font-size="45" font-weight="600" fill="#e6edf5">${percent}%</text>`;
  const track = `<circle ${circle} stroke="${oen.usable ? "#2b3a4e" : "#7a3b3b"}"/>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="200" height="200">${track}${oen.active ? arc + text : ""}</svg>`;
  return `data:image/svg+xml;utf8,${encodeURIComponent(svg)}`;
}

function edgeOf(link) {
  const fields = {
    id: `link/${link.link}`, source: link.from, target: link.to, pick: { link: link.link },
    colour: loadColour(link.percent), percent: Math.min(100, link.percent), label: `${Math.round(link.percent)}%`,
  };
  const touches = (kind) => link.from.startsWith(kind) || link.to.startsWith(kind);
  return { group: "edges", data: fields, classes: [link.idle ? "idle" : "", touches("een/") ? "offload" : "", touches("bs/") ? "access" : ""] };
}

function styleSheet(roomy, few) {
  const size = roomy ? 1 : 1.45;
  const halo = { "text-outline-color": "#0d131c", "text-outline-width": 2.5 };
  const rules = {
    node: {
      label: "data(label)", color: "#8fa0b5", "font-size": 9, "font-family": "system-ui, DejaVu Sans, sans-serif", ...halo,
      "text-valign": "bottom", "text-margin-y": 3, "text-wrap": "wrap", "min-zoomed-font-size": few ? 0 : 20, "z-index-compare": "manual", "z-index": 3,
    },
    ".switch": { shape: "round-rectangle", width: 13 * size, height: 13 * size, "background-color": "#6f829b" },
    ".bs": { shape: "triangle", width: 13, height: 12, "background-color": "#b9c7d9" },
    ".bs.rejecting": { "background-color": "#ff7a70" },
    ".oen": {
      width: 44 * size, height: 44 * size, "background-color": "#141c28", "background-image": "data(ring)", "background-fit": "cover",
      color: "#e6edf5", "font-size": roomy ? 10 : 17, "line-height": 1.2, "min-zoomed-font-size": few ? 0 : 4, "z-index": 4,
    },
    ".oen.off, .oen.unavailable": { color: "#8fa0b5", width: 32 * size, height: 32 * size },
    ".een": {
      shape: "round-hexagon", width: 46 * size, height: 40 * size, "background-color": "#17304d", "border-color": "#5aa9ff", "border-width": 2,
      color: "#5aa9ff", "font-size": roomy ? 10 : 17, "min-zoomed-font-size": 0,
    },
    edge: { "curve-style": "straight", "line-color": "data(colour)", width: `mapData(percent, 0, 100, ${1.8 * size}, ${5.5 * size})`, "z-index-compare": "manual", "z-index": 1 },
    "edge.access": { width: "mapData(percent, 0, 100, 1.2, 4)" },
    "edge.idle": { "line-color": "#263243", width: 1.2 * size },
    "edge.offload": { "line-style": "dashed", "line-dash-pattern": [4, 5], width: 1.2, opacity: 0.6, display: roomy ? "element" : "none" },
    "edge.offload[percent >= 70]": { display: "element", width: 2.5, opacity: 1 },
    [`edge[percent >= ${few ? 25 : 70}]`]: { label: "data(label)", color: "data(colour)", "font-size": roomy ? 8 : 15, ...halo },
    ".faded, edge.faded": { opacity: 0.3 },
    "node.lit": { color: "#fff", "min-zoomed-font-size": 0, "font-size": roomy ? 10 : 17, "z-index": 6 },
    "edge.lit": { display: "element", opacity: 1, width: 4 * size, "z-index": 2, "underlay-opacity": 0.2, "underlay-padding": 6 * size, "underlay-color": "#fff" },
    "edge.Local": { "line-color": "#3ecf9a", "underlay-color": "#3ecf9a" },
    "edge.Offloaded": { "line-color": "#5aa9ff", "underlay-color": "#5aa9ff" },
    "edge.Rejected": { "line-color": "#ff7a70", "underlay-color": "#ff7a70", "line-style": "dashed" },
  };
  return Object.entries(rules).map(([selector, style]) => ({ selector, style }));
}
