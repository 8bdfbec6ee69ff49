"""Tables of demands, sites and links, as spreadsheets and other programs save them."""

import gzip
import io
import json
import os
import re
import subprocess
import sys
import zipfile

import pytest

import rangr
from rangr.formats.tabular.numbers import NumberStyle
from tests.networks import ROOT
from tests.placement.formats.workbooks import workbook

HEADER = "name,baseStation,app,cpu,bandwidth (Mbps),maxLatency,utility,offloadCost,count"
DEMANDS = f"{HEADER}\nfans,Zürich HB,Replay,0.25,25,1.5ms,1200.5,9,60\ngates,b2,vision,750m,1Gbps,3ms,140,,\n"
EUROPEAN = DEMANDS.replace(",", ";").replace(".", ",")
OEN_HEADER = ["name", "cpu", "storage", "operatingCost"]
MASTS = [("a", 50.5, 8.25), ("b", 50.75, 8.5)]


def zipped(member):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(member, "")
    return file.getvalue()


def geojson(*features):
    listed = [
        {"type": "Feature", "id": number, "geometry": {"type": kind, "coordinates": at}, "properties": fields}
        for number, (kind, at, fields) in enumerate(features)
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def stations(network):
    links = (link for link in network.links.values() if link.from_.startswith("bs/"))
    return {link.from_[3:]: link.from_position and tuple(dict(link.from_position).values()) for link in links}


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (DEMANDS, []),
        (DEMANDS.replace("\n", "\r\n").encode("utf-8-sig"), []),
        (DEMANDS.replace(",", "\t").encode("utf-16"), []),
        (DEMANDS.encode("cp1252"), ["--encoding", "cp1252"]),
        (EUROPEAN, []),
        (DEMANDS.replace("1200.5", '"$1,200.50"').replace(",140,", ",$ 140,"), []),
        (DEMANDS.replace("utility", "Erlös"), ["--column", "utility=erlös"]),
        (DEMANDS.replace(" (Mbps)", ""), ["--unit", "bandwidth=Mbps"]),
        (workbook([line.split(",") for line in DEMANDS.splitlines()]), []),
        (DEMANDS.replace("maxLatency", "maxLatency (µs)").replace("1.5ms", "1500"), []),
        (DEMANDS.replace(HEADER, HEADER.upper()), []),
        (DEMANDS.replace(HEADER, HEADER.lower()), []),
        (DEMANDS.replace("(Mbps)", "\uff08Mbps\uff09"), []),
        (DEMANDS.replace("0.25,25", "2.5E-01,2.5E+01").replace(",60", ",6.00E+01"), []),
        (DEMANDS.replace("cpu", "CPU (cores)").replace("utility", "Utility [EUR]"), []),
        ("sep=;\n" + EUROPEAN.replace("1200,5", "1.200,50"), []),
        (DEMANDS.replace("1200.5", '"1,200.50"'), []),
        (DEMANDS.replace("name,baseStation", " NAME , Base Station").replace("offloadCost", "offload_cost"), []),
        ("Demands, week 12,,,\n,,,\n" + DEMANDS.replace("\ngates", "\n\n,,,,,,,,\ngates"), []),
    ],
    ids=lambda _: "",
)
def test_every_form_of_csv_gives_the_same_demands(imported, content, flags):
    assert [tuple(dict(demand).values()) for demand in imported(content, *flags).batches["demands-0"].demands] == [
        ("fans", "Zurich-HB", "replay", 250, 25_000_000, 1_500_000, 12_005_000, 90_000, 60),
        ("gates", "b2", "vision", 750, 10**9, 3_000_000, 1_400_000, None, 1),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (DEMANDS.encode("cp1252"), "input:2: byte 0xfc is not UTF-8 text: save it as UTF-8, or name its encoding"),
        (
            f"{HEADER.replace(',', ';')}\na;b;c;1;1;1ms;1.200;;\n",
            "input:2: utility: '1.200' could be thousands or a fraction",
        ),
        (DEMANDS.replace("0.25", "0,25"), "input:2: 10 cells under 9 headers"),
        (DEMANDS.replace(" (Mbps)", ""), "input:2: bandwidth: '25' has no unit"),
        (DEMANDS.replace("utility", "utilty"), "no column utility; is it utilty?"),
        (DEMANDS.replace("140", "lots"), "input:3: utility: 'lots' is not a number"),
        (DEMANDS.replace("140", ""), "input:3: utility: empty or missing"),
        (DEMANDS.replace("gates", "fans"), "input:3: name: 'fans' is used twice"),
        ("name,lat,lon\na b,1,2\na-b,1,2\n", "input:3: name: 'a-b' gives bs/a-b, as 'a b' did before"),
        ("name,lat,lon\na,144.9,-37.8\n", "input:2: lat: 144.9 is not valid"),
        ("name,lat,lon\na,5812345,320100\n", "positions must be degrees of WGS 84"),
        ("name,lat,lon\na,12E,3N\n", "input:2: lat: '12E' is not a latitude"),
        ("name,cpu,storage,operatingCost\na,1,1G,$5\nb,1,1G,€5\n", "input:3: operatingCost: € here and $ before"),
        ("from;to;bandwidth\nbs/a;bs/b;1.000 Mbps\n", "could be thousands or a fraction"),
        ("from,to,bandwidth\nbs/a,bs/b,100 MB/s\n", "input:2: bandwidth: "),
        ("Name,NAME,lat,lon\na,b,1,2\n", "the columns Name and NAME are both name"),
        ("from,to,bandwidth\nbs/a,bs/b,100\n", "say --unit bandwidth=UNIT"),
        ("from,to\nbs/a,switch/a\na,b\n", "input:3: from: 'a' could be bs/a or switch/a"),
        (f'{HEADER},note\na,b,c,1,1,1ms,1,,,"rush\nd,b,c,1,1,1ms,1,,,\n', "input:2: not valid CSV"),
        (DEMANDS.replace("utility", "utility (k)"), "input:2: utility (k): '1200.5k' is not a plain number"),
        (DEMANDS.replace("(Mbps)", "(MBps)"), "input:2: bandwidth (MBps): "),
        (HEADER, "no rows below the header"),
        ("just,some\nwords,here\n", "the headers found are just, some. --column FIELD=HEADER"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "this is an old (.xls) or encrypted Office file"),
        (b"\x00\x00\x27\x0a" + bytes(96), "this is a Shapefile, which RanGr does not read: export it as GeoJSON"),
        (zipped("content.xml"), "this is an OpenDocument file"),
        (zipped("xl/workbook.xml"), "a damaged xlsx file"),
        (workbook([["name", "lat", "lon"], ["a", "=1+1", 2]]), "it has formulas without their results"),
        (workbook([OEN_HEADER, ["e", 8, "1G", (1.5, '0.0" k€"')]]), "'1.5k€' is not a plain number"),
        (
            workbook([OEN_HEADER, ["e", 8, "1G", (1, '"$"#,##0')], ["f", 8, "1G", (1, "0.00\\ [$€-407]")]]),
            "Sheet1:3: operatingCost: € here and $ before",
        ),
        ("name,lat (S),lon\na,-33.4,70.6\n", "input:2: lat (S): '-33.4' has a sign, and its header says S"),
        ('<kml xmlns="x"></kml>', "this is KML"),
        ("digraph G { a -> b }", "this is a Graphviz graph"),
        ("apiVersion: rangr.dev/v1alpha1", "this is a manifest already"),
        ('{"type": "FeatureCollection", "features": [{"geometry": {"type": "Point"}}]}', "feature 1: not valid"),
    ],
    ids=lambda _: "",
)
def test_what_cannot_be_read_for_sure_names_its_cause(cli, save, content, message):
    done = cli("import", save(content, "input"))
    assert (done.status, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        (["1.234"], ",", "1.234"),
        (["1.234", "0,5"], ";", "1234"),
        (["1,234", "0,5"], ";", "1.234"),
        (["1,234", "0.5"], ",", "1234"),
        (["1 234,5"], ";", "1234.5"),
        (["1'234.5"], ";", "1234.5"),
        (["1.234.567"], ";", "1234567"),
        (["\u22120,25"], ";", "-0.25"),
    ],
)
def test_the_file_as_a_whole_decides_the_decimal_mark(cells, separator, expected):
    assert NumberStyle.of(cells, separator).split(cells[0]) == (expected, "")


