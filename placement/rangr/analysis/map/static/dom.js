"use strict";

// Returns a new element. Every name reaches the page through here, as a text node and never as markup.
function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "onclick") node.addEventListener("click", value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat(Infinity).filter((child) => child !== null && child !== undefined && child !== false));
  return node;
}

function fill(id, ...children) {
  document.getElementById(id).replaceChildren(...element("div", {}, children).childNodes);
}

const number = (value) => value.toLocaleString("en-US", { maximumFractionDigits: 2 });
const shortName = (endpoint) => endpoint.slice(endpoint.indexOf("/") + 1);
const realName = (endpoint) => state.data.labels[endpoint] ?? shortName(endpoint);

const RAMP = [[0, [47, 111, 143]], [35, [62, 207, 154]], [70, [245, 192, 74]], [100, [255, 93, 82]]];

function loadColour(percent) {
  const upper = Math.max(1, RAMP.findIndex(([stop]) => stop >= Math.min(percent, 100)));
  const [[from, low], [to, high]] = [RAMP[upper - 1], RAMP[upper]];
  const share = Math.min(1, (percent - from) / (to - from));
  return `rgb(${low.map((part, index) => Math.round(part + share * (high[index] - part))).join(",")})`;
}
