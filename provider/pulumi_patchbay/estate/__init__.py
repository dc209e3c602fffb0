"""What the commands share: the Pulumi CLI, the settings in force, the objects at the vendors."""
