"""What a problem is, and the sources that problems come from."""
