"""A circuit from a stadium to the studio, and one from the studio to AWS. Both are billed."""

import pulumi

from pulumi_patchbay import connections

# Pick a UNI by its site. Free bandwidth and VLANs move as you order, so never pick by those.
stadium = connections.get_uni(location_id="DNVRCOST")
studio = connections.get_uni(location_id="CHCGILTV")

# VLANs added to both ends are added in place. A new bandwidth needs allow_outage=True.
uplink = connections.Evc(
    "uplink",
    name="Stadium uplink",
    bandwidth="100 Mbps",
    cos="Dedicated",
    end_point1={"uni": stadium.id, "vlans": [11, 12]},
    end_point2={"uni": studio.id, "vlans": [11, 12]},
)

# The vendor picks the interconnect, its VLAN, the peer addresses and the BGP key.
playout = connections.Evc(
    "playout",
    name="Studio to AWS",
    bandwidth="1G",
    cos="Enhanced",
    end_point1={"uni": studio.id, "vlans": [200]},
    end_point2={
        "aws_connection_profile": {
            "aws_region_id": "us-east-1",
            "customer_aws_account": "012345678901",
            "customer_asn": 64512,
        }
    },
    opts=pulumi.ResourceOptions(custom_timeouts=pulumi.CustomTimeouts(create="45m")),
)

pulumi.export("uplink", uplink.id)
pulumi.export("peering", playout.peering2)
pulumi.export("bgp_key", playout.bgp_key2)
