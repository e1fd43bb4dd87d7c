"""Continues a truncated evolution from a scale other than the one at which it began.

The truncated solution from A to Q is not that from A to Q₀ followed by that from Q₀ to Q. A table that was evolved from
its origin A follows from its slice at Q₀ by K(A → Q) K(A → Q₀)⁻¹.
"""

from collections.abc import Sequence

import numpy as np

from lhagen.arrays import ComplexArray
from lhagen.qcd.kernel import Kernel, kernel
from lhagen.qcd.scheme import Scale, same_scale
from lhagen.qcd.theory import Theory


def kernel_from_origin(
    theory: Theory, start: Scale, targets: Sequence[Scale], s: ComplexArray, sources: Sequence[int]
) -> Kernel:
    """As `kernel`, for a theory that may have an origin."""
    origin, threshold = theory.origin, theory.scheme.threshold(start.nf)
    if origin is None:
        return kernel(theory, start, targets, s, sources)
    # The solution begins anew at each threshold, so an origin below one matters only to the targets that lie below too.
    is_beyond = origin <= threshold and all(target.nf >= start.nf for target in targets)
    anchor = Scale(threshold, start.nf) if is_beyond else theory.scheme.below(origin)
    if same_scale(anchor.q, start.q) and anchor.nf == start.nf:
        return kernel(theory, start, targets, s, sources)
    size = len(theory.pids)
    forward = kernel(theory, anchor, [start, *targets], s, range(size))

    to_start = np.zeros((len(s), size, size), complex)
    for to, source, channel in forward.links:
        to_start[:, to, source] = forward.values[channel, 0]
    idle = np.flatnonzero(~to_start.any(axis=(0, 2)))  # a transversity's gluon, or a quark that is yet to be put in
    to_start[:, idle, idle] = 1
    back = np.linalg.inv(to_start)

    products: dict[tuple[int, int], ComplexArray] = {}
    for to, middle, channel in forward.links:
        for source in sources:
            if back[:, middle, source].any():
                term = forward.values[channel, 1:] * back[:, middle, source]
                products[to, source] = products.get((to, source), 0) + term
    links = [(to, source, channel) for channel, (to, source) in enumerate(products)]
    return Kernel(links, np.array(list(products.values())))
