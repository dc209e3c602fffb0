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
    "ingest_credential_u_7758625_716a5d92": "u_7758625_716a5d92",
    "ingest_credential_u_7758625_cc00227f": "u_7758625_cc00227f",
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
    "catalog_news8": "f79d8856-3766-4661-8e35-566a991ca94d",
    "catalog_news11": "4c71879c-b423-40d1-9a00-6495f78c13ee",
    "catalog_sport11": "b4309ed7-893d-492a-b585-f2cc09ab9408",
    "ad_server_house9": "fb92ce68-bdbe-42f2-bbe5-258013222f2a",
    "application_web_player10": "685ae7ae-cfba-45a0-8f4d-717fcc08b9ac",
    "media_item_final11": "d6f5450c-32f6-4eb6-b4e4-91ad9b29a1b8",
    "publication_rule_6e55e4bf": "6e55e4bf-934d-4f94-98b1-8958d10f48e5",
    "publication_rule_93412027": "93412027-87ee-4df9-abb6-18a0826ee82b",
    "authorization_tlc_system": "0cb805f0-b1df-4163-98d6-a439d7fc7d4a",
    "authorization_tlc_system_2": "2ca18cb5-fbe8-483a-a481-b70adcf70256",
    "authorization_tlc_system_3": "537308a0-0df9-4646-8676-024c8b41507a",
    "authorization_tlc_system_4": "c2e43376-078f-4d69-9890-fcd4ae09cd71",
    "authorization_token_8bf89fcd": "8bf89fcd-aa60-48ea-b2df-c1ea5558e9aa",
    "authorization_token_be9d6814": "be9d6814-5839-40da-abc8-45bdf2abc526",
    "tlc_nlzh0023": "48b14031-e17a-4e4a-9a39-4ba929d9e48a",
    "tlc_nlzh0024": "c27463c3-6349-4a5c-a073-faaa9fb7ec7b",
    "destination_main17": "35c06000-98e8-4fde-8983-b1acebef5a5c",
    "destination_destination18": "2dae6e8e-809b-4c58-b35d-c527f3d55f9c",
    "destination_destination19": "da70c3fb-b38c-4963-b399-099ea7e331b6",
    "live_publication_cup_final": "623613d8-1931-45ff-9af5-0c13b256ec40",
    "vod_publication_cup_final": "09f90f58-c8d6-4238-93d5-1823d0a7e79d",
}


def imported(key: str) -> pulumi.ResourceOptions:
    return pulumi.ResourceOptions(import_=IMPORTS.get(key))


# Set each secret to what the vendor holds. Any other value counts as a change.
#   pulumi config set --secret ingest_credential_u_7758625_716a5d92_password
#   pulumi config set --secret ingest_credential_u_7758625_cc00227f_password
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
    "u-7758625-716a5d92",
    password=config.require_secret("ingest_credential_u_7758625_716a5d92_password"),
    opts=imported("ingest_credential_u_7758625_716a5d92"),
)

aom.IngestCredential(
    "u-7758625-cc00227f",
    password=config.require_secret("ingest_credential_u_7758625_cc00227f_password"),
    opts=imported("ingest_credential_u_7758625_cc00227f"),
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
    "6e55e4bf",
    start_date="2026-03-01T00:00:00Z",
    end_date="2096-03-01T00:00:00Z",
    country_rules=[
        {"country_code": "GB", "is_denied": False},
        {"country_code": "NO", "is_denied": False},
    ],
    opts=imported("publication_rule_6e55e4bf"),
)

once.PublicationRule(
    "93412027",
    start_date="2026-12-21T06:25:49Z",
    end_date="2036-12-21T06:25:49Z",
    opts=imported("publication_rule_93412027"),
)

authorization_tlc_system = tlex.Authorization(
    "tlc-system",
    role="TLC_SYSTEM",
    all_tlcs=True,
    opts=imported("authorization_tlc_system"),
)

authorization_tlc_system_2 = tlex.Authorization(
    "tlc-system-2",
    role="TLC_SYSTEM",
    all_tlcs=True,
    opts=imported("authorization_tlc_system_2"),
)

tlex.Authorization(
    "tlc-system-3",
    role="TLC_SYSTEM",
    all_tlcs=True,
    opts=imported("authorization_tlc_system_3"),
)

tlex.Authorization(
    "tlc-system-4",
    role="TLC_SYSTEM",
    tlc_identifiers=["nlzh0023", "nlzh0024"],
    opts=imported("authorization_tlc_system_4"),
)

tlex.AuthorizationToken(
    "8bf89fcd",
    authorization=authorization_tlc_system.id,
    opts=imported("authorization_token_8bf89fcd"),
)

tlex.AuthorizationToken(
    "be9d6814",
    authorization=authorization_tlc_system_2.id,
    opts=imported("authorization_token_be9d6814"),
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
        "fb_resource_id": "1661166413710",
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
        "fb_resource_id": "1133477321803",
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
