"""Level 3 Dynamic Connections, simulated."""
