"""Random numbers inside kernels: SFC64, and exact samplers on top of it.

NumPy's generators cannot be inlined and may change their streams between versions, so these are written out. The
tests hold the generator to NumPy's SFC64 bit for bit, and each sampler to its distribution.
"""

import math

import numpy as np

from abm.kernels.tools import inlined, routine

_TAIL = 7.69711747013104972  # where the ziggurat's tail starts, for 256 layers (Marsaglia and Tsang 2000)
_UNIT = 2.0**-53


def _layers() -> np.ndarray:
    """Right edges of 256 layers of equal area under exp(-x), from the base up, and 0 for the top."""
    area, edges = (_TAIL + 1) * math.exp(-_TAIL), [_TAIL + 1, _TAIL]
    for _ in range(254):
        edges.append(-math.log(math.exp(-edges[-1]) + area / edges[-1]))
    return np.array([*edges, 0.0])


_EDGE = _layers()
_HEIGHT = np.exp(-_EDGE)
_STEP = _EDGE * _UNIT


def seeds(seed: int, first: int, count: int) -> np.ndarray:
    """Generator states for runs `first` onwards. Each depends on the seed and the run's number alone."""
    key = np.random.SeedSequence(seed).generate_state(2, np.uint64)
    return np.random.Philox(key=key, counter=first).random_raw(4 * count).reshape(count, 4)


@inlined
def bits(rng: np.ndarray) -> np.uint64:
    a, b, c, counter = rng[0], rng[1], rng[2], rng[3]
    result = a + b + counter
    rng[0] = b ^ (b >> np.uint64(11))
    rng[1] = c + (c << np.uint64(3))
    rng[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + result
    rng[3] = counter + np.uint64(1)
    return result


@inlined
def uniform(rng: np.ndarray) -> float:
    """From [0, 1). Its product with a positive number is below that number, even after rounding."""
    return np.int64(bits(rng) >> np.uint64(11)) * _UNIT


@inlined
def exponential(rng: np.ndarray) -> float:
    passed = 0.0
    while True:
        word = bits(rng)
        layer = word & np.uint64(255)
        above = layer + np.uint64(1)
        x = np.int64(word >> np.uint64(11)) * _STEP[layer]
        if x < _EDGE[above]:
            return passed + x
        if layer == 0:
            passed += _TAIL
        elif _HEIGHT[layer] + uniform(rng) * (_HEIGHT[above] - _HEIGHT[layer]) < math.exp(-x):
            return passed + x


@routine
def gamma(rng: np.ndarray, shape: float) -> float:
    """For a shape of 1 or more (Marsaglia and Tsang 2000)."""
    d = shape - 1.0 / 3.0
    while True:
        normal = math.sqrt(2.0 * exponential(rng)) * math.cos(2.0 * math.pi * uniform(rng))
        root = 1.0 + normal / math.sqrt(9.0 * d)
        if root > 0.0 and -exponential(rng) < 0.5 * normal * normal + d * (1.0 - root**3 + 3.0 * math.log(root)):
            return d * root**3


@routine
def poisson(rng: np.ndarray, mean: float) -> float:
    """By counting arrivals, or for a mean of 10 and more by transformed rejection (Hörmann 1993, PTRS)."""
    if mean < 10.0:
        k, waited = 0.0, exponential(rng)
        while waited < mean:
            k += 1.0
            waited += exponential(rng)
        return k
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = uniform(rng) - 0.5, uniform(rng)
        margin = 0.5 - abs(u)
        k = np.floor((2.0 * a / margin + b) * u + mean + 0.43)
        if margin >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2.0):
            return k
        if k >= 0.0 and (margin >= 0.013 or v <= margin):
            envelope = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b)
            if math.log(envelope) <= -_deviance(k, mean) - _stirling(k):
                return k


@routine
def binomial(rng: np.ndarray, n: float, chance: float) -> float:
    """By the gaps between successes, or for a mean of 10 and more by transformed rejection (Hörmann 1993, BTRS)."""
    p = min(chance, 1.0 - chance)
    k = 0.0
    if n * p >= 10.0:
        spread = math.sqrt(n * p * (1.0 - p))
        b = 1.15 + 2.53 * spread
        a = -0.0873 + 0.0248 * b + 0.01 * p
        while True:
            u, v = uniform(rng) - 0.5, uniform(rng)
            margin = 0.5 - abs(u)
            k = np.floor((2.0 * a / margin + b) * u + n * p + 0.5)
            if not 0.0 <= k <= n:
                continue
            if margin >= 0.07 and v <= 0.92 - 4.2 / b:
                break
            envelope = v * (2.83 + 5.1 / b) * spread / (a / (margin * margin) + b)
            if math.log(envelope) <= _log_weight(k, n, p) - _log_weight(np.floor((n + 1.0) * p), n, p):
                break
    elif n * p > 0.0:
        scale = -1.0 / math.log1p(-p)
        trials = np.floor(exponential(rng) * scale) + 1.0
        while trials <= n:
            k += 1.0
            trials += np.floor(exponential(rng) * scale) + 1.0
    return k if chance <= 0.5 else n - k


@routine
def _log_weight(k: float, n: float, p: float) -> float:
    """The log of the binomial probability, up to a constant."""
    return -_deviance(k, n * p) - _stirling(k) - _deviance(n - k, n * (1.0 - p)) - _stirling(n - k)


@routine
def _deviance(k: float, mean: float) -> float:
    """k log(k / mean) + mean - k, without the cancellation that log-factorials of 1e10 would bring."""
    return mean if k == 0.0 else k * math.log1p((k - mean) / mean) + (mean - k)


@routine
def _stirling(k: float) -> float:
    """log k! - (k log k - k)."""
    if k < 100.0:
        return math.lgamma(k + 1.0) + k - k * math.log(max(k, 1.0))
    return 0.5 * math.log(2.0 * math.pi * k) + (1.0 / 12.0 - 1.0 / (360.0 * k * k)) / k
