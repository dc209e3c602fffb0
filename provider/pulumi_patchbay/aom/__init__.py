"""Level 3 AOM: live origins, their ingest credentials and clips, and on-demand packaging."""

from pulumi_patchbay.aom.sdk import *  # noqa: F403
