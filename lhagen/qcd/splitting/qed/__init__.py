"""Splitting functions of QED, without their charges, for one fermion or antifermion at a time.

With a = α_s/4π, a distribution obeys df/d ln Q² = (QCD) + (α/4π) (P_lo + a P_mixed) f.
Each module offers `functions(s)`.
"""
