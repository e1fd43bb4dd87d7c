"""Splitting functions in Laplace space, a module per order.

With a = α_s/4π and s = N − 1, a distribution obeys df/d ln Q² = Σ_n a^(n+1) P_n(s) f. Each module offers

    singlet(s, nf)     [[P_qq, P_qg], [P_gq, P_gg]] acting on (Σ, g), with axes [2, 2, s]
    nonsinglet(s, nf)  [P_plus, P_minus, P_valence], with axes [3, s]
"""
