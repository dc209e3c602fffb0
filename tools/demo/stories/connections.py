from pulumi_patchbay.sandbox.simulator import Json
from tools.demo.stories import Story


def meddle(state: Json) -> None:
    for circuit in state["connections"]["circuits"].values():
        if circuit["name"] == "Stadium uplink":
            for end in circuit["ends"]:
                end["vlans"].remove(12)
        elif circuit["name"] == "Studio to AWS":
            circuit["status"] = "disconnected"


STORY = Story(
    builds="a circuit between two sites, and one to AWS",
    mishap="takes a VLAN off the first circuit, and disconnects the second",
    meddle=meddle,
)
