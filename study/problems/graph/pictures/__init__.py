"""The figure of `study show`."""
