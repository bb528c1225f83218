"""Graphs: instances, files, generators and optima."""
