"""Random numbers inside kernels: SFC64, and exact samplers on top of it.

NumPy's generators cannot be inlined and may change their streams between versions, so these are written out. The
tests hold the generator to NumPy's SFC64 bit for bit, and each sampler to its distribution. `rng` is a generator's
state, and whole numbers are returned as doubles, like the counts that they are added to.
"""

import math

import numpy as np

from abm.kernels.jit import inlined, pasted, routine

# The words of SFC64's state.
_A, _B, _C, _COUNTER = range(4)
_STATE_WORDS = 4

# A double has 53 bits of precision, so a uniform number is the top 53 bits of a word, times 2^-53.
_SPARE_BITS = 64 - 53
_UNIT = 2.0**-53

# The ziggurat (Marsaglia and Tsang 2000) covers exp(-x) with layers of equal area.
_LAYERS = 256
_TAIL = 7.69711747013104972  # where the tail starts, for that many layers

_REJECTION_FROM = 10.0  # the least mean for which Hörmann's constants hold
_SERIES_FROM = 100.0  # from here on, the first term that Stirling's series leaves out is below 1e-13


def _layer_edges() -> np.ndarray:
    """The right edge of each layer, from the base up, and 0 for the top."""
    # The base is a rectangle up to _TAIL and the tail beyond, which together are as large as one up to _TAIL + 1.
    area = (_TAIL + 1) * math.exp(-_TAIL)
    edges = [_TAIL + 1, _TAIL]
    while len(edges) < _LAYERS:
        below = edges[-1]
        edges.append(-math.log(math.exp(-below) + area / below))
    return np.array([*edges, 0.0])


_EDGE = _layer_edges()
_HEIGHT = np.exp(-_EDGE)
_STEP = _EDGE * _UNIT


def seeds(seed: int, first: int, count: int) -> np.ndarray:
    """Generator states for runs `first` onwards. Each depends on the seed and the run's number alone.

    That is because Philox makes four words from each value of its counter, which here is the run's number.
    """
    key = np.random.SeedSequence(seed).generate_state(2, np.uint64)
    words = np.random.Philox(key=key, counter=first).random_raw(_STATE_WORDS * count)
    return words.reshape(count, _STATE_WORDS)


@inlined
def bits(rng: np.ndarray) -> np.uint64:
    """The next 64 bits of SFC64, whose shifts these are."""
    a = rng[_A]
    b = rng[_B]
    c = rng[_C]
    counter = rng[_COUNTER]
    result = a + b + counter
    rng[_A] = b ^ (b >> np.uint64(11))
    rng[_B] = c + (c << np.uint64(3))
    rng[_C] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + result
    rng[_COUNTER] = counter + np.uint64(1)
    return result


@inlined
def uniform(rng: np.ndarray) -> float:
    """From [0, 1). Its product with a positive number is below that number, even after rounding."""
    return np.int64(bits(rng) >> np.uint64(_SPARE_BITS)) * _UNIT


@inlined
def exponential(rng: np.ndarray) -> float:
    """With mean 1: the x of a point that is uniform under exp(-x), found in a random layer of the ziggurat."""
    passed = 0.0
    while True:
        word = bits(rng)
        layer = word & np.uint64(_LAYERS - 1)  # from the low bits, which x does not use
        above = layer + np.uint64(1)
        x = np.int64(word >> np.uint64(_SPARE_BITS)) * _STEP[layer]
        if x < _EDGE[above]:  # under the curve at any height in this layer, as nearly always
            return passed + x
        if layer == 0:
            passed += _TAIL  # the tail of an exponential is an exponential again
        elif _HEIGHT[layer] + uniform(rng) * (_HEIGHT[above] - _HEIGHT[layer]) < math.exp(-x):
            return passed + x


@routine
def gamma(rng: np.ndarray, shape: float) -> float:
    """For a shape of 1 or more, by rejection from the cube of a normal (Marsaglia and Tsang 2000, with their d)."""
    d = shape - 1.0 / 3.0
    while True:
        normal = math.sqrt(2.0 * exponential(rng)) * math.cos(2.0 * math.pi * uniform(rng))  # Box and Muller
        root = 1.0 + normal / math.sqrt(9.0 * d)
        if root > 0.0:
            cube = root * root * root
            log_uniform = -exponential(rng)
            if log_uniform < 0.5 * normal * normal + d * (1.0 - cube + 3.0 * math.log(root)):
                return d * cube


