from pulumi_patchbay.sandbox.simulator import Json
from tools.demo.stories import Story


def meddle(state: Json) -> None:
    for each in state["vualto"]["properties"].values():
        each["value"] = "worldwide"
    for publication in state["vualto"]["live"].values():
        publication["details"]["cstm_description"] = "Test, do not use"


STORY = Story(
    builds="a relay to a partner, and a YouTube destination that a person must sign in to",
    mishap="widens the partner's territory, and rewrites the relay's description",
    meddle=meddle,
)
