"""Draws the time at which each copy fails, from the format's definitions. It imports nothing from the engine."""

import itertools
import math

import numpy as np


def _shares(group, size):
    """For each number struck: the share of one member's hazard that each set of that many has."""
    letters = [group[key] for key in ("beta", "gamma") if key in group][: size - 1]
    shares, rest = {}, 1.0
    for struck, letter in enumerate(letters, 1):
        shares[struck], rest = rest * (1 - letter) / math.comb(size - 1, struck - 1), rest * letter
    return shares | {size: rest}


def _standby(part, rate, rng, runs):
    """One copy runs. A spare may have died while it waited, and a changeover may not work."""
    ends, is_going = rng.exponential(1 / rate, runs), np.ones(runs, dtype=bool)
    for _ in range(part["count"] - 1):
        is_alive = rng.exponential(1, runs) > ends * part["standby_failure_rate"]
        is_going &= ~is_alive | (rng.random(runs) < part["switch_reliability"])
        ends = ends + (is_alive & is_going) * rng.exponential(1 / rate, runs)
    return ends


def failure_times(data, runs, seed):
    rng, parts = np.random.default_rng(seed), data["components"]
    own = {name: part["failure_rate"] for name, part in parts.items()}
    struck = {name: np.full((part["count"], runs), np.inf) for name, part in parts.items()}
    for group in data["common_causes"].values():
        names = group["members"]
        units = [(names[0], at) for at in range(parts[names[0]]["count"])] if len(names) == 1 else names
        for size, share in _shares(group, len(units)).items():
            for together in itertools.combinations(units, size) if size > 1 else ():
                if len(names) == 1:
                    time = rng.exponential(1 / (share * parts[names[0]]["failure_rate"]), runs)
                    for name, at in together:
                        struck[name][at] = np.minimum(struck[name][at], time)
                    continue
                # Shocks come at the weakest member's rate, each with a strength. It fails whoever is weak enough.
                weakest = max(parts[name]["failure_rate"] for name in together)
                times = rng.exponential(1 / (share * weakest), (8, runs)).cumsum(axis=0)
                needs = rng.uniform(0, weakest, (8, runs))
                for name in together:
                    first = np.where(needs < parts[name]["failure_rate"], times, np.inf).min(axis=0)
                    struck[name] = np.minimum(struck[name], first)
        for name in names if len(units) > 1 else ():
            own[name] *= 1 - group["beta"]
    ends = {}
    for name, part in parts.items():
        if part["combine"] == "standby":
            ends[name] = np.minimum(_standby(part, own[name], rng, runs), struck[name].min(axis=0))
        else:
            copies = np.minimum(rng.exponential(1 / own[name], struck[name].shape), struck[name])
            ends[name] = copies.min(axis=0) if part["combine"] == "series" else copies.max(axis=0)
    for name, node in data["subsystems"].items():
        needed = {"series": len(node["inputs"]), "parallel": 1}.get(node["rule"]) or node["k"]
        ends[name] = np.sort([ends[each] for each in node["inputs"]], axis=0)[-needed]
    return ends
