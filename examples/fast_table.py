"""Folds an observable into the operator's matrix, so that each prediction is one small product with the input.

Here the observable is the quark singlet, and the theory and Q0 are those of a set.
"""

import numpy as np

import lhagen

x, q = np.array([1e-4, 1e-2, 0.3]), np.array([10.0, 100.0])
op = lhagen.operator("lhagen_toy_lo", x=x, q=q)
pids = np.array(op.pids)

is_quark = np.abs(pids) <= 6
table = np.einsum("qxfkg,f->qxkg", op.matrix(), is_quark)  # [q, x, x0, flavour]

member = lhagen.evolve("lhagen_toy_lo")[0]
xf0 = member.xfxQ(pids, op.x0[:, None], op.q0)
singlet = np.tensordot(table, xf0, axes=2)

print("The singlet [q, x]:", singlet, sep="\n")
print(f"It differs from a direct evolution by {np.abs(singlet / member.singlet(x, q[:, None]) - 1).max():.0e}.")
