"""What existed at the vendors when `patchbay export` wrote this program."""

import pulumi
from pulumi_patchbay import aom, connections, once, tlex, vualto

# The first `pulumi up` adopts these objects. After it, empty this table.
IMPORTS: dict[str, str] = {
    "folder_final4": "NA-L-example1/smooth/final4",
    "folder_news1": "NA-L-example1/smooth/news1",
    "folder_semi4": "NA-L-example1/smooth/semi4",
    "folder_sports0": "NA-L-example1/smooth/sports0",
    "folder_sports1": "EU-L-example2/smooth/sports1",
    "folder_sports1_2": "NA-L-example1/smooth/sports1",
    "ingest_credential_u_2980630_bfaa07fd": "u_2980630_bfaa07fd",
    "ingest_credential_u_2980630_e8a15f62": "u_2980630_e8a15f62",
    "publishing_point_final1": "NA-L-example1/smooth/sports1/final1",
    "publishing_point_final4": "NA-L-example1/smooth/final4/final4",
    "publishing_point_semi4": "NA-L-example1/smooth/semi4/semi4",
    "clip_goal4": "NA-L-example1/smooth/final4/final4/primary/goal4",
    "dcp_service_vod3": "vod3",
    "evc_uplink5": "VLXX/D00003/LVLC",
    "ce_vlan_vlxx_500001_lvlc_40": "VLXX/500001/LVLC:40",
    "ce_vlan_vlxx_500001_lvlc_900": "VLXX/500001/LVLC:900",
    "ce_vlan_vlxx_500002_lvlc_901": "VLXX/500002/LVLC:901",
    "aws_connection_700000000000000001": "700000000000000001",
    "catalog_news8": "e5662a30-dd96-4cdc-969f-770c20257252",
    "catalog_news11": "30811e88-75aa-4bcb-b1ae-9bd46d44f62f",
    "catalog_sport11": "70b925a6-b7cc-47fb-a7d1-22f5eb80b5c2",
    "ad_server_house9": "4b0877f9-d900-409b-9711-f63896c3765f",
    "application_web_player10": "4d52c97c-15cd-4883-a02c-13a1dbf94c5a",
    "media_item_final11": "90a26558-e69a-46c4-b772-072951399fec",
    "publication_rule_4ce2fda1": "4ce2fda1-c81e-4eb3-ae6b-78009efe6da8",
    "publication_rule_e696c259": "e696c259-6d7d-4098-be95-4b9c8ce9c6a8",
    "authorization_tlc_system": "3706c5b2-9b07-44e6-ae95-3528229a1c8a",
    "authorization_tlc_system_2": "59f80c88-2429-44c7-8aa1-7c3ae56290fb",
    "authorization_tlc_system_3": "81b379f0-e122-4aa7-8133-ef0274ec3246",
    "authorization_tlc_system_4": "cacd57a5-e925-4042-8328-27c9e71771cc",
    "authorization_token_27aa0a00": "27aa0a00-54ed-4cb8-b730-b3d6831ce13e",
    "authorization_token_85a04efe": "85a04efe-4e65-41c7-b943-45d57b3258f9",
    "tlc_nlzh0023": "ad4c38bf-93ab-4ba1-8baa-73dfde13c356",
    "tlc_nlzh0024": "5a23e32b-5815-4866-80fe-a798bdeb5328",
    "destination_main17": "650c60a7-7340-40e7-a0f4-9502b64f45b3",
    "destination_destination18": "0d6170ed-15bc-477f-b881-779f999e3070",
    "destination_destination19": "cc362cc0-ea72-4598-a103-c2da0085e9b6",
    "live_publication_cup_final": "704b9085-36cb-42be-b373-c4e5b37c598e",
    "vod_publication_cup_final": "f3fbd6ef-e892-4d4c-881f-e9f6d91d04fe",
}


def imported(key: str) -> pulumi.ResourceOptions:
    return pulumi.ResourceOptions(import_=IMPORTS.get(key))


# Set each secret to what the vendor holds. Any other value counts as a change.
#   pulumi config set --secret ingest_credential_u_2980630_bfaa07fd_password
#   pulumi config set --secret ingest_credential_u_2980630_e8a15f62_password
#   pulumi config set --secret aws_connection_700000000000000001_bgp_authentication_key
#   pulumi config set --secret destination_main17_config_cstm_stream_name
config = pulumi.Config()

folder_final4 = aom.Folder(
    "final4",
    server_group="NA-L-example1",
    media_format="smooth",
    name="final4",
    opts=imported("folder_final4"),
)

