"""How Once shows its objects."""

from urllib.parse import urlencode

from pulumi_patchbay.sandbox.once.domain import COUNTS, Domain
from pulumi_patchbay.sandbox.simulator import Call, Json, Rejection

_NAMED = ("id", "name", "domainId")
_ITEM = ("id", "catalogId", "domainId", "foreignKey", "title", "draftVersion", "publishedVersion")
_PAGE_SIZE = 20

IN_LIST = {
    "catalogs": _NAMED,
    "applications": _NAMED,
    "adServers": (*_NAMED, "baseUrl"),
    "mediaItems": (*_ITEM, "isAd"),
}


def pick(held: Json, *names: str) -> Json:
    return {name: held[name] for name in names}


def as_page(domain: Domain, call: Call, collection: str, found: list[Json]) -> Json:
    try:
        number, size = int(call.query.get("page", 0)), int(call.query.get("pageSize", _PAGE_SIZE))
    except ValueError:
        raise Rejection(400, "page and pageSize must be whole numbers") from None
    if number < 0 or not 1 <= size <= 100:
        raise Rejection(400, "page starts at 0, and pageSize is from 1 to 100")
    size = min(size, domain.state["switches"]["largestPage"])
    part = call.query.get("name", "").casefold()
    found = [each for each in found if part in each.get("name", "").casefold()]
    if call.query.get("sortField") != "createdate":
        found.sort(key=lambda each: -each.get("updated", 0))

    def link(to: int) -> str:
        return f"{call.base_url}{call.path}?{urlencode({**call.query, 'page': to})}"

    end = (number + 1) * size
    return {
        "results": [pick(each, *IN_LIST[collection]) for each in found[end - size : end]],
        "prev": link(number - 1) if number else None,
        "next": link(number + 1) if end < len(found) else None,
        "totalResults": len(found),
    }


def as_details(domain: Domain, collection: str, held: Json, *, written: bool = False) -> Json:
    """One object. With `terseReplies`, a read shows no more than the first edition's did."""
    is_full = written or not domain.state["switches"]["terseReplies"]
    shown = pick(held, *IN_LIST[collection])
    if collection == "adServers" and is_full:
        shown |= pick(held, "variables")
    if collection == "applications":
        shown |= pick(held, *COUNTS) if is_full else {}
        shown |= {} if written else {"adConfig": as_ad_config(domain, held)}
    return shown


def as_ad_config(domain: Domain, application: Json) -> Json:
    servers = domain.state["adServers"]
    return {
        name: slot | {"adServerName": servers[slot["adServerId"]]["name"]}
        for name, slot in application["adConfig"].items()
        if slot["adServerId"] in servers
    }


def as_rendition(rendition: Json) -> Json:
    return {name: value for name, value in rendition.items() if name != "default"}


def as_rule(rule: Json) -> Json:
    return pick(rule, "id", "startDate", "endDate", "clientFilters", "countryRules")


def as_item(domain: Domain, item: Json) -> Json:
    rules = [rule["id"] for rule in domain.all("publicationRules", parent=item["id"])]
    shown = pick(item, *_ITEM, "keywords", "timedText", "cuePoints", "metadata")
    return shown | {"publicationRules": rules}


def as_status(job: Json) -> Json:
    steps = {"ingest": {"status": "PENDING"}} | job["steps"]
    steps = {name: {"name": name} | step for name, step in steps.items()}
    steps["ingest"]["input"] = job["body"] | pick(job, "domainId", "catalogId")
    status = {"status": job["status"], "startTime": _milliseconds(job["startedAt"]), "steps": steps}
    if job["status"] not in ("PENDING", "PROCESSING"):
        status["completeTime"] = _milliseconds(job["endsAt"])
    return status


def as_request(call: Call, job: Json) -> Json:
    href = f"{call.base_url}{call.path}/{job['id']}"
    return {"requestId": job["id"], "startTime": _milliseconds(job["startedAt"]), "href": href}


def _milliseconds(seconds: float) -> int:
    return int(seconds * 1000)
