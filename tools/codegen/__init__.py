"""Writes the typed classes, the input schemas and the reference from the declarations."""

import os

os.environ["PATCHBAY_DOCUMENTING"] = "1"  # Before any model is defined.
