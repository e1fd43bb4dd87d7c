"""The paper's LO kernels as it prints them, in arbitrary precision: a second transcription, apart from the fast one."""

from typing import Any


def coefficients(s: Any, psi: Any, nf: int, mp: Any) -> tuple[Any, Any, Any, Any]:
    """Φ_f, Θ_f, Θ_g and Φ_g (Block et al.), given psi = ψ(s + 1) + γ_E."""
    third = mp.mpf(1) / 3
    phi_f = 4 - 8 * third * (1 / (s + 1) + 1 / (s + 2) + 2 * psi)
    theta_f = 2 * nf * (1 / (s + 1) - 2 / (s + 2) + 2 / (s + 3))
    theta_g = 8 * third * (2 / s - 2 / (s + 1) + 1 / (s + 2))
    phi_g = (33 - 2 * nf) * third + 12 * (1 / s - 2 / (s + 1) + 1 / (s + 2) - 1 / (s + 3) - psi)
    return phi_f, theta_f, theta_g, phi_g


def kernels(phi_f: Any, theta_f: Any, theta_g: Any, phi_g: Any, tau: Any, mp: Any) -> tuple[Any, Any, Any, Any, Any]:
    """k_ff, k_fg, k_gf, k_gg and the non-singlet kernel e^(τ Φ_f) (Block et al.)."""
    r = mp.sqrt((phi_f - phi_g) ** 2 + 4 * theta_f * theta_g)
    common = mp.exp(tau / 2 * (phi_f + phi_g))
    rising = mp.exp(tau / 2 * r)
    cosh, sinh_over_r = common * (rising + 1 / rising) / 2, common * (rising - 1 / rising) / (2 * r)
    split = sinh_over_r * (phi_f - phi_g)
    return cosh + split, 2 * sinh_over_r * theta_f, 2 * sinh_over_r * theta_g, cosh - split, mp.exp(tau * phi_f)
