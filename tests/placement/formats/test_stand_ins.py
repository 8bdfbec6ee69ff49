"""What the import makes up for a bare list of masts."""

from collections import Counter
from random import Random

import networkx as nx
import pytest
import yaml

import rangr
from rangr.base.geography import Place, kilometres
from rangr.formats.importing.profiles import PROFILES, SERVICES
from tests.networks import ROOT

HEADER = "name,baseStation,app,cpu,bandwidth (Mbps),maxLatency,utility,offloadCost,count"
MASTS = "id,lat,lon,people\na,50.0,8.0,300\nb,50.1,8.0,100\nc,50.2,8.0,0\n"


def cpu_by_station(network):
    asked = Counter()
    for demand in (spec for batch in network.batches.values() for spec in batch.demands):
        asked[demand.base_station] += demand.cpu * demand.count
    return asked


def test_stations_alone_become_a_network_that_plans(cli, save):
    sites = "SITE_ID,LATITUDE,LONGITUDE,NAME\n" + "".join(
        f"{1000 + at},-37.8{at % 7}1,144.9{at // 7}2,Same name\n" for at in range(40)
    )
    wanted = f"{HEADER}\n" + "".join(f"d{at},{1000 + at},web,0.5,10,2ms,50,,\n" for at in range(40))
    done = cli("import", save(sites, "a.csv"), save(wanted, "b.csv"), "--starter")
    assert "switches (4) and their trunks were made up" in done.err
    assert {entry.outcome for entry in rangr.plan(rangr.load(save(done.out))).assignments} == {"Local"}


def test_the_starter_says_what_it_cannot_stand_in_for(cli, save):
    assert "there is no OEN" in cli("import", save(f"{HEADER}\nd,b,a,1,1,1ms,1,,\n"), "--starter").err
    assert "there are no demands" in cli("import", save(MASTS), "--starter").err


@pytest.mark.parametrize("profile", PROFILES)
def test_masts_alone_give_a_plan_with_served_and_rejected_demands(imported, profile):
    network = imported(MASTS, "--load=400", f"--profile={profile}")
    assert cpu_by_station(network).total() == pytest.approx(4 * sum(oen.cpu for oen in network.oens.values()), 0.02)
    assert {entry.outcome for entry in rangr.plan(network).assignments} >= {"Local", "Rejected"}


def test_all_that_is_made_up_for_a_plan_is_labelled(cli, save):
    objects = yaml.safe_load_all(cli("import", save(MASTS), "--load=100").out)
    labelled = {body["kind"] for body in objects if body["metadata"].get("labels") == {"rangr.dev/stand-in": "true"}}
    assert labelled == {"EdgeNetwork", "EdgeApp", "OperatorEdgeNode", "DemandBatch"}


def test_demands_follow_a_column_or_the_users_nearest_to_each_station(imported, save):
    users = save("lat,lon\n50.01,8\n49.9,8\n50.04,8\n50.06,8\n55,8\n", "users.csv")
    for flag in ("--weight=people", f"--users={users}"):
        assert cpu_by_station(imported(MASTS, "--load=1000", flag)) == pytest.approx({"a": 240_000, "b": 80_000}, 0.01)
    assert f"were not counted: {users}:6" in imported.notes


@pytest.mark.parametrize("longitude", [8, 179.9], ids=["Europe", "the date line"])
def test_each_mast_is_linked_to_its_nearest_switch_and_all_hang_together(imported, longitude):
    random = Random(1)
    rows = (
        f"{50 + at % 2 + random.random() / 5:.5f},{(longitude + random.random() / 5 + 180) % 360 - 180:.5f}\n"
        for at in range(300)
    )
    links = imported("lat,lon\n" + "".join(rows)).links.values()
    ends = ((link.from_position, link.to_position) for link in links if link.from_.startswith("bs/"))
    access = [tuple(Place(**dict(position)) for position in positions) for positions in ends]
    switches = {switch for _, switch in access}
    assert len(access) == 300
    assert all(kilometres(mast, own) < min(kilometres(mast, hub) for hub in switches) + 0.01 for mast, own in access)
    assert max(kilometres(*ends) for ends in access) < 30
    assert nx.is_connected(nx.Graph((link.from_, link.to) for link in links))


def test_the_manual_lists_each_service_and_profile_as_it_is():
    page = (ROOT / "docs" / "import.md").read_text()
    for name, service in SERVICES.items():
        assert " | ".join(map(str, (f"`{name}`", *service.as_demand().values()))) in page
    for name, shares in PROFILES.items():
        assert f"`{name}` | " + ", ".join(f"{share:.0%} {service}" for service, share in shares.items()) in page
