"""What earlier releases offered."""
