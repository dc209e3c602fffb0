"""A live event with an open feed and an encrypted one, and on-demand packaging for its replays."""

import pulumi

from pulumi_patchbay import aom

# The fallbacks are for the sandbox. Set your own with `pulumi config set --secret NAME`.
config = pulumi.Config()
password = config.get_secret("encoderPassword") or "sandbox-only"
content_key = config.get_secret("contentKey") or "5a" * 16

folder = aom.Folder(
    "sports",
    server_group="NA-L-example1",
    media_format="smooth",
    name="sports",
    caching_property="live.example.com",
)

encoder = aom.IngestCredential("truck", password=password, description="The stadium's truck")

final = aom.PublishingPoint(
    "final",
    folder=folder.id,
    name="final",
    config={
        "dvr_sec": 600,
        "hls_playout": {"fragment_length_sec": 6},
        "dash_playout": {},
        "authentication": {"basic": {"username": encoder.id}},
    },
)

# AOM allows no other playout beside encrypted HLS, so that feed has a publishing point of its own.
premium = aom.PublishingPoint(
    "final-premium",
    folder=folder.id,
    name="final_premium",
    config={
        "hls_playout": {"encryption": {"encryption_type": "aes128", "key": content_key}},
        "authentication": {"basic": {"username": encoder.id}},
    },
)

aom.DcpService(
    "replays",
    name="replays",
    upstream="na-1-general-upstream",
    config={
        "hosts": ["vod.example.com"],
        "hls_playout": {},
        "dash_playout": {"profile": "urn:com:dashif:dash264"},
    },
)

pulumi.export("ingest", {"final": final.ingest_url, "premium": premium.ingest_url})
pulumi.export("encoder", {"username": encoder.username, "password": encoder.password})
pulumi.export(
    "playback", {"hls": final.hls_url, "dash": final.dash_url, "premium": premium.hls_url}
)
