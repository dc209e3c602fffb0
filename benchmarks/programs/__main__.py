"""The program of every scenario. WORKLOAD says what it declares, as JSON."""

import json
import os

import pulumi

workload = json.loads(os.environ["WORKLOAD"])
identifiers = [f"TLC{number:05}" for number in range(workload.get("tlcs", 0))]

if workload.get("folders"):
    from pulumi_patchbay import aom

    for number in range(workload["folders"]):
        name = f"folder{number}"
        aom.Folder(name, server_group="NA-L-example1", media_format="smooth", name=name)

if workload.get("circuits"):
    from pulumi_patchbay import connections

    for vlan in range(100, 100 + workload["circuits"]):
        connections.Evc(
            f"circuit{vlan}",
            bandwidth="100 Mbps",
            cos="Basic",
            end_point1={"uni": "10/KEFN/100001/TWCS", "vlans": [vlan]},
            end_point2={"uni": "20/KFFN/100002/TWCS", "vlans": [vlan]},
        )

if baseline := workload.get("baseline"):
    import baselines

    for identifier in identifiers:
        baselines.Tlc(getattr(baselines, baseline)(), identifier, {"identifier": identifier})
else:
    from pulumi_patchbay import tlex

    for identifier in identifiers:
        if workload.get("itf"):
            itf = pulumi.FileAsset(f"{identifier}.xml")
            details: tlex.VlogDetailsArgs = {"host": "vri.example.com", "port": 7070, "itf": itf}
            tlex.Tlc(identifier, identifier=identifier, type="VLOG", details=details)
        else:
            tlex.Tlc(identifier, identifier=identifier)
