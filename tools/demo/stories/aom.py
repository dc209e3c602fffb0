from pulumi_patchbay.sandbox.simulator import Json
from tools.demo.stories import Story


def meddle(state: Json) -> None:
    for point in state["aom"]["pubPoints"].values():
        if encryption := point["config"]["hlsPlayout"].get("encryption"):
            encryption["key"] = "c3" * 16
        else:
            point["config"]["dvrSec"] = 120


STORY = Story(
    builds="a live event's two publishing points, their folder and credential, and a DCP service",
    mishap="shortens one feed's DVR window, and changes the other's encryption key",
    meddle=meddle,
)
