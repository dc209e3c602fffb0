"""VUALTO's Media Syndication API, simulated."""
