"""The analysis layer: runs and traces in, tables and figures out. Private: import from `study`."""

# The version of the whole project. It is kept here because reports print it and may not import `study`.
__version__ = "0.4.0"
