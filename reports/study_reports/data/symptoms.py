"""The sentences by which a run's message records a symptom, for `metrics/diagnosis.py` to find.

Stores hold these sentences, so they must not change.
"""

#: Follows the number of such points.
OUTSIDE = "points were outside the box or not numbers."
SYMPTOMS = {
    "generator": "The solver is a generator, and was not iterated.",
    "repeats": "Every restart repeated the first call.",
    "unevaluated": "The solver returned a point that it never evaluated, and that beats its best value.",
    "maximises": "The solver moved towards larger values.",
}
