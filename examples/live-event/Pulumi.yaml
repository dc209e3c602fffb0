name: live-event
description: A circuit from the venue, an RTMP publishing point, and a destination that sends to it
runtime: python
