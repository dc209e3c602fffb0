"""Writes the typed classes, the input schemas and the reference from the declarations."""
