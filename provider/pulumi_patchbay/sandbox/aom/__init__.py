"""Level 3 AOM, simulated."""
