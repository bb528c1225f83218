"""Campaigns: the file, the plan, the counted objective, execution and the store."""
