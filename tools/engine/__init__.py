"""Gets a Pulumi CLI for the tests and the demo."""
