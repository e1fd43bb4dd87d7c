# A proton with a photon and leptons: the Les Houches benchmark input (hep-ph/0204316) and a toy photon.
#
#     lhagen evolve qed.yaml -o out/MyQED
#     lhagen eval qed.yaml --x 1e-3,0.1 --q 100
#
# Keys are the options of `lhagen evolve --help`, with _ for -. Flags override them.

description: The Les Houches benchmark input with a photon, a toy and not a fit.
reference: hep-ph/0204316

q0: sqrt(2)       # the scale of the input, in GeV
order: nnlo       # of QCD
alphas: 0.35      # the strong coupling ...
alphas_q: sqrt(2) # ... at this scale; at a threshold, on its lower side
mc: sqrt(2)       # pole masses, which are the thresholds
mb: 4.5
mt: 175

qed: mixed        # the orders alpha and alpha alpha_s; lo is order alpha alone
leptons: true     # e, mu and tau grow from the photon
# alpha: 1/128    # at M_Z, unless alpha_q is given; by default it runs up from 1/137.036

# Each rule fixes one parameter; `lhagen info` shows their values.
sum_rules: {u_valence: Nu, d_valence: Nd, momentum: Ng}

# x times each parton at q0. The photon takes its momentum from the gluon.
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
  photon: 0.017 * x**-0.1 * (1-x)**4