def test_positions_alone_do_not_settle_the_decimal_mark_silently(imported):
    oens = "name;lat;lon;cpu;storage (GB);operatingCost\ne;48.2621;11.669;16;2.000;1.200\n"
    imported(oens)
    assert "(--decimal comma reads them the other way): '2.000', '1.200'" in imported.notes
    network = imported(oens, "--decimal=comma")
    assert (network.oens["e"].storage, network.oens["e"].operating_cost) == (2 * 10**12, 12_000_000)
    assert "--decimal" not in imported.notes
    for sure in (oens.replace(";", ","), oens.replace(";16;", ";16.5;"), oens.replace(".", ",")):
        imported(sure)
        assert "--decimal" not in imported.notes


@pytest.mark.parametrize(
    ("cell", "megabits"),
    [
        ((10, '0" Gbps"'), 10_000),
        ((1.125, "General\\ \\G\\b\\p\\s"), 1125),
        ((2500, '[>=1000]0.0," Gbps";0" Mbps"'), 2500),
        ((3e8, '#,##0,," Mbit/s"'), 300),
        ((1200, "#,##0.00_);[Red](#,##0.00)"), 1200),
        ((1200, "0.00E+00"), 1200),
    ],
)
def test_a_unit_in_a_cells_format_counts_as_it_is_shown(imported, cell, megabits):
    (link,) = imported(workbook([["from", "to", "bandwidth (Mbps)"], ["a", "b", cell]])).links.values()
    assert link.bandwidth == megabits * 10**6


