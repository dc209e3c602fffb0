"""The vendors' APIs, simulated on loopback. It is written from their guides, apart from the
provider, so that it cannot agree with the provider's mistakes.
"""

from pulumi_patchbay.sandbox.faults import Fault
from pulumi_patchbay.sandbox.server import Sandbox
from pulumi_patchbay.sandbox.store import SandboxError

__all__ = ["Fault", "Sandbox", "SandboxError"]
