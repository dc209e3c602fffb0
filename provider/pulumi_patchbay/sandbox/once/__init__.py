"""Brightcove Once, simulated."""