def test_a_currency_in_a_cells_format_leaves_its_number_exact(imported):
    cost = (1.125, '_-* #,##0.00\\ "€"_-;\\-* #,##0.00\\ "€"_-')
    assert (
        imported(workbook([OEN_HEADER, ["e", (8, '0" cores"'), (2, '0" GB"'), cost]])).oens["e"].operating_cost
        == 11_250
    )


def test_hidden_rows_are_read_and_named(imported):
    assert list(stations(imported(workbook([["id", "lat", "lon"], *MASTS, []], hidden_rows=(3, 4))))) == ["a", "b"]
    assert re.search(r"hidden or filtered rows were read too .*Sheet1:3\n", imported.notes)


def test_a_header_may_say_south_or_west(imported):
    assert stations(imported("id,Latitude (S),Longitude (°W)\na,33.45,70°30'\n")) == {"a": (-33.45, -70.5)}


def test_an_oen_on_no_link_is_named_and_adds_nothing_to_the_load(imported):
    sites = "name,lat,lon,cpu,storage,operatingCost\nb,50,8,,,\ne,50,8.1,8,1T,1\n"
    assert imported(sites, "--load=100").batches == imported(sites + "Total,,,8,1T,1\n", "--load=100").batches
    assert "OENs are on no link, so no demand reaches them (--links gives links): oen/total" in imported.notes


def test_the_two_directions_of_a_link_keep_their_own_figures(imported):
    links = imported("from,to,bandwidth\na,b,1G\nb,a,100M\n").links.values()
    assert [(link.from_, link.bandwidth, link.bidirectional) for link in links] == [
        ("switch/a", 10**9, False),
        ("switch/b", 10**8, False),
    ]
    assert "each of their rows was read as one direction" in imported.notes


def test_a_column_that_is_nearly_known_is_pointed_out(imported):
    imported("id,lat,lon,storag,note\na,1,2,3,4\n")
    assert "takes one): storag (storage?), note" in imported.notes


