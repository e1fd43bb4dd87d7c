# The Les Houches benchmark input (hep-ph/0204316), evolved at LO.
#
#     lhagen evolve les-houches.yaml -o out/MyToy
#     lhagen eval les-houches.yaml --x 1e-4,0.1 --q 100
#
# Keys are the options of `lhagen evolve --help`, with _ for -. Flags override them.

description: The Les Houches benchmark input, a toy and not a fit.
reference: hep-ph/0204316

q0: 1.4142135623730951       # the scale of the input, in GeV (Q, not Q squared)
order: lo                    # lo, nlo or nnlo
alphas: 0.35                 # the coupling ...
alphas_q: 1.4142135623730951 # ... at this scale; at a threshold, on its lower side
mc: 1.4142135623730951       # pole masses, which are the thresholds
mb: 4.5
mt: 175
# ffns: 4                    # a fixed number of flavours instead

# x_min: 1e-9                # the range of the set; these are the defaults
# q_max: 1e5
# accuracy: 1e-3             # place knots so that LHAPDF's interpolation is this good

# x times each parton at q0: g, u, ubar, d, dbar, s, sbar, c, cbar, b, bbar.
# Those left out are zero. Any other name is a helper for the lines below it.
input:
  uv: 5.1072 * x**0.8 * (1-x)**3
  dv: 3.06432 * x**0.8 * (1-x)**4
  dbar: 0.1939875 * x**-0.1 * (1-x)**6
  ubar: (1-x) * dbar
  u: uv + ubar
  d: dv + dbar
  s: 0.2 * (ubar + dbar)
  sbar: s
  g: 1.7 * x**-0.1 * (1-x)**5

# The normalisations are the benchmark's own. To change a shape and keep the sum rules, write Nu, Nd and Ng for those
# of uv, dv and g, and add:
# sum_rules: {u_valence: Nu, d_valence: Nd, momentum: Ng}
