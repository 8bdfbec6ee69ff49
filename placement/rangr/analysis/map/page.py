"""Builds the map's page, and the data that it draws."""

import base64
import hashlib
import json
import re
from pathlib import Path

from rangr.analysis.insight.explain import Explainer
from rangr.analysis.map.layout import lay_out
from rangr.analysis.reports.summary import arc_load, summarise
from rangr.analysis.view import View
from rangr.base import units
from rangr.base.geography import Place
from rangr.base.json_models import Json
from rangr.model.accounting.usage import Usage

_STATIC = Path(__file__).with_name("static")
_SCRIPTS = ("vendor/cytoscape-3.35.1.min.js", "dom.js", "graph.js", "details.js", "app.js")
_CANDIDATES_SHOWN = 6


def map_data(view: View) -> Json:
    problem, explainer = view.problem, Explainer(view)
    links = [link for _, link in sorted(view.resources.links.items())]
    positions = (pair for link in links for pair in ((link.from_, link.from_position), (link.to, link.to_position)))
    places = {end: Place(position.latitude, position.longitude) for end, position in positions if position}
    labels = (pair for link in links for pair in ((link.from_, link.from_label), (link.to, link.to_label)))
    endpoints = {end for hop in problem.arcs for end in hop}
    endpoints |= {*(f"oen/{name}" for name in problem.oens), *(f"een/{name}" for name in problem.eens)}
    kinds = ", ".join(sorted(view.resources.stand_ins))
    made_up = f"These figures rest on stand-ins that the import made up: {kinds}." if kinds else None
    return {
        "network": view.resources.namespace,
        "warnings": [*filter(None, [view.warning, made_up]), *map(str, problem.notices)],
        "summary": summarise(view),
        "points": lay_out(tuple(sorted(endpoints)), tuple(problem.arcs), tuple(places.items())),
        "labels": {end: label for end, label in labels if label},
        "links": _links(explainer.usage),
        "demands": [explainer.explain(demand, _CANDIDATES_SHOWN) for demand in problem.demands],
    }


def _links(usage: Usage) -> list[Json]:
    """Returns the load of each link in its busier direction."""
    busier: dict[str, Json] = {}
    for hop, arc in usage.problem.arcs.items():
        load = arc_load(usage, hop) | {"latency": units.format_latency(arc.latency), "idle": not usage.arc_traffic[hop]}
        busier[arc.link] = max(busier.get(arc.link, load), load, key=lambda side: (side["percent"], not side["idle"]))
    return list(busier.values())


def report_page(view: View) -> str:
    return page(map_data(view))


def page(data: Json | None) -> str:
    """Returns the HTML. Without data, it asks its server. Only its own scripts may run, and it loads nothing else."""
    scripts = [(_STATIC / name).read_text(encoding="utf-8") for name in _SCRIPTS]
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    hashes = " ".join(f"'sha256-{digest}'" for digest in digests)
    parts = {
        "policy": f"default-src 'none'; script-src {hashes}; "
        "style-src 'unsafe-inline'; img-src data:; connect-src 'self'",
        "style": (_STATIC / "style.css").read_text(encoding="utf-8"),
        "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        "scripts": "".join(f"<script>{script}</script>" for script in scripts),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], (_STATIC / "page.html").read_text(encoding="utf-8"))
