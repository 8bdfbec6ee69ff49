"""The map in headless Chromium."""

import http.client
import math
import re
import threading
from itertools import combinations

import pytest
from playwright.sync_api import expect

from rangr import InputError
from rangr.analysis.map.page import map_data
from rangr.analysis.map.page import page as render
from rangr.analysis.map.server import MapServer
from rangr.analysis.scenarios.generator import Scenario, generate
from rangr.cli.offline import view_of
from rangr.formats.manifests.loader import from_objects
from rangr.model.problem import build_problem
from rangr.solvers.planner import Request, solve
from tests.networks import QUICKSTART, demand, drawn, measured, oen, read_objects, star, steered

LIT = "graph.cy.nodes('.lit').map((node) => node.id()).sort()"


def view(objects, algorithm="rangr-plus"):
    resources = from_objects(objects)
    request = Request(build_problem(resources), algorithm)
    return view_of(resources, request, solve(request))


@pytest.fixture
def report(cli, page, tmp_path):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    cli("plan", "-f", QUICKSTART, "--report", tmp_path / "map.html")
    page.goto((tmp_path / "map.html").as_uri())
    yield page
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []


def test_the_report_shows_profit_gap_and_the_topology(report):
    expect(report.locator("#figures")).to_contain_text("Profit344")
    expect(report.locator("#figures")).to_contain_text("Gap")
    assert report.evaluate("[graph.cy.nodes().length, graph.cy.edges().length]") == [8, 8]
    assert report.evaluate("graph.cy.getElementById('oen/south').data('label')") == "south\n1 UPF · ar, video"
    colours = report.evaluate(
        "['harbour-access', 'stadium-access', 'trunk']"
        ".map((name) => graph.cy.getElementById(`link/${name}`).style('line-color'))"
    )
    assert len(set(colours)) == 3


def test_a_demand_is_found_and_shows_its_path_or_what_stops_it(report):
    report.fill("#search", "CRANE")
    report.click(".demand")
    assert report.evaluate(LIT) == ["bs/harbour", "oen/south", "switch/south"]
    report.fill("#search", "offloaded")
    expect(report.locator(".demand")).to_have_count(1)
    report.fill("#search", "")
    report.click("#filters >> text=Rejected")
    expect(report.locator(".demand")).to_have_count(2)
    report.click(".demand >> text=headsets")
    expect(report.locator("#details")).to_contain_text("north: 50m CPU short")
    report.keyboard.press("Escape")
    assert report.evaluate(LIT) == []


def test_a_click_on_an_oen_shows_its_apps_and_its_demands(report):
    point = report.evaluate("graph.cy.getElementById('oen/north').renderedPosition()")
    report.click("#graph", position=point)
    expect(report.locator("#details")).to_contain_text("ar 1100m CPU")
    expect(report.locator(".demand")).to_have_count(1)


def test_names_stay_text(page, save):
    attack = "</script><img src=x onerror=window.hit=1>{{scripts}}"
    data = map_data(view(read_objects(QUICKSTART)))
    data |= {"network": attack, "warnings": [attack]}
    data["demands"][0] |= {"demand": attack, "app": attack}
    data["summary"]["rejections"] = {attack: 3}
    page.goto(save(render(data), "map.html").as_uri())
    page.click(".demand >> nth=0")
    for part in ("#network", "#warning", "#details"):
        expect(page.locator(part)).to_contain_text(attack)
    assert page.evaluate("[document.images.length, window.hit]") == [0, None]


def test_a_city_is_drawn_without_overlap_and_its_list_is_searchable(page, save):
    data = map_data(view(generate(Scenario("metro", oens=50, load=150)), "rangr"))
    page.goto(save(render(data), "map.html").as_uri())
    rings = page.evaluate(
        "graph.cy.nodes('.oen')"
        ".map((node) => [node.renderedPosition('x'), node.renderedPosition('y'), node.renderedWidth()])"
    )
    assert len(rings) == 50
    assert all(math.dist(ring[:2], neighbour[:2]) > ring[2] > 18 for ring, neighbour in combinations(rings, 2))
    assert page.locator(".demand").count() < 200
    page.fill("#search", "batch-8/d8123")
    expect(page.locator(".demand")).to_have_count(1)


def test_positions_put_north_up_and_east_right():
    points = map_data(view(generate(Scenario("real", topology="sndlib/polska", load=10)), "rangr"))["points"]
    (_, north), (_, south), (west, _), (east, _) = (
        points[f"switch/{city}"] for city in ("Gdansk", "Krakow", "Szczecin", "Bialystok")
    )
    assert north < south and west < east


@pytest.mark.parametrize("seed", range(20))
def test_any_topology_gets_a_place_for_every_endpoint(seed):
    seen = view(drawn(seed), "rangr")
    points = map_data(seen)["points"]
    assert {end for hop in seen.problem.arcs for end in hop} <= points.keys()
    assert len(set(points.values())) == len(points)
    assert all(math.isfinite(x + y) for x, y in points.values())


@pytest.fixture
def server():
    def read():
        if isinstance(live.now, Exception):
            raise live.now
        return live.now

    with MapServer(0, read) as live:
        live.now = view(star()[:1])
        threading.Thread(target=live.serve_forever, daemon=True).start()
        yield live
        live.shutdown()


def test_the_live_page_follows_the_network_and_says_when_it_cannot(page, server):
    page.goto(server.url)
    expect(page.locator("#figures")).to_contain_text("Profit0")
    server.now = view(star(oen("e0"), demands=[demand("d")]))
    expect(page.locator("#figures")).to_contain_text("Profit90", timeout=30_000)
    server.now = InputError("the API server does not answer")
    expect(page.locator("#warning")).to_contain_text(
        "may be out of date: the API server does not answer", timeout=30_000
    )
    expect(page.locator("#figures")).to_contain_text("Profit90")


@pytest.mark.parametrize(
    ("method", "path", "host", "status"),
    [
        ("GET", "/data.json", "localhost", 200),
        ("GET", "/data.json", "other.example", 403),
        ("POST", "/", "localhost", 501),
        ("GET", "/../page.py", "localhost", 404),
    ],
)
def test_the_server_only_reads_and_only_for_loopback_names(server, method, path, host, status):
    connection = http.client.HTTPConnection(*server.server_address)
    connection.request(method, path, headers={"Host": host})
    assert (server.server_address[0], connection.getresponse().status) == ("127.0.0.1", status)


def test_it_shows_the_steering_table_and_measured_counts(cli, page, save, tmp_path):
    objects = steered(star(oen("e0"), demands=[demand("d")]))
    objects[-1] = measured(objects[-1]) | {"status": {"counts": {"d": 3}}}
    cli("plan", "-f", save(objects), "--report", tmp_path / "map.html")
    page.goto((tmp_path / "map.html").as_uri())
    for text in ("Measured countsbatch/d3", "TAC 1 · webe0", "Paths: the core picks the anchor"):
        expect(page.locator("#details")).to_contain_text(text)


def test_imported_masts_go_by_their_real_names_and_stand_ins_are_pointed_out(page, cli, save, tmp_path):
    masts = save("name,lat,lon\n東京駅,35.68,139.77\n品川駅,35.63,139.74\n", "masts.csv")
    cli("plan", "-f", save(cli("import", masts, "--load=100").out), "--report", tmp_path / "map.html")
    page.goto((tmp_path / "map.html").as_uri())
    expect(page.locator("#warning")).to_contain_text("stand-ins")
    expect(page.locator("#details")).to_contain_text("品川駅")
    page.fill("#search", "東京")
    expect(page.locator(".demand")).to_have_text([re.compile("東京駅")] * 3)
