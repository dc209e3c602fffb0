"""The two providers that ours is measured against. Both register one TLC for each resource."""

import os
from typing import Any

from pulumi import dynamic


class Nothing(dynamic.ResourceProvider):
    """Does no work at all, so its time is the engine's floor."""

    serialize_as_secret_always = False

    def create(self, props: dict[str, Any]) -> dynamic.CreateResult:
        return dynamic.CreateResult(props["identifier"], props)


class Plain(dynamic.ResourceProvider):
    """As Pulumi's documentation teaches: one request a call, on the host's four threads."""

    def create(self, props: dict[str, Any]) -> dynamic.CreateResult:
        made = _call("POST", "/tlcs", {"identifier": props["identifier"]})
        return dynamic.CreateResult(made["uuid"], props | made)

    def read(self, id_: str, props: dict[str, Any]) -> dynamic.ReadResult:
        return dynamic.ReadResult(id_, props | _call("GET", f"/tlcs/{id_}"))


def _call(method: str, path: str, body: Any = None) -> Any:
    import httpx  # Here, so that the floor does not pay for loading it.

    url, token = os.environ["PATCHBAY_TLEX_URL"], os.environ["PATCHBAY_TLEX_TOKEN"]
    headers = {"X-Authorization": token}
    # The sandbox has no TLS, and loading the CAs for each call would only slow this baseline.
    reply = httpx.request(
        method, url + path, json=body, headers=headers, verify=False, trust_env=False
    )
    return reply.raise_for_status().json()


class Tlc(dynamic.Resource, module="baseline", name="Tlc"):
    pass
