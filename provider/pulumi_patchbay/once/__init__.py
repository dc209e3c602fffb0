"""Brightcove Once: video catalogs, ad insertion, and the rules for who may watch."""

from pulumi_patchbay.once.playback import playback_url as playback_url
from pulumi_patchbay.once.playback import playback_url_output as playback_url_output
from pulumi_patchbay.once.sdk import *  # noqa: F403