aom.Folder(
    "news1",
    server_group="NA-L-example1",
    media_format="smooth",
    name="news1",
    opts=imported("folder_news1"),
)

folder_semi4 = aom.Folder(
    "semi4",
    server_group="NA-L-example1",
    media_format="smooth",
    name="semi4",
    opts=imported("folder_semi4"),
)

aom.Folder(
    "sports0",
    server_group="NA-L-example1",
    media_format="smooth",
    name="sports0",
    opts=imported("folder_sports0"),
)

aom.Folder(
    "sports1",
    server_group="EU-L-example2",
    media_format="smooth",
    name="sports1",
    opts=imported("folder_sports1"),
)

folder_sports1_2 = aom.Folder(
    "sports1-2",
    server_group="NA-L-example1",
    media_format="smooth",
    name="sports1",
    opts=imported("folder_sports1_2"),
)

aom.IngestCredential(
    "u-2980630-bfaa07fd",
    password=config.require_secret("ingest_credential_u_2980630_bfaa07fd_password"),
    opts=imported("ingest_credential_u_2980630_bfaa07fd"),
)

aom.IngestCredential(
    "u-2980630-e8a15f62",
    password=config.require_secret("ingest_credential_u_2980630_e8a15f62_password"),
    opts=imported("ingest_credential_u_2980630_e8a15f62"),
)

aom.PublishingPoint(
    "final1",
    folder=folder_sports1_2.id,
    name="final1",
    config={"dvr_sec": 600, "hls_playout": {}},
    opts=imported("publishing_point_final1"),
)

publishing_point_final4 = aom.PublishingPoint(
    "final4",
    folder=folder_final4.id,
    name="final4",
    config={"archive": True, "hls_playout": {}},
    opts=imported("publishing_point_final4"),
)

aom.PublishingPoint(
    "semi4",
    folder=folder_semi4.id,
    name="semi4",
    config={"archive": True, "hls_playout": {}},
    opts=imported("publishing_point_semi4"),
)

aom.Clip(
    "goal4",
    publishing_point=publishing_point_final4.id,
    location="primary",
    name="goal4",
    clip_type="liveEvent",
    live_start_time="2099-05-01T18:00:00Z",
    live_end_time="2099-05-01T18:05:00Z",
    archive_config={"priority": "medium", "transform": "mp4"},
    selected_tracks=[
        {"name": "audio", "system_bitrate_bps": 96000},
        {"name": "video", "system_bitrate_bps": 3200000},
        {"name": "video", "system_bitrate_bps": 900000},
    ],
    opts=imported("clip_goal4"),
)

aom.DcpService(
    "vod3",
    name="vod3",
    upstream="na-1-general-upstream",
    config={"hosts": ["vod.example.com", "vod.example.org"], "hls_playout": {}},
    opts=imported("dcp_service_vod3"),
)

connections.Evc(
    "uplink5",
    name="Uplink5",
    bandwidth=100000000,
    cos="Basic",
    end_point1={"uni": "10/KEFN/100001/TWCS", "vlans": [11]},
    end_point2={"uni": "20/KFFN/100002/TWCS", "vlans": [11]},
    opts=imported("evc_uplink5"),
)

connections.CeVlan(
    "vlxx-500001-lvlc-40",
    evc_service_id="VLXX/500001/LVLC",
    vlan=40,
    opts=imported("ce_vlan_vlxx_500001_lvlc_40"),
)

connections.CeVlan(
    "vlxx-500001-lvlc-900",
    evc_service_id="VLXX/500001/LVLC",
    vlan=900,
    opts=imported("ce_vlan_vlxx_500001_lvlc_900"),
)

connections.CeVlan(
    "vlxx-500002-lvlc-901",
    evc_service_id="VLXX/500002/LVLC",
    vlan=901,
    opts=imported("ce_vlan_vlxx_500002_lvlc_901"),
)

connections.AwsConnection(
    "700000000000000001",
    customer_aws_account="012345678901",
    customer_asn=64512,
    customer_bgp_peer_address="169.254.1.2/30",
    aws_bgp_peer_address="169.254.1.1/30",
    bgp_authentication_key=config.require_secret(
        "aws_connection_700000000000000001_bgp_authentication_key",
    ),
    evc_service_id="VLXX/500002/LVLC",
    uni="70/KGFN/200001/TWCS",
    vlan=901,
    opts=imported("aws_connection_700000000000000001"),
)

once.Catalog("news8", name="News8", opts=imported("catalog_news8"))

