# A set with error members, from formulas with parameters. The numbers are a toy and not a fit.
#
#     lhagen evolve error-set.yaml -o out/MyFit
#     lhagen plot out/MyFit --q 100 -o band.png
#
# Keys are the options of `lhagen evolve --help`, with _ for -. Flags override them.

description: A toy fit with two eigenvectors and a variation of the coupling.

q0: 1.3          # the scale of the input, in GeV
order: nnlo
alphas: 0.118    # at M_Z
mc: 1.4
mb: 4.75
x_min: 1e-6
q_max: 1e4

# The central values. A parameter may be arithmetic in earlier ones, and then follows their variations.
parameters:
  bu: 3
  bg: 5

# Each rule fixes one parameter, anew in every member. These need no value above.
sum_rules: {u_valence: Nu, d_valence: Nd, momentum: Ng}

# x times each parton at q0
input:
  uv: Nu * x^0.8 * (1-x)^bu
  dv: Nd * x^0.8 * (1-x)^4
  dbar: 0.1939875 * x^-0.1 * (1-x)^6
  ubar: (1-x) * dbar
  u: uv + ubar
  d: dv + dbar
  s: 0.2 * (ubar + dbar)
  sbar: s
  g: Ng * x^-0.1 * (1-x)^bg

# Member 0 is the centre. Each item below is a further member, with the values that differ from the centre's.
error_type: hessian+as   # a pair of members for each eigenvector, then a pair for alpha_s
confidence_level: 68.27
variations:
  - {bu: 3.1, bg: 5.1}
  - {bu: 2.9, bg: 4.9}
  - bg: bg + 0.4
  - bg: bg - 0.4
  - alphas: 0.117        # a real fit would change its parameters here too
  - alphas: 0.119
