"""From a campaign file to its plan, and the runner that takes every plan through the workers to the store."""
