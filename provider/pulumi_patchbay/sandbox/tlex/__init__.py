"""Monotch TLEX, simulated."""
