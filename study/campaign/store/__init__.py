"""The results of a campaign: one SQLite file in its folder."""
