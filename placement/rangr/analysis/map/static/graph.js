"use strict";

const SPACING = 160; // between neighbouring switches, as layout.py places them
const FEW_OENS = 12;

class Graph {
  constructor(container, onPick) {
    this.cy = cytoscape({ container, autoungrabify: true, autounselectify: true, boxSelectionEnabled: false, maxZoom: 6, minZoom: 0.02 });
    this.cy.on("tap", ({ target }) => onPick(target === this.cy ? null : target.data("pick")));
    this.cy.on("zoom", () => {
      clearTimeout(this.restyling);
      this.restyling = setTimeout(() => this.restyle(), 120);
    });
    this.shape = null;
  }

  // Draws the network. Pan and zoom are kept, unless the topology itself has changed.
  show(data) {
    this.fewOens = data.summary.nodes.length <= FEW_OENS;
    this.links = new Map(data.links.flatMap((link) => [[`${link.from} ${link.to}`, link], [`${link.to} ${link.from}`, link]]));
    this.cy.batch(() => {
      this.cy.elements().remove();
      this.cy.add([...nodesOf(data), ...data.links.map(edgeOf)]);
    });
    const shape = JSON.stringify(data.points);
    if (shape !== this.shape) this.fit();
    this.shape = shape;
  }

  fit() {
    const { cy } = this;
    const points = cy.resize().nodes().map((node) => node.position());
    const [xs, ys] = ["x", "y"].map((axis) => points.map((point) => point[axis]).sort((low, high) => low - high));
    const [left, right, top, bottom] = [xs[0], xs.at(-1), ys[0], ys.at(-1)].map((edge) => edge || 0);
    const zoom = Math.max(0.02, Math.min(2.2, (cy.width() - 150) / (right - left + 1), (cy.height() - 110) / (bottom - top + 1)));
    cy.viewport({ zoom, pan: { x: (cy.width() - zoom * (left + right)) / 2, y: (cy.height() - zoom * (top + bottom)) / 2 } });
    this.restyle();
  }

  restyle() {
    clearTimeout(this.restyling);
    this.cy.style(styleSheet(this.cy.zoom(), this.fewOens));
  }

  // Lights up the paths and fades the rest. Each path is a list of endpoints, with the class that colours it.
  highlight(paths) {
    const { cy } = this;
    cy.batch(() => {
      cy.elements().removeClass("faded lit named Local Offloaded Rejected");
      if (!paths.length) return;
      cy.elements().addClass("faded");
      for (const { path, kind } of paths) {
        const links = path.slice(1).map((end, index) => this.links.get(`${path[index]} ${end}`)).filter(Boolean);
        for (const id of [...path, ...links.map(({ link }) => `link/${link}`)]) {
          cy.getElementById(id).removeClass("faded").addClass(`lit ${kind} ${paths.length <= 3 ? "named" : ""}`);
        }
      }
    });
  }
}

function nodesOf(data) {
  const oens = new Map(data.summary.nodes.map((node) => [`oen/${node.name}`, node]));
  const rejected = rejectedShares(data.demands);
  const crowded = Object.keys(data.points).length > 5 * (1 + oens.size);
  const lower = neighboursBelow(data);
  return Object.entries(data.points).map(([id, [x, y]]) => {
    const fields = { id, label: (data.labels[id] ?? shortName(id)).slice(0, 28), rejected: rejected.get(id) || 0, pick: { endpoint: id } };
    const classes = [id.slice(0, id.indexOf("/")), crowded ? "crowded" : "", lower.get(id) > 0 ? "above" : ""];
    const oen = oens.get(id);
    if (oen) {
      classes.push(oen.active ? "on" : oen.usable ? "off" : "unavailable");
      Object.assign(fields, { ring: ringOf(oen), brief: `${fields.label}·${oen.upfReplicas} UPF`, label: labelOf(fields.label, oen) });
    }
    return { group: "nodes", data: fields, position: { x, y }, classes };
  });
}

function rejectedShares(demands) {
  const sums = new Map();
  for (const { baseStation, count, assignments } of demands) {
    const [rejected, all] = sums.get(baseStation) || [0, 0];
    sums.set(baseStation, [rejected + assignments.reduce((sum, entry) => sum + (entry.reason ? entry.count : 0), 0), all + count]);
  }
  return new Map([...sums].map(([station, [rejected, all]]) => [`bs/${station}`, Math.min(0.5, rejected / all)]));
}

// Returns for each endpoint how much more its links point down than up. Its label goes on the side with fewer links.
function neighboursBelow({ links, points }) {
  const balance = new Map();
  for (const { from, to } of links.filter((link) => !`${link.from} ${link.to}`.includes("een/"))) {
    const down = Math.sin(Math.atan2(points[to][1] - points[from][1], points[to][0] - points[from][0]));
    balance.set(from, (balance.get(from) || 0) + down);
    balance.set(to, (balance.get(to) || 0) - down);
  }
  return balance;
}

