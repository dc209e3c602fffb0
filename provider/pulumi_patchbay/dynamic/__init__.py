"""The adapter to Pulumi's dynamic provider host, and the only code that knows it."""
