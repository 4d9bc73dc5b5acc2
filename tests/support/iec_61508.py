"""The first-order equations for PFDavg of IEC 61508-6, annex B, as secondary sources give them."""

import math


def first_order_pfd(vote, rate, coverage, beta, interval, repair):
    """`rate` is λD, and the beta of detected failures is half of `beta`."""
    needed, fitted = int(vote[0]), int(vote[-1])
    undetected, detected, failing = rate * (1 - coverage), rate * coverage, fitted - needed + 1
    down_times = [(1 - coverage) * interval / (order + 1) + repair for order in range(1, failing + 1)]
    if failing == 1:
        return fitted * rate * down_times[0]
    own = (1 - beta) * undetected + (1 - beta / 2) * detected
    common = beta * undetected * (interval / 2 + repair) + beta / 2 * detected * repair
    return math.perm(fitted, failing) * own**failing * math.prod(down_times) + common
