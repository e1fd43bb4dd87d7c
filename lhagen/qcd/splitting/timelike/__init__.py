"""Time-like splitting functions, which evolve fragmentation functions D(z).

P_ij is named as in Almasy, Moch and Vogt, arXiv:1107.2263: parton j splits into parton i, and P_qg is summed over
quarks and antiquarks. The fragmentation function of a parton is fed by those of its daughters, so the matrix on (Σ, g)
is the transpose of the space-like one, with the 2 n_f moved to the other corner.
"""
