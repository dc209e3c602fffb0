from pulumi_patchbay.sandbox.simulator import Json
from tools.demo.stories import Story


def meddle(state: Json) -> None:
    state["aom"]["pubPoints"]["NA-L-example1/smooth/sports/final"]["config"]["dvrSec"] = 120
    state["aom"]["dcpServices"]["replays"]["config"]["dashPlayout"]["enable"] = False


STORY = Story(
    builds="a live event's two publishing points, their folder and credential, and a DCP service",
    mishap="shortens the DVR window, and turns off DASH for the replays",
    meddle=meddle,
)
