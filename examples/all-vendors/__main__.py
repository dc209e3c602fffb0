"""A few resources from each of the five vendors, in one stack."""

import pulumi

from pulumi_patchbay import aom, connections, once, tlex, vualto

folder = aom.Folder("sports", server_group="NA-L-example1", media_format="smooth", name="sports")
final = aom.PublishingPoint(
    "final", folder=folder.id, name="final", config={"dvr_sec": 600, "hls_playout": {}}
)
aom.DcpService(
    "vod",
    name="vod",
    upstream="na-1-general-upstream",
    config={"hosts": ["vod.example.com"], "hls_playout": {}},
)

connections.Evc(
    "uplink",
    name="Stadium uplink",
    bandwidth="100 Mbps",
    cos="Basic",
    end_point1={"uni": "10/KEFN/100001/TWCS", "vlans": [11]},
    end_point2={"uni": "20/KFFN/100002/TWCS", "vlans": [11]},
)

once.Catalog("news", name="News", renditions=["sd1200", "hd3000"])
once.Application("web", name="Web player")
vualto.Destination("partner", name="Partner", target="Custom")

tlex.Tlc("junction-23", identifier="NLZH0023")
tlex.Tlc(
    "junction-24",
    identifier="NLZH0024",
    type="VLOG",
    details={"host": "vri.example.com", "port": 7070, "itf": pulumi.FileAsset("junction-24.xml")},
)
role = tlex.Authorization("roadside", role="TLC_SYSTEM", tlc_identifiers=["NLZH0023"])
token = tlex.AuthorizationToken("roadside", authorization=role.id)

pulumi.export("ingest", final.ingest_links)
pulumi.export("token", token.token)
