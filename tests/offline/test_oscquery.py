"""The OSCQuery tree. No JACK is needed."""
import json

import pytest

from support import osc
from support.walk import every_config
from support.web import WebClient, get, request
from support.weft import ROOT, run


def nodes_in(node):
    yield node
    for name, child in node.get("CONTENTS", {}).items():
        assert child["FULL_PATH"] == f"{node['FULL_PATH'].rstrip('/')}/{name}"
        yield from nodes_in(child)


def assert_siblings_differ(root):
    """Chataigne finds a node by its description, or failing that by its name."""
    for node in nodes_in(root):
        children = node.get("CONTENTS", {})
        labels = [child.get("DESCRIPTION", name) for name, child in children.items()]
        assert len(set(labels)) == len(labels), labels


@pytest.mark.parametrize("name", [n for n, c in every_config().items() if isinstance(c, str)])
def test_the_tree_agrees_with_osc(serve, name):
    weft = serve(every_config()[name])
    nodes = {node["FULL_PATH"]: node for node in nodes_in(get(weft.http, "/"))}
    for parameter in weft.parameters():
        node = nodes[parameter["address"]]
        assert node["VALUE"] == pytest.approx(parameter["values"], rel=1e-6)
        assert len(node["TYPE"]) == len(node["VALUE"]) == len(node["RANGE"])
        assert node["DESCRIPTION"] == parameter["help"]
        assert node["ACCESS"] == (
            3 if parameter["access"] == "live" and not parameter["drivenRows"] else 1
        )
        for value, span in zip(node["VALUE"], node["RANGE"]):
            if isinstance(value, str):
                assert span is None or value in span["VALS"]
            else:
                assert span["MIN"] <= value <= span["MAX"]
    assert_siblings_differ(nodes["/"])
    first = weft.parameters()[0]["address"]
    assert get(weft.http, first) == nodes[first]


def test_like_modules_rows_and_mapped_addresses_are_told_apart(serve):
    gains = [{"name": name, "type": "gain"} for name in ("woofer", "tweeter")]
    faders = [{"address": f"/1/fader{n}", "to": "/woofer/gain"} for n in (1, 2)]
    weft = serve([*gains, {"type": "mix", "matrix": [[1, 0], [0, 1]]}], osc={"map": faders})
    assert_siblings_differ(get(weft.http, "/"))
    assert get(weft.http, "/tweeter?DESCRIPTION")["DESCRIPTION"].startswith("tweeter: ")


def test_one_leaf_serves_all_channels(serve):
    weft = serve([{"type": "gain"}, {"type": "delay", "taps": [1, [2, 3]]}, {"type": "meter"}])
    leaves = {
        node["FULL_PATH"]: (node["TYPE"], node["ACCESS"], "CONTENTS" in node)
        for node in nodes_in(get(weft.http, "/"))
        if node["FULL_PATH"].endswith("/all")
    }
    assert leaves["/gain/gain/all"] == ("f", 3, False) == leaves["/delay/taps/2/all"]
    assert leaves["/gain/mute/all"] == ("i", 3, False) and "/meter/peak/all" not in leaves

    client, subscriber = WebClient(weft.http), osc.Client(weft.port)
    client.command("LISTEN", "/gain/gain/all")
    heard = subscriber.ask("/weft/subscribe")
    weft.osc.set("/gain/gain/all", -9)
    assert weft.osc.get("/gain/gain") == [-9, -9] and client.settle() == [("/gain/gain/all", -9)]
    weft.osc.set("/gain/gain/2", -30)
    assert client.settle() == [("/gain/gain/all", -30)]
    assert get(weft.http, "/gain/gain/all?VALUE") == {"VALUE": [-30]}
    assert not [reply for reply in heard + subscriber.settle() if "/all" in reply[0]]


