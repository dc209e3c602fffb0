"""AOM's declaration."""

from pulumi_patchbay.aom import lookups
from pulumi_patchbay.aom.client import AomClient, AomSettings
from pulumi_patchbay.aom.clip import Clip
from pulumi_patchbay.aom.dcp_service import DcpService
from pulumi_patchbay.aom.folder import Folder
from pulumi_patchbay.aom.ingest_credential import IngestCredential
from pulumi_patchbay.aom.publishing_point import PublishingPoint
from pulumi_patchbay.core.vendor import Vendor

VENDOR = Vendor(
    name="aom",
    settings=AomSettings,
    client=AomClient,
    kinds=(Folder, IngestCredential, PublishingPoint, Clip, DcpService),
    lookups=(
        lookups.get_regions,
        lookups.get_server_groups,
        lookups.get_dcp_upstreams,
        lookups.get_osp_locations,
        lookups.get_advanced_options,
        lookups.get_streams,
        lookups.get_archives,
    ),
)
