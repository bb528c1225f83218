"""Matrix files, whose entries are edge weights. A zero is not an edge, even if it is stored."""
