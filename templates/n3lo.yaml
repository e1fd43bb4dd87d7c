# Approximate N3LO with its theory uncertainties, on the Les Houches benchmark input (hep-ph/0204316).
#
#     lhagen evolve n3lo.yaml -o out/MyN3LO
#     lhagen eval n3lo.yaml --x 1e-5,0.1 --q 100 --uncertainty
#
# Keys are the options of `lhagen evolve --help`, with _ for -. Flags override them.

description: The Les Houches benchmark input, a toy and not a fit.
reference: hep-ph/0204316

q0: sqrt(2)       # the scale of the input, in GeV
order: n3lo       # approximate: the mean of two approximations to the four-loop singlet splitting functions
alphas: 0.35      # the coupling ...
alphas_q: sqrt(2) # ... at this scale; at a threshold, on its lower side
mc: sqrt(2)       # pole masses
mb: 4.5
mt: 175
x_min: 1e-7
q_max: 1e4

# Each rule fixes one parameter; `lhagen info` shows their values.
sum_rules: {u_valence: Nu, d_valence: Nd, momentum: Ng}

# x times each parton at q0
input:
  uv: Nu * x**0.8 * (1-x)**3
  dv: Nd * x**0.8 * (1-x)**4
  dbar: 0.1939875 * x**-0.1 * (1-x)**6
  ubar: (1-x) * dbar
  u: uv + ubar
  d: dv + dbar
  s: 0.2 * (ubar + dbar)
  sbar: s
  g: Ng * x**-0.1 * (1-x)**5

# Member 0 is the centre, and each item below is a further member. Each pair is one source of uncertainty.
error_type: hessian
variations:
  - n3lo_variation: 1        # each of the two approximations alone
  - n3lo_variation: 2
  - {scale_ratio: sqrt(2), coupling_switch: mur}      # mu_R / mu_F; with mur the coupling stays the centre's
  - {scale_ratio: 1 / sqrt(2), coupling_switch: mur}
  - threshold_b: 6.75        # where bottom becomes active, with its mass unchanged
  - threshold_b: 3
