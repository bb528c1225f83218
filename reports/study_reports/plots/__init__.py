"""The figures, which draw what `study_reports.metrics` computed, at any width."""
