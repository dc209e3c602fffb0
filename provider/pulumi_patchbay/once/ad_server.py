"""A server that decides which ads play."""

from collections.abc import Container, Iterator

from pulumi_patchbay.core.kind import Kind, Observed
from pulumi_patchbay.core.models import Inputs
from pulumi_patchbay.core.values import UNKNOWN, Values
from pulumi_patchbay.once.client import OnceClient
from pulumi_patchbay.once.fields import InDomain, Text
from pulumi_patchbay.once.replies import AdServerReply


class AdServerInputs(Inputs):
    name: Text
    """The name by which it is found."""
    base_url: Text
    """The ad tag that Once requests. It may hold placeholders such as `{{p1}}`."""
    variables: dict[str, str] | None = None
    """More parameters for the request. A key such as `{{p1}} ip` puts `ip` at that placeholder,
    and a value such as `{{ipaddress}}` is filled in for each viewer."""


class AdServer(Kind[OnceClient, AdServerInputs, InDomain]):
    """An ad decisioning server. Deleting it deletes the ad slots that use it."""

    inputs = AdServerInputs
    outputs = InDomain
    natural_key = "name"

    def keys(self, desired: AdServerInputs) -> set[str]:
        return {f"the name {desired.name}"}

    def find(self, desired: AdServerInputs) -> list[Observed[InDomain]]:
        named = self.client.ad_servers.named(desired.name)
        return [found for reply in named if (found := self.read(reply.id, None))]

    def list_all(self) -> Iterator[Observed[InDomain]]:
        return self.list_except(())

    def list_except(self, ids: Container[str]) -> Iterator[Observed[InDomain]]:
        others = (id for id in self.client.ad_servers.all() if id not in ids)
        return (found for id in others if (found := self.read(id, None)))

    def read(self, id: str, known: Observed[InDomain] | None) -> Observed[InDomain] | None:
        reply = self.client.ad_servers.get(id)
        return self._observe(reply) if reply else None

    def create(self, desired: AdServerInputs) -> Observed[InDomain]:
        return self._observe(self.client.ad_servers.create(_body(desired)))

    def update(self, known: Observed[InDomain], desired: AdServerInputs) -> Observed[InDomain]:
        return self._observe(self.client.ad_servers.update(known.id, _body(desired)))

    def delete(self, known: Observed[InDomain]) -> None:
        self.client.ad_servers.delete(known.id)

    def _observe(self, reply: AdServerReply) -> Observed[InDomain]:
        variables = UNKNOWN if reply.variables is None else reply.variables or None
        inputs = {"name": reply.name, "base_url": reply.base_url, "variables": variables}
        return self.observed(reply.id, inputs, InDomain(domain_id=self.client.domain_id))


def _body(desired: AdServerInputs) -> Values:
    return {"name": desired.name, "baseUrl": desired.base_url, "variables": desired.variables or {}}
