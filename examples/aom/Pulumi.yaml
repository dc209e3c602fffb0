name: cup-final
description: A live event's origin, and on-demand packaging for its replays
runtime: python
