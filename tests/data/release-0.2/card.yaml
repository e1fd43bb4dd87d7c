description: The Les Houches benchmark input, a toy and not a fit.
reference: hep-ph/0204316
q0: 1.4142135623730951
order: nlo
alphas: 0.35
alphas_q: 1.4142135623730951
mc: 1.4142135623730951
mb: 4.5
mt: 175
input:
  uv: 5.1072 * x**0.8 * (1-x)**3
  dv: 3.06432 * x**0.8 * (1-x)**4
  dbar: 0.1939875 * x**-0.1 * (1-x)**6
  ubar: (1-x) * dbar
  u: uv + ubar
  d: dv + dbar
  s: 0.2 * (ubar + dbar)
  sbar: s
  photon: share * x**-0.1 * (1-x)**5
  g: 1.7 * x**-0.1 * (1-x)**5 - photon
x_min: 1e-3
q_max: 4
x_knots: 30
qed: lo
scale_ratio: 1.5
threshold_c: 2
q_knots: 8
error_type: symmhessian
parameters:
  share: 0.01
variations:
  - share: 0.012
