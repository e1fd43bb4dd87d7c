# Regenerates a set from its starting slice.
#
#     lhagen evolve regenerate.yaml -o out/MySet
#
# Keys are the options of `lhagen evolve --help`, with _ for -. Flags override them.
# Whatever is left out follows the source. Scales are Q in GeV.

source: lhagen_mstw08_lo   # a folder, .info, .dat or .tar.gz, or a name on LHAPDF's search path
# members: 0-2             # all by default

# The theory
# q0: 2                    # the starting slice; the lowest Q knot by default
# order: nlo               # lo, nlo or nnlo
# solution: truncated      # as NNPDF's sets are made; exact by default
# alphas: 0.118            # run the coupling from this value at M_Z, instead of using the source's
# mc: 1.51                 # pole masses, which are the thresholds
# mb: 4.92
# nf_max: 4                # or ffns: 4 for a fixed number

# The grid
# x_min: 1e-6
# q_min: 1                 # below q0, the set is devolved
# q_max: 1e5
# accuracy: 1e-3           # place knots so that LHAPDF's interpolation is this good; or else
# x_knots: source          # a number, or the source's own knots
# q_knots: source
# digits: 9

# To change partons at q0 and keep the rest. Until it is assigned, a parton's name means the source's.
# sum_rules: {momentum: N}
# input:
#   sbar: s
#   g: N * g * (1 + x)
#   photon: {from: ANOTHER_SET}
