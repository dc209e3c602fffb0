name: syndication
description: A match relayed to a partner's RTMP server, and a YouTube channel to publish on
runtime: python
