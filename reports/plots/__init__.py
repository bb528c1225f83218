"""The figures. They draw what `reports.metrics` computed, at the width of a journal's text."""
