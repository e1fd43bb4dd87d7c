# Helicity distributions: the polarised Les Houches input (hep-ph/0511119), evolved at NLO.
#
#     lhagen evolve polarised.yaml -o out/MyHelicity
#     lhagen eval polarised.yaml --x 1e-3,0.1 --q 100
#
# Keys are the options of `lhagen evolve --help`, with _ for -. Flags override them.

description: The polarised Les Houches benchmark input, a toy and not a fit.
reference: hep-ph/0511119

kind: polarised
q0: sqrt(2)       # the scale of the input, in GeV
order: nlo        # lo, nlo or nnlo
alphas: 0.35      # the coupling ...
alphas_q: sqrt(2) # ... at this scale; at a threshold, on its lower side
mc: sqrt(2)       # pole masses, which are the thresholds
mb: 4.5
mt: 175

# x times each helicity distribution (parallel minus antiparallel to the proton's spin) at q0.
# Partons that are left out are zero. Any other name is a helper for the lines below it.
input:
  uv: 1.3 * x**0.7 * (1-x)**3 * (1 + 3*x)
  dv: -0.5 * x**0.7 * (1-x)**4 * (1 + 4*x)
  ubar: -0.045 * x**0.3 * (1-x)**7
  dbar: -0.055 * x**0.3 * (1-x)**7
  u: uv + ubar
  d: dv + dbar
  s: 0.25 * (ubar + dbar)
  sbar: s
  g: 1.5 * x**0.5 * (1-x)**5
