# Fragmentation functions into a positive pion, evolved at NLO with the time-like kernels.
#
#     lhagen evolve fragmentation.yaml -o out/MyPion
#     lhagen eval fragmentation.yaml --x 0.1,0.5 --q 91.2
#
# Keys are the options of `lhagen evolve --help`, with _ for -. Flags override them.

description: Toy fragmentation functions into a positive pion, and not a fit.

kind: fragmentation
q0: 1           # the scale of the light partons' input, in GeV
order: nlo      # lo, nlo or nnlo
alphas: 0.118   # the coupling at M_Z
mc: 1.43        # pole masses, which are the thresholds
mb: 4.3
nf_max: 5
# timelike_matching: full  # for a heavy quark without a formula: full, half (as in EKO, APFEL++ and MELA) or none

# z times each fragmentation function; x stands for z. Light partons start at q0.
# Charm and bottom start at their own thresholds, and are zero below them.
input:
  favoured: 1.01 * x**0.037 * (1-x)**1.37
  unfavoured: 17.6 * x**1.718 * (1-x)**6.266
  u: favoured
  dbar: favoured
  d: unfavoured
  ubar: unfavoured
  s: unfavoured
  sbar: unfavoured
  g: 438 * x**2.943 * (1-x)**8
  c: 1.2 * x**0.15 * (1-x)**3.9
  cbar: c
  b: 0.85 * x**-0.2 * (1-x)**5.7
  bbar: b
