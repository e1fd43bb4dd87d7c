"""Space-like splitting functions of the helicity distributions Δf = f↑ − f↓.

They are in the usual MS-bar scheme, the "M" of Moch, Vermaseren and Vogt, arXiv:1409.5131. Massless quarks keep their
helicity, so ΔP_plus is the unpolarised P_minus, and ΔP_minus the unpolarised P_plus.
"""
