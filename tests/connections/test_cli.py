"""Circuits on the real CLI."""

from tests.connections.cases import GONE, PAIRINGS
from tests.connections.support import orders
from tools.demo.stories.connections import meddle

UPLINK = """
connections.Evc("uplink", name="Stadium uplink", bandwidth="100 Mbps", cos="Basic",
                end_point1={"uni": "10/KEFN/100001/TWCS", "vlans": [11]},
                end_point2={"uni": "20/KFFN/100002/TWCS", "vlans": [11]})
"""


def live(vendor):
    circuits = vendor["circuits"].items()
    return {id for id, c in circuits if c["source"] == "dynamic" and c["status"] not in GONE}


def held(project):
    return {resource["id"] for resource in project.resources().values()}


def test_the_example_lives_its_whole_life(project, sandbox, vendor):
    project.copy_example("connections")
    shown = project.preview()
    assert sandbox.writes == []
    shown += project.up()
    assert "waiting for request" in shown
    outputs = project.outputs()
    (cloud,) = vendor["clouds"].values()
    assert outputs["bgp_key"] == cloud["profile"]["bgpAuthenticationKey"]
    assert outputs["peering"]["vlan"] == cloud["vlan"]

    meddle(sandbox.state)
    shown += project.refresh()
    assert "vlans" in shown
    shown += project.up()
    assert len(vendor["clouds"]) == len(live(vendor)) == 2
    assert held(project) == live(vendor)
    project.assert_settled()
    for cloud in vendor["clouds"].values():
        assert (
            cloud["profile"]["bgpAuthenticationKey"] not in shown + project.state_file.read_text()
        )
    project.destroy()
    assert live(vendor) == set()


def test_a_new_bandwidth_is_an_outage(project, vendor):
    project.write(UPLINK, "connections")
    project.up()
    old = live(vendor)
    project.write(UPLINK.replace('"100 Mbps"', '"1G"'), "connections")
    assert "This change is an outage" in project.preview(fails=True)
    project.write(UPLINK.replace('"100 Mbps"', '"1G", allow_outage=True'), "connections")
    assert "is disconnected first" in project.up()
    assert held(project) == live(vendor) != old


def test_no_pairing_is_ordered_twice_after_kill_9(project, sandbox, vendor, tmp_path, until):
    inputs = {case.__name__: case(sandbox, tmp_path).inputs() for case in PAIRINGS}
    project.write(f"for name, i in {inputs}.items(): connections.Evc(name, **i)", "connections")
    vendor["switches"]["hold"] = True
    process = project.start("pulumi", "up", "--yes", "--skip-preview")
    try:
        until(lambda: len(live(vendor)) == 3)
    finally:
        shown = project.kill(process)

    project.pulumi("cancel", "--yes")  # The killed run left its lock on the stack.
    refusal = project.up("--continue-on-error", fails=True)
    assert all(f"taken at Level 3 by {id}" in refusal for id in live(vendor)), refusal
    assert "PATCHBAY_ADOPT=true" in refusal
    vendor["switches"]["hold"] = False
    project.env["PATCHBAY_ADOPT"] = "true"
    shown += refusal + project.up()
    assert held(project) == live(vendor)
    assert len(orders(sandbox)) == 3
    for cloud in vendor["clouds"].values():
        assert (
            cloud["profile"]["bgpAuthenticationKey"] not in shown + project.state_file.read_text()
        )