def test_a_long_list_is_split_into_batches_that_kubectl_can_apply(imported):
    rows = "".join(f"{index:063},{'b' * 63},{'a' * 100},1,1,1ms,1,,\n" for index in range(2500))
    sizes = [len(batch.demands) for batch in imported(f"{HEADER}\n{rows}").batches.values()]
    assert sum(sizes) == 2500
    assert max(sizes) * 320 < 256 * 1024


def test_the_example_imports(cli, save):
    network = rangr.load(save(cli("import", *(ROOT / "examples" / "import").glob("*.csv"), "--starter").out))
    airport = next(link for link in network.links.values() if link.from_ == "bs/Airport")
    assert (network.oens["north-dc"].operating_cost, airport.latency) == (1_205_000, 400_000)


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("id,lat,lon\na,50.5,8.25\nb,50.75,8.5\n", []),
        (gzip.compress(b"Site ID;Longitude;Latitude\na;8,25;50,5\nb;8,5;50,75\n"), []),
        ("name|lat|lon\na|50°30'N|8°15'00\"E\nb|N 50 45|8.5 E\n", []),
        (
            "Nr,Breite,Länge\na,50.5,8.25\nb,50.75,8.5\n",
            ["--column=id=Nr", "--column=latitude=Breite", "--column=longitude=Länge"],
        ),
        (workbook([["Read me"]], [["Masts"], [], ["id", "lat", "lon"], *MASTS]), []),
        (geojson(*(("Point", [lon, lat, 30], {"name": name}) for name, lat, lon in MASTS)), []),
        (workbook([["id", "lat", "lon"], *MASTS], hidden=[[["id", "lat", "lon"], ["old", 1, 2]]]), []),
        (geojson(*(("Point", [lon, lat], {"Site_ID": name}) for name, lat, lon in MASTS)), []),
        ("name,lat,lon,cell_id,Area,Area (km2),weight\na,50.5,8.25,1,x,2,n/a\nb,50.75,8.5,2,y,3,1\n", []),
        ("id;Latitude (°N);Longitude [deg E]\na;50.500;8.250\nb;50.750;8.500\n", []),
        (
            workbook([["id", "lat", "lon"], *([name, (lat, '0.0"°"'), (lon, '0.0"° E"')] for name, lat, lon in MASTS)]),
            [],
        ),
        (json.dumps([{"id": name, "lat": lat, "lng": lon} for name, lat, lon in MASTS]), []),
    ],
    ids=lambda _: "",
)
def test_every_form_of_mast_list_gives_the_same_stations(imported, content, flags):
    assert stations(imported(content, *flags)) == {name: (lat, lon) for name, lat, lon in MASTS}


CELLS = "LTE,1,1,10,501,,8.25,50.5,900,4,1,1,1,0\nLTE,1,1,11,501,,8.5,50.75,900,4,1,1,1,0\n"


@pytest.mark.parametrize(
    ("content", "names", "note"),
    [
        ("lat,lon\n50.5,8.25\n50.75,8.5\n", ["site-1", "site-2"], "were numbered (--column id=HEADER"),
        ("cell_id,lat,lon\n7,50.5,8.25\n9,50.75,8.5\n", ["7", "9"], "nearest switch"),
        ("radio,mcc,net,area,cell,unit,lon,lat,a,b,c,d,e,f\n" + CELLS, ["LTE-1-1-10-501", "LTE-1-1-11-501"], "unit"),
        (CELLS, ["LTE-1-1-10-501", "LTE-1-1-11-501"], "averageSignal"),
        ("name,lat,lon\na,50.5,8.25\na,50.5,8.25\na,50.75,8.5\n", ["a", "a-2"], "became one station: a"),
    ],
    ids=["no id", "cell id", "OpenCelliD", "OpenCelliD without a header", "duplicate names"],
)
def test_each_mast_gets_a_name_of_its_own(imported, content, names, note):
    assert stations(imported(content)) == {name: mast[1:] for name, mast in zip(names, MASTS, strict=True)}
    assert note in imported.notes


