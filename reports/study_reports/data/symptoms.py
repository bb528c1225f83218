"""The symptoms of common mistakes that a run can show, each with the sentence in the run's message."""

SYMPTOMS = {
    "unit-cube": "The solver never left [0, 1], which is a corner of its box.",
    "other-box": "The solver's first points were far outside its box, and were clipped.",
    "ends-on-inf": "It ended on its first `inf`, for a point outside the box.",
    "generator": "The solver is a generator, and was not iterated.",
    "repeats": "Every restart repeated the first call.",
    "unevaluated": "The solver returned a point that it never evaluated, and that beats its best value.",
    "maximises": "The solver moved towards larger values.",
}