@routine
def poisson(rng: np.ndarray, mean: float) -> float:
    """By counting arrivals or, for a larger mean, by transformed rejection.

    That is algorithm PTRS of Hörmann (1993), with his symbols and constants.
    """
    if mean < _REJECTION_FROM:
        arrivals = 0.0
        waited = exponential(rng)
        while waited < mean:
            arrivals += 1.0
            waited += exponential(rng)
        return arrivals
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u = uniform(rng) - 0.5
        v = uniform(rng)
        margin = 0.5 - abs(u)
        k = np.floor((2.0 * a / margin + b) * u + mean + 0.43)
        if margin >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2.0):  # the squeeze, where every k is accepted
            return k
        if k >= 0.0 and (margin >= 0.013 or v <= margin):
            envelope = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b)
            log_probability = -_deviance(k, mean) - _stirling(k)
            if math.log(envelope) <= log_probability:
                return k


@routine
def binomial(rng: np.ndarray, n: float, chance: float) -> float:
    """The successes in `n` trials. It draws the rarer of success and failure."""
    p = min(chance, 1.0 - chance)
    rarer = 0.0
    if n * p >= _REJECTION_FROM:
        rarer = _binomial_by_rejection(rng, n, p)
    elif n * p > 0.0:
        rarer = _binomial_by_gaps(rng, n, p)
    return rarer if chance <= 0.5 else n - rarer


@routine
def hypergeometric(rng: np.ndarray, marked: float, others: float, wanted: float) -> float:
    """The marked people among `wanted` who are drawn without replacement, or among all if there are fewer.

    Each round picks everyone with one chance. If that is too few, they are kept and the rest drawn from those left; if
    too many, the draw goes on among them alone. Nobody is favoured, so it is exact, and what is left to settle falls to
    about its square root each round.
    """
    drawn = 0.0
    while wanted > 0.0 and marked > 0.0:
        if wanted >= marked + others or others == 0.0:
            return drawn + min(marked, wanted)
        chance = wanted / (marked + others)
        picked_marked = binomial(rng, marked, chance)
        picked_others = binomial(rng, others, chance)
        if picked_marked + picked_others > wanted:
            marked = picked_marked
            others = picked_others
        else:
            drawn += picked_marked
            wanted -= picked_marked + picked_others
            marked -= picked_marked
            others -= picked_others
    return drawn


@pasted
def _binomial_by_rejection(rng: np.ndarray, n: float, p: float) -> float:
    """Algorithm BTRS of Hörmann (1993), with his symbols and constants."""
    spread = math.sqrt(n * p * (1.0 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    while True:
        u = uniform(rng) - 0.5
        v = uniform(rng)
        margin = 0.5 - abs(u)
        k = np.floor((2.0 * a / margin + b) * u + n * p + 0.5)
        if not 0.0 <= k <= n:
            continue
        if margin >= 0.07 and v <= 0.92 - 4.2 / b:  # the squeeze, where every k is accepted
            return k
        envelope = v * (2.83 + 5.1 / b) * spread / (a / (margin * margin) + b)
        mode = np.floor((n + 1.0) * p)
        if math.log(envelope) <= _log_weight(k, n, p) - _log_weight(mode, n, p):
            return k


@pasted
def _binomial_by_gaps(rng: np.ndarray, n: float, p: float) -> float:
    """Skip from one success to the next. The gaps are geometric, and so are exponentials that are rounded down."""
    scale = -1.0 / math.log1p(-p)
    successes = 0.0
    trials = np.floor(exponential(rng) * scale) + 1.0
    while trials <= n:
        successes += 1.0
        trials += np.floor(exponential(rng) * scale) + 1.0
    return successes


@routine
def _log_weight(k: float, n: float, p: float) -> float:
    """The log of the binomial probability, up to a constant: that of k successes and n - k failures, each Poisson."""
    return -_deviance(k, n * p) - _stirling(k) - _deviance(n - k, n * (1.0 - p)) - _stirling(n - k)


@routine
def _deviance(k: float, mean: float) -> float:
    """k log(k / mean) + mean - k, without the cancellation that log-factorials of 1e10 would bring."""
    if k == 0.0:
        return mean
    return k * math.log1p((k - mean) / mean) + (mean - k)


@routine
def _stirling(k: float) -> float:
    """log k! - (k log k - k)."""
    if k < _SERIES_FROM:
        return math.lgamma(k + 1.0) + k - k * math.log(max(k, 1.0))
    return 0.5 * math.log(2.0 * math.pi * k) + (1.0 / 12.0 - 1.0 / (360.0 * k * k)) / k
