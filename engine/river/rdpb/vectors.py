"""Tables whose entries are vectors, for when one number cannot rank two plans for a subtree.

With several species an entry holds each one's value. For resident fish it holds ν, μ and z of §4.2
for each species, in three blocks. Either way the rest of the river sees an entry only through a
linear score, whose weights depend on what is done elsewhere. So candidates are pruned by scores:

- `sieve` drops only those that lose under every possible weighting, and so proves its result.
- `best_per_bin` keeps, in each narrow band of cost, the winners under a few likely weightings.

A table is an array with a row per entry: cost, two back-pointers, projects, then the vector.
"""

import numpy as np

from ...runtime.arrays import Flags, Floats, Ints
from ...runtime.kernels import inner_kernel, lean_inner_kernel
from ..model.arrays import NO_LIMIT
from ..rdp.walking_back import LEFT, RIGHT

COST, PROJECTS, VECTOR = 0, 3, 4
_MANTISSA_BITS = 52


@inner_kernel
def paired(first: Floats, second: Floats, left: Ints, right: Ints, species: int) -> Floats:
    """The entries made of first[left] and second[right], as in (4.2) to (4.4).

    `species` counts the resident ones, whose fish move between the two parts.
    """
    table = np.empty((len(left), first.shape[1]))
    for row in range(len(left)):
        a, b = left[row], right[row]
        for column in range(first.shape[1]):
            table[row, column] = first[a, column] + second[b, column]
        table[row, LEFT], table[row, RIGHT] = a, b
        for nu in range(VECTOR, VECTOR + species):
            mu, z = nu + species, nu + 2 * species
            table[row, z] += first[a, mu] * second[b, nu] + second[b, mu] * first[a, nu]
    return table


