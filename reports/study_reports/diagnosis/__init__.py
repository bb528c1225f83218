"""Find in the runs what makes a result misleading, and say it in sentences."""
