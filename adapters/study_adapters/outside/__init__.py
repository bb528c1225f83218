"""Users' solvers in the forms that they have: functions, classes, programs and compiled libraries."""