@inner_kernel
def all_pairs(first: Floats, second: Floats, species: int) -> Floats:
    pair = np.arange(len(first) * len(second))
    return paired(first, second, pair // len(second), pair % len(second), species)


@inner_kernel
def lifted(above: Floats, cost: Floats, scale: Floats) -> Floats:
    """Every entry under every option, which costs cost[k] and scales the vector by scale[k]."""
    table = np.empty((len(above) * len(cost), above.shape[1]))
    for row in range(len(table)):
        option, entry = divmod(row, len(above))
        table[row, COST] = above[entry, COST] + cost[option]
        table[row, LEFT], table[row, RIGHT] = entry, option
        table[row, PROJECTS] = above[entry, PROJECTS] + (option > 0)
        for part in range(scale.shape[1]):
            table[row, VECTOR + part] = above[entry, VECTOR + part] * scale[option, part]
    return table


@inner_kernel
def scores(table: Floats, weights: Floats) -> Floats:
    """Shape: (entries, weightings)."""
    result = np.zeros((len(table), len(weights)))
    for row in range(len(table)):
        for way in range(len(weights)):
            for part in range(weights.shape[1]):
                result[row, way] += weights[way, part] * table[row, VECTOR + part]
    return result


@inner_kernel
def sieve(
    table: Floats,
    extremes: Floats,
    slack: float,
    most_entries: int,
    most_projects: int,
    stop: Flags,
) -> Floats:
    """Drop each entry that a no dearer one matches, to within `slack`, under all `extremes`.

    Every possible weighting must be a mix of the extremes. The slack is a share of what an entry
    gains over the least, which is never below doing nothing. Returns no entries if too many remain.
    """
    table = table[table[:, PROJECTS] <= most_projects]
    score = scores(table, extremes)
    if most_projects != NO_LIMIT:
        score = np.column_stack((score, -table[:, PROJECTS]))
    order = _ranked(np.array([-each.sum() for each in score]))
    order = order[_ranked(table[order, COST])]
    kept = np.empty(min(len(table), most_entries), np.int64)
    cover = np.empty((len(kept), score.shape[1]))
    count, least = 0, np.array([column.min() for column in score.T])
    for row in order:
        if stop[0]:
            return table[:0]
        if not _is_covered(score, row, cover, count):
            if count == len(kept):
                return table[:0]
            kept[count] = row
            for way in range(score.shape[1]):
                gain = score[row, way] - least[way] if way < len(extremes) else 0.0
                cover[count, way] = score[row, way] + slack * gain
            count += 1
    return table[kept[:count]]


@lean_inner_kernel
def _is_covered(score: Floats, row: int, cover: Floats, count: int) -> bool:
    for other in range(count - 1, -1, -1):
        for way in range(score.shape[1]):
            if cover[other, way] < score[row, way]:
                break
        else:
            return True
    return False


@inner_kernel
def best_per_bin(
    first: Floats, second: Floats, likely: Floats, species: int, bin_bits: int, most_projects: int
) -> Floats:
    """The pairs that win their band of cost, of which a doubling has 2^bin_bits, by rising cost.

    With a limit on projects, each band is split further by their number. Under all `likely`
    weightings z must weigh the same.
    """
    score_a, score_b = scores(first, likely), scores(second, likely)
    shift = _MANTISSA_BITS - bin_bits
    costs = np.concatenate((first[:, COST], second[:, COST]))
    positive = costs[costs > 0] if (costs > 0).any() else np.ones(1)
    # A float's leading bits are a logarithm, near enough. Band 0 holds what is free.
    lowest, highest = np.array([positive.min(), 2 * positive.max()]).view(np.int64) >> shift
    layer = _layers(int(first[:, PROJECTS].max() + second[:, PROJECTS].max()), most_projects)
    layers = layer.max() + 1
    best = np.full(((highest - lowest + 2) * layers, len(likely)), -1.0)
    band = np.empty(len(second), np.int64)
    winner = np.zeros(best.shape, np.int64)
    total, between = np.empty(len(second)), np.zeros(len(second))
    bits = total.view(np.int64)
    columns = np.ascontiguousarray(second.T)
    for a in range(len(first)):
        for b in range(len(second)):
            total[b], between[b] = first[a, COST] + columns[COST, b], 0.0
        for kind in range(species):
            nu, mu, weight = VECTOR + kind, VECTOR + species + kind, likely[0, 2 * species + kind]
            for b in range(len(second)):
                between[b] += weight * (
                    first[a, mu] * columns[nu, b] + first[a, nu] * columns[mu, b]
                )
        for b in range(len(second)):
            band[b] = max((bits[b] >> shift) - lowest + 1, 0)
        if most_projects != NO_LIMIT:
            for b in range(len(second)):
                within = layer[int(first[a, PROJECTS] + columns[PROJECTS, b])]
                band[b] = band[b] * layers + within if within >= 0 else -1
        _offer(a, score_a, score_b, between, band, best, winner)
    pair = _rising_winners(best, winner, layers)
    table = paired(first, second, pair // len(second), pair % len(second), species)
    return table[_ranked(table[:, COST].copy())]


@inner_kernel
def _ranked(keys: Floats) -> Ints:
    """All sorting goes through here, since each other kind takes seconds to compile."""
    return np.argsort(keys, kind="mergesort")


@inner_kernel
def _layers(most_possible: int, most_projects: int) -> Ints:
    """For each number of projects its layer, or −1 if it is over the limit. Large numbers share."""
    layer = np.zeros(most_possible + 1, np.int64)
    if most_projects != NO_LIMIT:
        for count in range(len(layer)):
            layer[count] = count if count <= 16 else 16 + int(np.ceil(12 * np.log2(count / 16)))
        layer[most_projects + 1 :] = -1
    return layer


@lean_inner_kernel
def _offer(
    a: int,
    score_a: Floats,
    score_b: Floats,
    between: Floats,
    bands: Ints,
    best: Floats,
    winner: Ints,
) -> None:
    for b in range(len(score_b)):
        if bands[b] < 0:
            continue
        band = np.uint64(bands[b])
        wins = False
        for way in range(best.shape[1]):
            wins |= score_a[a, way] + score_b[b, way] + between[b] > best[band, way]
        if wins:
            for way in range(best.shape[1]):
                score = score_a[a, way] + score_b[b, way] + between[b]
                if score > best[band, way]:
                    best[band, way], winner[band, way] = score, a * len(score_b) + b


@inner_kernel
def _rising_winners(best: Floats, winner: Ints, layers: int) -> Ints:
    """The winners that also beat every cheaper band under their weighting."""
    pairs = np.empty(best.size)
    count = 0
    for way in range(best.shape[1]):
        record = np.full(layers, -1.0)
        for band in range(len(best)):
            layer = band % layers
            if layer:
                record[layer] = max(record[layer], record[layer - 1])
            if best[band, way] > record[layer]:
                record[layer], pairs[count] = best[band, way], winner[band, way]
                count += 1
    distinct, kept = np.empty(count, np.int64), 0
    for at in _ranked(pairs[:count]):
        if not kept or distinct[kept - 1] != pairs[at]:
            distinct[kept], kept = pairs[at], kept + 1
    return distinct[:kept]
