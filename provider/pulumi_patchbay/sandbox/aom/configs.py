"""The defaults and the rules of a `config`, beyond what its schema says."""

import re
from typing import Any

from pulumi_patchbay.sandbox.aom.account import OPTIONS, check_property, invalid
from pulumi_patchbay.sandbox.simulator import Json

_ENCRYPTION = {"enable": True, "externalLicenseServer": False}
_LIVE = {
    "dvrSec": 60,
    "archive": False,
    "archiveLengthSec": 60,
    "autoRestartOnEncoderSignal": False,
    "restartIfStoppedThresholdSec": 0,
    "invalidateOnRestart": False,
    "backwardCompatible": False,
    "authentication": {"enable": True},
}
_HLS = {
    "enable": True,
    "manifestVersion": "4",
    "noDiscontinuities": False,
    "encryption": _ENCRYPTION,
}
_SMOOTH = {"enable": True, "fragmentLengthSec": 4, "manifestVersion": "20"}
_HDS = {"enable": True, "fragmentLengthSec": 4, "manifestVersion": "1"}
_PRESET = {"presetConfig": {"useRegexSyntax": False}}

# The defaults of a nested block apply only if the block was sent.
DEFAULTS: dict[str, Json] = {
    "folder": {"cleanup": {"dvrSec": 60, **_PRESET}},
    "smooth": {
        **_LIVE,
        "smoothPlayout": _SMOOTH,
        "hlsPlayout": {**_HLS, "fragmentLengthSec": 8},
        "hdsPlayout": _HDS,
        "dashPlayout": {"enable": True, "minBufferTimeSec": 8, "mpdMinUpdatePeriodSec": 2},
    },
    "rtmp": {
        **_LIVE,
        "fragmentLengthSec": 8,
        "hlsPlayout": _HLS,
        "hdsPlayout": {"enable": True},
        "dashPlayout": {"enable": True, "minBufferTimeSec": 6},
    },
    "hls": {"cleanup": {"defaultMaxAgeSec": 60, **_PRESET}},
    "dcp": {
        "smoothPlayout": {**_SMOOTH, "fragmentLengthSec": 2, "encryption": {"enable": True}},
        "hlsPlayout": {
            "enable": True,
            "fragmentLengthSec": 8,
            "manifestVersion": "4",
            "encryption": _ENCRYPTION,
        },
        "hdsPlayout": _HDS,
        "dashPlayout": {"enable": True, "fragmentLengthSec": 4},
    },
}


def filled(sent: Json, defaults: Json) -> Json:
    config = dict(sent)
    for name, default in defaults.items():
        if not isinstance(default, dict):
            config.setdefault(name, default)
        elif name in sent:
            config[name] = filled(sent[name], default)
    return config


def is_enabled(block: Json | None) -> bool:
    return block is not None and block.get("enable", True)


def playouts(config: Json) -> dict[str, Json]:
    """The enabled playouts, by their media format."""
    found = {name: config.get(f"{name}Playout", {}) for name in ("smooth", "hls", "hds", "dash")}
    return {name: playout for name, playout in found.items() if playout.get("enable")}


def check_playouts(config: Json) -> None:
    enabled = playouts(config)
    if not enabled:
        raise invalid("config", "no playout is enabled")
    for name, playout in enabled.items():
        check_property(f"config.{name}Playout.cdnProperty", playout.get("cdnProperty"))
    encrypted = [name for name, each in enabled.items() if is_enabled(each.get("encryption"))]
    if encrypted and len(encrypted) < len(enabled):
        raise invalid("config", "one playout is encrypted and another is not")
    if hls := enabled.get("hls"):
        lowest = 3 if hls.get("fragmentLengthSec", 0) % 1 else 1
        if "hls" in encrypted:
            lowest = max(lowest, 2 if hls["encryption"]["encryptionType"] == "aes128" else 5)
        if int(hls["manifestVersion"]) < lowest:
            raise invalid("config.hlsPlayout.manifestVersion", f"must be {lowest} or more")


def check_cleanup(config: Json) -> None:
    preset = config.get("cleanup", {}).get("presetConfig", {})
    for rule in preset["rules"] if preset.get("useRegexSyntax") else ():
        for pattern in rule["matches"]:
            try:
                re.compile(pattern)
            except (re.error, OverflowError, RecursionError):
                raise invalid("config.cleanup", "a match is no regular expression") from None


def check_options(media_format: str, config: Json) -> None:
    known = {option["code"]: option for option in OPTIONS[media_format]}
    for index, option in enumerate(config.get("advancedOptions", ())):
        if option["code"] not in known:
            raise invalid(f"config.advancedOptions.{index}.code", "there is no such option")
        if option.get("value") is not None and not _fits(known[option["code"]], option["value"]):
            raise invalid(f"config.advancedOptions.{index}.value", "the option does not take it")


def _fits(option: Json, value: Any) -> bool:
    match option["dataType"]:
        case "number":
            return not isinstance(value, str) and option["minValue"] <= value <= option["maxValue"]
        case "boolean":
            return value in ("true", "false")
        case "list":
            return any(value == choice["key"] for choice in option["listOptions"])
        case _:
            is_matched = re.search(option["regex"]["pattern"], str(value), re.IGNORECASE)
            return bool(is_matched) and len(str(value)) <= option["maxLength"]
