"""Edge lists and adjacency matrices as text or CSV, whose layout is inferred from their rows."""
