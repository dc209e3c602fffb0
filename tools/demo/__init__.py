"""The demo. Each example with a story has a module of its name under `stories/`."""
