"""What every vendor shares. Nothing here knows Pulumi or a particular vendor."""
