"""Graphs under the names that users give them, with what is known of their optima."""
