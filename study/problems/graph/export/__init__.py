"""Write a problem to a file for other programs.

`formulas` states each formulation once, in the notation of `algebra`. `models` renders that through Pyomo,
and `c`, `matlab` and `python` as source code, each with its file in `templates/`. `writing` picks one by
extension and adds the `comment`.
"""
