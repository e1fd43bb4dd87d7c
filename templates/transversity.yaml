# Transversity, set equal at q0 to the quarks' helicity in the polarised Les Houches input, and evolved at NLO.
#
#     lhagen evolve transversity.yaml -o out/MyTransversity
#     lhagen eval transversity.yaml --x 0.1,0.3 --q 10
#
# Keys are the options of `lhagen evolve --help`, with _ for -. Flags override them.

description: A toy transversity, and not a fit.

kind: transversity
q0: sqrt(2)       # the scale of the input, in GeV
order: nlo        # lo or nlo
alphas: 0.35      # the coupling ...
alphas_q: sqrt(2) # ... at this scale; at a threshold, on its lower side
mc: sqrt(2)       # pole masses; they only change how the coupling and the quarks run
mb: 4.5
mt: 175

# x times h1 of each quark at q0. There is no gluon, and no quark feeds another flavour.
# Quarks that are left out are zero. Any other name is a helper for the lines below it.
input:
  uv: 1.3 * x**0.7 * (1-x)**3 * (1 + 3*x)
  dv: -0.5 * x**0.7 * (1-x)**4 * (1 + 4*x)
  ubar: -0.045 * x**0.3 * (1-x)**7
  dbar: -0.055 * x**0.3 * (1-x)**7
  u: uv + ubar
  d: dv + dbar
  s: 0.25 * (ubar + dbar)
  sbar: s
