from pulumi_patchbay.sandbox.simulator import Json
from tools.demo.stories import Story


def meddle(state: Json) -> None:
    for tlc in state["tlex"]["tlcs"].values():
        if tlc["type"] == "VLOG":
            tlc["details"]["port"] = 9090
    for authorization in state["tlex"]["authorizations"].values():
        authorization.pop("tlcIdentifiers", None)


STORY = Story(
    builds="two traffic light controllers, an authorization and its token",
    mishap="changes a controller's port, and opens the authorization to every controller",
    meddle=meddle,
)
