"""Recognise the format of a file that does not name it, including formats that are not supported."""