def test_a_name_that_kubernetes_cannot_take_is_reported_and_kept_for_the_map(imported):
    (link,) = imported("name,lat,lon\n東京駅,35.68,139.77\n").links.values()
    assert link.from_label == "東京駅"
    assert f"東京駅 to {link.from_[3:]}" in imported.notes


@pytest.mark.parametrize("stray", ["0,0", "8.02,50.02"], ids=["nowhere", "swapped"])
def test_a_stray_mast_is_named_and_moves_nothing_else(imported, stray):
    masts = "id,lat,lon\n" + "".join(f"m{at},50.0{at},8.0{at}\n" for at in range(5))
    without, network = imported(masts), imported(f"{masts}stray,{stray}\n")
    assert f"(--keep-strays): bs/stray at {stray}" in imported.notes
    assert without.links.items() < network.links.items()
    assert stations(network)["stray"] is None
    assert stations(imported(f"{masts}stray,{stray}\n", "--keep-strays"))["stray"] is not None


def test_a_unit_that_was_meant_for_demands_does_not_shrink_oens_silently(imported):
    imported("name,cpu,storage,operatingCost\ne,32,1G,1\n", "--unit=cpu=m")
    assert "less than one core (--unit holds for all files): 32m" in imported.notes


def test_storage_without_a_unit_is_warned_of(imported):
    oens = "name,cpu,storage,operatingCost\ne,8,250,1\n"
    imported(oens)
    assert "storage without a unit is in bytes" in imported.notes
    assert (imported(oens, "--unit=storage=G").oens["e"].storage, imported.notes) == (250 * 10**9, "")


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("source,target,capacity (Mbps)\n1,2,100\n2,3,100\n", []),
        ("from,to,speed\n1,2,100Mbps\n2,1,100Mbps\n2,3,Fast Ethernet\n", []),
        ("# a list\n1 2 100.0\n2 1 100.0\n2\t3 100\n", ["--column=bandwidth=3", "--unit=bandwidth=Mbps"]),
        ("from;to;bandwidth (Gb/s)\n1;2;0,1\n2;3;100.000 kb/s\n", []),
        ("1,2\n2,3\n", ["--bandwidth=100Mbps"]),
    ],
    ids=lambda _: "",
)
def test_bare_names_in_a_list_of_links_become_switches(imported, content, flags):
    links = imported(content, *flags).links.values()
    assert [(link.from_, link.to, link.bandwidth, link.bidirectional) for link in links] == [
        ("switch/1", "switch/2", 10**8, True),
        ("switch/2", "switch/3", 10**8, True),
    ]
    assert "became switches" in imported.notes


def test_the_third_column_of_an_edge_list_is_not_guessed(imported):
    assert [link.bandwidth for link in imported("PAR1 LON1 100\n").links.values()] == [10**10]
    assert "--column bandwidth=3 --unit bandwidth=Mbps" in imported.notes


def test_a_line_links_the_sites_at_its_ends_and_is_as_long_as_all_its_segments(imported):
    points = [("Point", [lon, 0.5], {"name": name}) for name, lon in (("a", 10), ("b", 11))]
    (link,) = imported(geojson(*points, ("LineString", [[10, 0.5], [12, 0.5], [11, 0.5]], {}))).links.values()
    assert (link.from_, link.to, link.latency) == ("bs/a", "bs/b", pytest.approx(3 * 111.2 * 5000, rel=0.01))


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--column=latitud=x", "did you mean latitude?"),
        ("--column=weight=people", "no file has a column people; the headers found are id, lat, lon"),
        ("--weight=lat", "ask for those with --load"),
    ],
)
def test_a_flag_that_would_do_nothing_is_refused(cli, save, flag, message):
    done = cli("import", save("id,lat,lon\na,1,2\n"), flag)
    assert (done.status, message in done.err) == (2, True)


def test_manifests_are_utf_8_in_any_locale(save):
    command = [sys.executable, "-m", "rangr", "import", save("name,lat,lon\nZürich,47,8\n")]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert "fromLabel: Zürich" in done.stdout.decode()
