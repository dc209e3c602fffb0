"""A Pulumi provider for live video, circuit and roadside vendor APIs.

Import a vendor by name, as in `from pulumi_patchbay import tlex`.
"""