function labelOf(name, oen) {
  if (!oen.active) return `${name}\n${oen.usable ? "off" : "unavailable"}`;
  const apps = oen.apps.map((app) => app.name).join(", ");
  const counted = `${oen.apps.length} app${oen.apps.length === 1 ? "" : "s"}`;
  return `${name}\n${oen.upfReplicas} UPF · ${apps && apps.length <= 12 ? apps : counted}`;
}

// Returns the image of an OEN's CPU use. It is drawn from numbers alone, so no name can reach its markup.
function ringOf(oen) {
  const percent = Math.round(Number(oen.cpu.percent));
  const circle = 'cx="100" cy="100" r="84" fill="none" stroke-width="24"';
  const arc = `<circle ${circle} stroke="#3ecf9a" pathLength="100" stroke-dasharray="${percent} 100" transform="rotate(-90 100 100)"/>`;
  const text = `<text x="100" y="118" text-anchor="middle" font-family="sans-serif" font-size="${percent < 100 ? 56 : 47}" font-weight="600" fill="#e6edf5">${percent}%</text>`;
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

// Returns the styles for a zoom. Sizes are in screen pixels, and `room` is the distance of neighbouring switches.
function styleSheet(zoom, fewOens) {
  const room = SPACING * zoom;
  const roomy = room > 95;
  const px = (size) => (size * Math.min(1.35, Math.max(0.3, Math.sqrt(room / 110)))) / zoom;
  const font = (size) => ({ "font-size": Math.max(px(size), 9.5 / zoom), "text-outline-color": "#0d131c", "text-outline-width": 2 / zoom });
  const rules = {
    node: {
      label: roomy ? "data(label)" : "", color: "#8fa0b5", ...font(10), "font-family": "system-ui, DejaVu Sans, sans-serif",
      "text-valign": "bottom", "text-margin-y": px(2), "text-wrap": "wrap", "z-index-compare": "manual", "z-index": 3,
    },
    "node.above": { "text-valign": "top", "text-margin-y": px(-2) },
    ".switch": { shape: "round-rectangle", width: px(11), height: px(11), "background-color": "#6f829b" },
    ".bs": { shape: "triangle", width: px(11), height: px(10), "background-color": "mapData(rejected, 0, 0.5, #8fa0b5, #ff5d52)" },
    ".bs.crowded": { label: room > 420 ? "data(label)" : "" },
    ".oen": {
      width: px(40), height: px(40), "background-color": "#141c28", "background-image": "data(ring)", "background-fit": "cover",
      label: roomy || fewOens ? "data(label)" : room > 45 ? "data(brief)" : "", color: "#e6edf5", ...font(11), "line-height": 1.15, "z-index": 4,
    },
    ".oen.off, .oen.unavailable": { color: "#8fa0b5", width: px(28), height: px(28) },
    ".een": {
      shape: "round-hexagon", width: px(44), height: px(38), "background-color": "#17304d", "border-color": "#5aa9ff", "border-width": px(2),
      label: "data(label)", color: "#5aa9ff", ...font(11),
    },
    edge: { "curve-style": "straight", "line-color": "data(colour)", width: `mapData(percent, 0, 100, ${px(1.8)}, ${px(6)})`, "z-index-compare": "manual", "z-index": 1 },
    "edge.access": { width: `mapData(percent, 0, 100, ${px(1)}, ${px(4)})` },
    "edge.idle": { "line-color": "#2e3c50", width: px(1.4) },
    "edge.offload": { "line-style": "dashed", "line-dash-pattern": [px(4), px(5)], width: px(1.2), opacity: 0.6, display: fewOens ? "element" : "none" },
    "edge.offload[percent >= 70]": { display: "element", width: px(2.5), opacity: 1 },
    [`edge[percent >= ${roomy ? 40 : 70}]`]: { label: room > 45 ? "data(label)" : "", color: "data(colour)", ...font(10) },
    ".faded, edge.faded": { opacity: 0.62 },
    "node.lit": { color: "#fff", "z-index": 6 },
    "node.named": { label: "data(label)" },
    "edge.lit": { display: "element", opacity: 1, width: px(3.5), "z-index": 2, "underlay-opacity": 0.2, "underlay-padding": px(6), "underlay-color": "#fff" },
    "edge.Local": { "line-color": "#3ecf9a", "underlay-color": "#3ecf9a" },
    "edge.Offloaded": { "line-color": "#5aa9ff", "underlay-color": "#5aa9ff" },
    "edge.Rejected": { "line-color": "#ff7a70", "underlay-color": "#ff7a70", "line-style": "dashed" },
  };
  return Object.entries(rules).map(([selector, style]) => ({ selector, style }));
}