catalog_news11 = once.Catalog("news11", name="news11", opts=imported("catalog_news11"))

once.Catalog("sport11", name="sport11", opts=imported("catalog_sport11"))

once.AdServer(
    "house9",
    name="House9",
    base_url="https://ads.example.com?{{p1}}",
    variables={"{{p1}} ipAddress": "{{ipaddress}}", "site_name": "news"},
    opts=imported("ad_server_house9"),
)

once.Application(
    "web-player10",
    name="Web player10",
    opts=imported("application_web_player10"),
)

once.MediaItem(
    "final11",
    catalog_id=catalog_news11.id,
    foreign_key="final11",
    title="final11",
    opts=imported("media_item_final11"),
)

once.PublicationRule(
    "4ce2fda1",
    start_date="2026-12-21T05:52:36Z",
    end_date="2036-12-21T05:52:36Z",
    opts=imported("publication_rule_4ce2fda1"),
)

once.PublicationRule(
    "e696c259",
    start_date="2026-03-01T00:00:00Z",
    end_date="2096-03-01T00:00:00Z",
    country_rules=[
        {"country_code": "GB", "is_denied": False},
        {"country_code": "NO", "is_denied": False},
    ],
    opts=imported("publication_rule_e696c259"),
)

authorization_tlc_system = tlex.Authorization(
    "tlc-system",
    role="TLC_SYSTEM",
    all_tlcs=True,
    opts=imported("authorization_tlc_system"),
)

tlex.Authorization(
    "tlc-system-2",
    role="TLC_SYSTEM",
    tlc_identifiers=["nlzh0023", "nlzh0024"],
    opts=imported("authorization_tlc_system_2"),
)

authorization_tlc_system_3 = tlex.Authorization(
    "tlc-system-3",
    role="TLC_SYSTEM",
    all_tlcs=True,
    opts=imported("authorization_tlc_system_3"),
)

tlex.Authorization(
    "tlc-system-4",
    role="TLC_SYSTEM",
    all_tlcs=True,
    opts=imported("authorization_tlc_system_4"),
)

tlex.AuthorizationToken(
    "27aa0a00",
    authorization=authorization_tlc_system_3.id,
    opts=imported("authorization_token_27aa0a00"),
)

tlex.AuthorizationToken(
    "85a04efe",
    authorization=authorization_tlc_system.id,
    opts=imported("authorization_token_85a04efe"),
)

tlex.Tlc("nlzh0023", identifier="NLZH0023", opts=imported("tlc_nlzh0023"))

tlex.Tlc(
    "nlzh0024",
    identifier="NLZH0024",
    type="VLOG",
    details={
        "host": "vri.example.com",
        "port": 7070,
        "itf": pulumi.FileAsset("tlc_nlzh0024_details_itf.xml"),
    },
    opts=imported("tlc_nlzh0024"),
)

vualto.Destination(
    "main17",
    name="Main17",
    target="Custom",
    config={
        "cstm_stream_url": "rtmp://in.example.com/live",
        "cstm_stream_name": config.require_secret(
            "destination_main17_config_cstm_stream_name",
        ),
    },
    properties={
        "rights": {"region": "EU", "until": "2028"},
        "desk": {"owner": "sport"},
    },
    opts=imported("destination_main17"),
)

destination_destination18 = vualto.Destination(
    "destination18",
    name="destination18",
    target="Facebook",
    config={
        "fb_resource_id": "1402770271279",
        "fb_encoder_brand": "Acme",
        "fb_encoder_model": "E4",
        "fb_encoder_version": "2.1",
    },
    opts=imported("destination_destination18"),
)

destination_destination19 = vualto.Destination(
    "destination19",
    name="destination19",
    target="Facebook",
    config={
        "fb_resource_id": "1295062710452",
        "fb_encoder_brand": "Acme",
        "fb_encoder_model": "E4",
        "fb_encoder_version": "2.1",
    },
    opts=imported("destination_destination19"),
)

vualto.LivePublication(
    "cup-final",
    destination_id=destination_destination18.id,
    content_id="cup-final",
    target="Facebook",
    details={"fb_title": "Cup final", "fb_save_vod": True},
    opts=imported("live_publication_cup_final"),
)

vualto.VodPublication(
    "cup-final",
    destination_id=destination_destination19.id,
    content_id="cup-final",
    target="Facebook",
    details={
        "fb_title": "Highlights",
        "fb_description": "All the goals",
        "fb_no_story": False,
        "fb_embeddable": True,
    },
    opts=imported("vod_publication_cup_final"),
)