def test_all_reads_as_the_quietest_channel_and_takes_one_value(start):
    taps = {"type": "delay", "taps": [1, [3, 2]]}
    mix = {"type": "mix", "matrix": [[1, 0], [0, 1]]}
    by = {"type": "multiply", "by": [-0.5, 0.25]}
    client = start([{"type": "gain", "gain": [-6, -7]}, by, mix, taps]).osc
    wanted = {"/gain/gain/all": -7, "/multiply/by/all": 0.25, "/delay/taps/2/all": 3}
    assert {address: client.get(address) for address in wanted} == wanted
    client.set("/delay/taps/2/all", 5)
    assert client.get("/delay/taps") == [1, 1, 5, 5]
    client.set("/*/gain/all/norm", 1.0)
    assert client.get("/gain/gain/norm") == [1, 1]
    assert [reply[0] for reply in client.ask("/gain/gain/*")] == ["/gain/gain/1", "/gain/gain/2"]
    assert "takes 1 value, not 2" in client.refusal(osc.message("/gain/gain/all", 1, 2))[1]
    for path in "mix/matrix/1/all delay/taps/all gain/gain/1/all gain/gain/all/1".split():
        assert "no such index" in client.refusal(osc.message(f"/{path}", 1))[1]


def test_a_fader_that_is_mapped_to_all_shows_the_quietest_channel(serve):
    weft = serve(osc={"map": [{"address": "/fader", "to": "/gain/gain/all", "range": [-8, 0]}]})
    assert weft.osc.get("/fader") == 1 / 8
    weft.osc.set("/fader", 0.5)
    assert weft.osc.get("/gain/gain") == [-4, -4]


def test_an_address_that_ends_in_all_can_still_be_mapped(serve):
    weft = serve(osc={"map": [{"address": "/gain/gain/all", "to": "/tone/gain", "range": [-6, 0]}]})
    assert get(weft.http, "/gain/gain/all?VALUE") == {"VALUE": [0.5]}
    weft.osc.set("/gain/gain/all", 1)
    assert (weft.osc.get("/tone/gain"), weft.osc.get("/gain/gain")) == (0, [-6, -7])


def test_attributes_and_host_info(serve):
    weft = serve(osc={"map": [{"address": "/1/fader1", "to": "/tone/gain", "range": [-6, 0]}]})
    answers = {
        "/gain/gain?VALUE": [-6, -7],
        "/gain/gain/2?VALUE": [-7],
        "/tone/gain/norm?VALUE": [21 / 48],
        "/1/fader1?VALUE": [0.5],
        "/gain/gain/?TYPE": "ff",
        "/tone/gain?RANGE": [{"MIN": -120, "MAX": 40}],
        "/delay/retune?RANGE": [{"VALS": ["fade", "glide"]}],
        "/tone/freq?UNIT": ["time.hz"],
        "/weft/status/state?VALUE": ["waiting"],
        "/weft/status/state?RANGE": [None],
        "/delay/delay/1?RANGE": [None],  # it reads as the name of the signal that drives it
        "/weft/preset/load?ACCESS": 2,
    }
    for query, wanted in answers.items():
        assert get(weft.http, query) == {query.split("?")[1]: wanted}
    info = get(weft.http, "/anywhere?HOST_INFO")
    assert info["OSC_PORT"] == weft.port and info["NAME"] == "weft" and info["EXTENSIONS"]["LISTEN"]
    statuses = {
        "/nothing": 404,
        "/ton": 404,
        "/tone/*": 404,
        "/gain/gain/3": 404,
        "/tone?VALUE": 204,
        "/tone?SIZE": 400,
        "/weft/panel/../../etc/passwd": 404,
        "/%ff%00": 404,
        "//": 404,
    }
    assert {path: request(weft.http, path).status for path in statuses} == statuses
    assert request(weft.http, "/", "POST").status == 405


def test_a_client_that_is_not_ours_reads_the_tree(serve):
    weft = serve()
    found = json.loads(run("node", ROOT / "tests/node/oscquery_client.js", weft.http).stdout)
    assert found["port"] == weft.port
    assert found["values"]["/gain/gain"] == [-6, -7] and found["values"]["/tone/shape"] == [
        "peaking"
    ]
