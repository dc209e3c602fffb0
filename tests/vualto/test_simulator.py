"""The simulator's rules and routes that the provider never leans on."""

import json

import httpx
import pytest

from tests.vualto.cases import CustomLive, FacebookLive, FacebookVod, TwitterDestination


@pytest.fixture
def api(sandbox):
    env = sandbox.env
    headers = {"Client": env["PATCHBAY_VUALTO_CLIENT"], "API-KEY": env["PATCHBAY_VUALTO_API_KEY"]}
    url = env["PATCHBAY_VUALTO_URL"]
    with httpx.Client(base_url=url, headers=headers, trust_env=False, verify=False) as client:
        yield client


def test_the_prefix_and_a_matching_key_are_required(api, sandbox):
    assert api.get("/destination/").json() == []
    assert api.get(f"{sandbox.url}/vualto/destination").status_code == 404
    other = {"Client": sandbox.env["PATCHBAY_VUALTO_EU_CLIENT"]}
    assert api.get("/destination", headers=other).status_code == 401


@pytest.mark.parametrize("case", [FacebookLive], indirect=True)
def test_a_put_without_the_token_signs_the_account_out(api, case):
    case.create()
    body = {"name": "x", "target": "Facebook", "configJson": "{}", "active": True}
    api.put(f"/destination/{case.stack['destination'].id}", json=body).raise_for_status()
    assert api.get("/livepublications").json()["results"][0]["publicationState"] == 4


@pytest.mark.parametrize("case", [FacebookVod], indirect=True)
@pytest.mark.parametrize(
    ("content", "details", "complaint"),
    [
        ("new", {"fb_title": "a"}, "'fb_description' is a required property"),
        ("new", {"fb_title": "a", "fb_description": "b", "fb_name": "c"}, "'fb_name' was unexp"),
        ("cup-final", {"fb_title": "a", "fb_description": "b"}, "already has a publication"),
    ],
)
def test_a_bad_publication_is_refused(api, case, content, details, complaint):
    case.create()
    item = {"contentId": content, "destinationId": case.stack["destination"].id}
    body = {"publications": [item | {"publicationJson": json.dumps(details)}]}
    reply = api.post("/vodpublications", json=body)
    assert reply.status_code == 400
    assert complaint in reply.text


@pytest.mark.parametrize("case", [FacebookLive], indirect=True)
def test_an_operators_moves_change_the_outputs_alone(api, case):
    query = {"id": case.create(), "destinationId": case.stack["destination"].id}
    ingestion = case.stack["subject"]["ingestion"]
    moves = {
        "start": "InProgress",
        "unpublish": "InProgress",
        "publish": "InProgress",
        "stop": "Completed",
        "recreate": "Scheduled",
    }
    for move, state in moves.items():
        api.put(f"/livepublications/{move}/", params=query).raise_for_status()
        assert case.stack.refresh() == {}
        assert case.stack["subject"]["state"] == state
    assert case.stack["subject"]["ingestion"] != ingestion


@pytest.mark.parametrize("case", [CustomLive], indirect=True)
def test_publications_by_transaction_and_by_content(api, case):
    id = case.create()
    query = {"contentId": "cup-final", "destinationId": case.stack["destination"].id}
    found = api.get("/livepublications/contentId/", params=query).json()
    assert found["id"] == id
    assert api.get(f"/livepublications/transactionId/{found['transactionId']}").json() == [found]
    api.delete("/livepublications/all/cup-final").raise_for_status()
    assert api.get("/livepublications/contentId/", params=query).status_code == 404


@pytest.mark.parametrize("case", [TwitterDestination], indirect=True)
def test_the_cache_lasts_until_it_is_deleted(api, case):
    id = case.create()
    for cache in ("/destination/cache", "/livepublications/cache/"):
        before = api.get(f"/destination/{id}").json()["name"]
        case.held(id)["name"] = cache
        assert api.get(f"/destination/{id}").json()["name"] == before
        api.delete(cache).raise_for_status()
        assert api.get(f"/destination/{id}").json()["name"] == cache


@pytest.mark.parametrize("case", [TwitterDestination], indirect=True)
def test_properties_by_category_and_key(api, case):
    id = case.create({"properties": {"a": {"x": "1", "y": "2"}, "b": {"x": "3"}}})
    path, query = f"/destinationproperty/{id}", {"Category": "b", "Key": "x"}
    found = api.get(path, params=query).json()
    assert api.get(f"/destinationproperty/id/{found['id']}").json()["value"] == "3"
    api.delete(path, params=query).raise_for_status()
    api.delete(f"/destinationproperty/all/{id}", params={"Value": "2"}).raise_for_status()
    assert [each["value"] for each in api.get(f"/destinationproperty/all/{id}").json()] == ["1"]
