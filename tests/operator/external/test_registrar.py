"""Profiles in a stand-in NRF, over HTTP/2, on a clock that the tests move."""

import uuid
from random import Random

import pytest

from hack.fakes.core5g.model import INSTANCES, AbortedError, Core
from hack.fakes.core5g.server import NrfServer
from rangr.model.resources.status import SteeringStatus
from rangr.model.resources.steering import SteeringSpec
from rangr.model.steering import SteeringKey
from rangr_operator.external.endpoints import Caller, Endpoint, EndpointError
from rangr_operator.external.nrf.client import Nrf
from rangr_operator.external.nrf.registrar import Registrar
from rangr_operator.state.smf_profiles import is_owned, nf_profile, profiles_of
from tests.networks import steering

SPEC = SteeringSpec.model_validate(steering({}))
FIRST = {(1, "video"): "north", (2, "video"): "south", (2, "web"): "south"}
SECOND = {(1, "video"): "south", (2, "video"): "south", (1, "web"): "north"}


def profiles(table, owner="uid"):
    smfs = {oen: f"{oen}:7777" for oen in table.values()}
    return profiles_of({SteeringKey(*key): oen for key, oen in table.items()}, smfs, SPEC, owner)


def body(table, owner="stranger"):
    return nf_profile(profiles(table, owner)[0], SPEC.plmn, SPEC.slice)


class Rig:
    """A registrar, its core and a clock. It plays the reconciles too, which store the retired ids."""

    def __init__(self, server):
        self.now, self.leads = 0.0, True
        self.server, self.core = server, server.core
        self.status = SteeringStatus(nrf="core", plmn=SPEC.plmn, slice=SPEC.slice, max_peers=64)
        self.restart()

    def restart(self):
        self.registrar = Registrar(Nrf(Endpoint("core", self.server.url)), "uid", self.status, lambda: self.now)
        self.registrar.follow(self.status, is_inherited=True)

    def publish(self, table, **fields):
        new = profiles(table)
        old_ids, new_ids = {profile.id for profile in self.status.profiles}, {profile.id for profile in new}
        retired = (old_ids | set(self.status.retired) - self.registrar.registration().gone) - new_ids
        self.status = self.status.model_copy(update={"profiles": new, "retired": sorted(retired), **fields})
        self.registrar.follow(self.status)

    def run(self, seconds):
        end = self.now + seconds
        while self.now < end:
            self.now += 0.05 if self.registrar.step(lambda: self.leads) else 0.5

    def steer(self, table, seconds=2, **fields):
        self.publish(table, **fields)
        self.run(seconds)

    def followed(self, keys=FIRST | SECOND):
        found = {key: self.core.smf_for(*key) for key in keys}
        return {key: smf.removesuffix(":7777") for key, smf in found.items() if smf}

    @property
    def reason(self):
        return self.registrar.registration().verdict.reason


@pytest.fixture
def rig():
    made = []
    with NrfServer(Core(clock=lambda: made[0].now)) as server:
        made.append(Rig(server))
        yield made[0]


def test_new_comes_before_old_and_at_rest_there_are_only_heartbeats(rig):
    rig.steer(FIRST)
    assert (rig.followed(), rig.reason) == (FIRST, "Steered")
    kept, seen = FIRST.keys() & SECOND.keys(), []
    rig.core.after_each_request = lambda: seen.append(rig.followed(kept))
    rig.steer(SECOND)
    assert all(followed.keys() == kept for followed in seen)
    rig.core.requests.clear()
    rig.run(100)
    assert (rig.followed(), {method for method, key in rig.core.requests if key}) == (SECOND, {"PATCH"})
    rig.steer({})
    assert (rig.core.smf_profiles(), rig.followed(), rig.registrar.is_finished) == ({}, {}, True)


@pytest.mark.parametrize("seed", range(8))
def test_any_table_is_followed_exactly_and_aborts_nothing(rig, seed):
    random = Random(seed)
    tacs, dnns = ((range(0, 900, 3), 1), (range(2), 40), (range(20), 20), (range(60), 3))[seed % 4]
    keys = [(tac, f"dnn{index}") for tac in tacs for index in range(dnns)]
    rig.core.max_peers = 128
    for oens in (["north"], ["north", "south", None], ["south", "north"]):
        table = {key: oen for key in keys if (oen := random.choice(oens))}
        rig.steer(table, 12, max_peers=128)
        asked = [*random.sample(keys, 40), (901, "dnn0"), (1, "dnn0"), (0, "other")]
        assert rig.followed(asked) == {key: table[key] for key in asked if key in table}
        assert (rig.core.aborted, rig.reason) == (None, "Steered")


