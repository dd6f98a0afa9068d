"""What all scenarios share."""
