# A set from a table of x f at the starting scale. The numbers in table.csv are the Les Houches toy input.
#
#     lhagen evolve table.yaml -o out/MyFit
#
# Keys are the options of `lhagen evolve --help`, with _ for -. Flags override them.

source: table.csv   # a column x, a column for each parton, and for several members a column 'member'
description: A toy input, read from a table.

q0: sqrt(2)         # the scale of the table, in GeV
order: nnlo
alphas: 0.118       # at M_Z
mc: 1.5
mb: 4.75
q_max: 1e4

# error_type: replicas   # with several members: replicas, hessian or symmhessian; member 0 is the centre
