"""Put your own program here. The pipelines name no vendor."""

import pulumi

from pulumi_patchbay import tlex

tlex.Tlc("junction-23", identifier="NLZH0023")

roadside = tlex.Authorization("roadside", role="TLC_SYSTEM", tlc_identifiers=["NLZH0023"])
token = tlex.AuthorizationToken("roadside", authorization=roadside.id)

pulumi.export("token", token.token)
