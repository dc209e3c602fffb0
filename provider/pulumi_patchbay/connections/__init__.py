"""Level 3 Dynamic Connections: Ethernet circuits between sites and to AWS."""

from pulumi_patchbay.connections.sdk import *  # noqa: F403