def test_it_stays_under_the_amfs_peers_and_says_what_to_raise(rig):
    for index in range(12):
        rig.core.request("PUT", f"{INSTANCES}/own-{index}", body({(65000, "x"): "smf"}) | {"heartBeatTimer": 9999})
    table = {(tac, f"dnn{tac}"): "north" for tac in range(70)}
    for oen in ("north", "south"):
        rig.steer(dict.fromkeys(table, oen), 10)
        assert (rig.core.aborted, rig.reason, list(rig.followed(table).values())) == (None, "PeerLimit", [oen] * 41)
    assert "raise global.max.peer of the AMF and the NRF to 93 or more" in rig.registrar.registration().verdict.message
    rig.core.max_peers = 93
    rig.steer(table, 10, max_peers=93)
    assert (rig.core.aborted, rig.followed(table)) == (None, table)


@pytest.mark.parametrize("amf_returns_after", [2, 23])
@pytest.mark.parametrize("fails_over", [False, True])
@pytest.mark.parametrize("notices_first", [False, True])
@pytest.mark.slow
def test_after_a_restart_of_the_nrf_the_amf_forgets_the_old_plan(rig, amf_returns_after, fails_over, notices_first):
    rig.steer(FIRST)
    rig.server.restart(amf_returns_after)
    if notices_first:
        rig.run(3)
    rig.publish(SECOND)
    if fails_over:
        rig.run(1)
        rig.publish(SECOND)
        rig.restart()
    rig.run(0.5)
    while rig.reason != "Steered":
        assert rig.now < 2 + amf_returns_after + 8
        rig.run(0.5)
    assert rig.followed() == SECOND
    rig.run(40)
    assert (len(rig.core.smf_profiles()), rig.registrar.registration().gone) == (2, set(rig.status.retired))


def test_after_a_restart_of_the_amf_and_after_its_own_absence_the_plan_holds(rig):
    rig.steer(FIRST)
    rig.core.restart_amf()
    assert rig.followed() == FIRST
    rig.now += 60
    assert rig.followed() == {}
    rig.restart()
    rig.run(2)
    assert (rig.followed(), rig.reason) == (FIRST, "Steered")


def test_a_successor_takes_the_profiles_over_as_they_are_and_clears_only_its_networks_strays(rig):
    rig.core.heartbeat = 3
    rig.steer(FIRST)
    stray, foreign = body({(9, "video"): "x"}, "uid"), body({(8, "video"): "x"}) | {"heartBeatTimer": 999}
    for profile in (stray, foreign):
        rig.core.request("PUT", f"{INSTANCES}/{profile['nfInstanceId']}", profile)
    rig.status = rig.status.model_copy(update={"retired": [foreign["nfInstanceId"], "../subscriptions"]})
    rig.core.requests.clear()
    rig.restart()
    rig.run(30)
    changes = [(method, key) for method, key in rig.core.requests if method in ("PUT", "DELETE")]
    assert changes == [("DELETE", stray["nfInstanceId"])]
    assert all(is_owned(key, "uid") for _, key in rig.core.requests if key)
    assert (rig.followed(), rig.core.smf_for(8, "video")) == (FIRST, "x:7777")


def test_without_the_lease_it_only_keeps_alive_and_refills_an_empty_nrf(rig):
    rig.steer(FIRST)
    rig.leads = False
    rig.run(60)
    rig.server.restart(2)
    rig.run(5)
    rig.core.restart_amf()
    assert rig.followed() == FIRST


def test_without_the_lease_it_does_not_undo_a_successors_work(rig):
    rig.steer(FIRST)
    deposed = rig.registrar
    rig.restart()
    rig.steer({(1, "web"): "north"})
    for _ in range(10):
        deposed.step(bool)
        rig.run(1)
    assert rig.followed() == {(1, "web"): "north"}


def test_an_outage_is_told_and_the_change_follows_it(rig):
    rig.steer(FIRST)
    rig.server.stop()
    rig.steer(SECOND)
    assert (rig.reason, rig.registrar.registration().only_wanted) == ("NrfUnreachable", False)
    rig.server.start()
    rig.run(6)
    assert (rig.followed(), rig.reason) == (SECOND, "Steered")


