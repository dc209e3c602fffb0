"""VUALTO's declaration."""

from pulumi_patchbay.core.vendor import Vendor
from pulumi_patchbay.vualto import lookups
from pulumi_patchbay.vualto.client import VualtoClient, VualtoSettings
from pulumi_patchbay.vualto.destination import Destination
from pulumi_patchbay.vualto.live_publication import LivePublication
from pulumi_patchbay.vualto.vod_publication import VodPublication

VENDOR = Vendor(
    name="vualto",
    settings=VualtoSettings,
    client=VualtoClient,
    kinds=(Destination, LivePublication, VodPublication),
    lookups=(
        lookups.get_destinations,
        lookups.get_metadata,
        lookups.get_live_publications,
        lookups.get_vod_publications,
        lookups.get_live_statistics,
    ),
)
