"""The frozen suites: their definitions, the part that a user selects, and the stored runs of their rivals."""