def test_a_refused_profile_leaves_the_old_one_in_place(rig, monkeypatch):
    rig.steer(FIRST)
    monkeypatch.setattr(rig.core, "_register", lambda *_: (400, {"title": "PLMN-ID not allowed"}))
    rig.steer(dict.fromkeys(FIRST, "depot"), 30)
    assert rig.followed() == FIRST
    assert rig.registrar.registration().verdict.message == "core: HTTP 400: PLMN-ID not allowed"


@pytest.mark.parametrize(
    ("smf", "instance", "service"),
    [
        ("192.0.2.7", {"ipv4Addresses": ["192.0.2.7"]}, {"ipEndPoints": [{"ipv4Address": "192.0.2.7", "port": 7777}]}),
        ("[2001:DB8:0::7]:80", {"ipv6Addresses": ["2001:db8::7"]}, {"scheme": "http"}),
        ("https://smf.core:443", {"fqdn": "smf.core"}, {"scheme": "https", "fqdn": "smf.core"}),
    ],
)
def test_the_forms_of_an_smfs_address(smf, instance, service):
    (profile,) = profiles_of({SteeringKey(1, "a"): "e"}, {"e": smf}, SPEC, "uid")
    sent = nf_profile(profile, SPEC.plmn, SPEC.slice)
    assert (sent | instance, sent["nfServices"][0] | service) == (sent, sent["nfServices"][0])
    assert uuid.UUID(profile.id).version == 4


def test_the_stand_in_has_the_quirks_that_steering_avoids(rig):
    core, caller = rig.core, Caller(Endpoint("core", rig.server.url), only_http2=True)

    def put(key, table, **fields):
        return core.request("PUT", f"{INSTANCES}/{key}", body(table) | fields)[0]

    statuses = [put("a", {(1, "v"): "old"}), put("a", {(1, "v"): "new"}), put("b", {(1, "v"): "b"}, priority=0)]
    assert statuses == [201, 200, 201]
    assert core.smf_for(1, "v") == "old:7777"
    core.max_peers = 512
    for index in range(170):
        put(uuid.uuid4(), {(index, "burst"): "x"})
    with pytest.raises(EndpointError):
        caller.call("GET", INSTANCES, 2)
    with pytest.raises(EndpointError):
        Caller(Endpoint("core", rig.server.url)).call("GET", f"{INSTANCES}/a", 2)
    core.request("DELETE", f"{INSTANCES}/a")
    assert core.smf_for(1, "v") == "old:7777"
    info = body({(tac, "v"): "x" for tac in range(16)})["smfInfo"]
    with pytest.raises(AbortedError):
        put("c", {(1, "v"): "x"}, smfInfo=info | {"taiList": info["taiList"] + info["taiList"][:1]})


@pytest.mark.parametrize("fails_over", [False, True])
def test_a_stale_profile_that_is_wanted_again_while_it_is_being_purged_comes_back(rig, fails_over):
    rig.steer({(1, "video"): "north"})
    rig.server.restart(0)
    rig.publish({})
    while not rig.core.smf_profiles():
        rig.run(0.01)
    rig.publish({(1, "video"): "north"})
    if fails_over:
        rig.restart()
    rig.run(3)
    assert (rig.followed(), rig.reason) == ({(1, "video"): "north"}, "Steered")


def test_a_successor_that_finds_a_refilled_nrf_without_its_amf_purges_what_it_deletes(rig):
    rig.steer(FIRST)
    rig.followed()
    rig.server.restart(20)
    rig.run(4)
    rig.restart()
    rig.steer(SECOND, 5)
    assert rig.reason == "Applying"
    rig.run(15)
    assert (rig.followed(), rig.reason) == (SECOND, "Steered")


def test_under_a_long_heartbeat_interval_it_waits_as_long_for_the_amf(rig):
    rig.core.heartbeat = 60
    rig.steer(FIRST)
    rig.server.restart(70)
    rig.steer(SECOND, 60)
    assert (rig.followed() != SECOND, rig.reason) == (True, "Applying")
    rig.run(15)
    assert (rig.followed(), rig.reason) == (SECOND, "Steered")


@pytest.mark.slow
def test_near_the_peer_limit_after_a_restart_of_the_nrf_no_steering_key_is_left_without_a_profile(rig):
    table = {(tac, f"dnn{tac}"): "north" for tac in range(35)}
    rig.steer(table, 5)
    rig.server.restart(2)
    rig.run(8)
    rig.publish(dict.fromkeys(table, "south"))
    for _ in range(20):
        rig.run(2)
        assert len(rig.followed(table)) == len(table)
    assert (set(rig.followed(table).values()), rig.core.aborted) == ({"south"}, None)
