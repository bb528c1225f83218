"""Code that all text formats share: encodings, fields, numbers and rows of edges."""
