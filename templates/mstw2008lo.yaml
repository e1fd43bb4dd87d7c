# The starting distributions of the MSTW 2008 LO fit (arXiv:0901.0002), from their published formulas.
#
#     lhagen evolve mstw2008lo.yaml -o out/MyMSTW
#
# Keys are the options of `lhagen evolve --help`, with _ for -. Flags override them.

description: The published starting formulas of the MSTW 2008 LO central fit.
authors: A. D. Martin, W. J. Stirling, R. S. Thorne and G. Watt (the input)
reference: arXiv:0901.0002

q0: 1            # the scale of the input, in GeV
order: lo
alphas: 0.68183  # at one loop, which makes it 0.13939 at M_Z
alphas_q: 1
mc: 1.4
mb: 4.75
nf_max: 5

x_min: 1e-6      # the range of the published table
q_max: 31622.78

# x times each parton at q0. Names other than the partons' are helpers for the lines below them.
input:
  uv: 1.4335 * x**0.45232 * (1-x)**3.0409 * (1 - 2.3737*sqrt(x) + 8.9924*x)
  dv: 5.0903 * x**0.71978 * (1-x)**5.1244 * (1 - 4.3654*sqrt(x) + 7.4730*x)
  sea: 0.59964 * x**-0.16276 * (1-x)**8.8801 * (1 - 2.9012*sqrt(x) + 16.865*x)     # 2 ubar + 2 dbar + s + sbar
  splus: 0.10302 * x**-0.16276 * (1-x)**13.242 * (1 - 2.9012*sqrt(x) + 16.865*x)   # s + sbar
  sminus: -0.011523 * x**0.2 * (1-x)**10.285 * (1 - x/0.017414)                    # s - sbar
  delta: 8.9413 * x**1.876 * (1-x)**10.8801 * (1 + 8.4703*x - 36.507*x**2)         # dbar - ubar
  ubar: (sea - splus)/4 - delta/2
  dbar: (sea - splus)/4 + delta/2
  u: uv + ubar
  d: dv + dbar
  s: (splus + sminus)/2
  sbar: (splus - sminus)/2
  g: 0.0012216 * x**-0.83657 * (1-x)**2.3882 * (1 - 38.997*sqrt(x) + 1445.5*x)

# The numbers are the published ones, with five digits. To change a shape and keep the sum rules, write Au, Ad and Ag
# for the normalisations of uv, dv and g, and x0 for the zero of sminus, and add:
# sum_rules: {u_valence: Au, d_valence: Ad, s_valence: x0, momentum: Ag}
