"""Multilevel Coordinate Search (MCS): global minimisation over a box, without derivatives.

Reference: W. Huyer and A. Neumaier, "Global optimization by multilevel coordinate search", J. Global Optim.
14 (1999). Section and equation numbers in this package refer to that paper. "The authors' program" is their
MATLAB implementation.

Start reading at `search`. The modules follow the paper:

    search, levels                     sweeps, the choice of splitting rule, stopping    sections 3 and 4
    initialisation                     the initialisation lists and the first boxes      section 3
    boxes, splitting                   expected gains and golden-section splits          section 4
    triple_search, coordinate_search   quadratic models                                  sections 5.1 and 5.2
    line_search, line_steps, line      the global line search                            section 5.2
    local_search, quadratic            the trust-region iteration and its subproblem     section 5.3
    basket                             the shopping basket of local minimisers           section 5.4

`api` is `study.mcs`, and `solver` is the solver for campaigns. Both use `settings` and `evaluator`.
"""
