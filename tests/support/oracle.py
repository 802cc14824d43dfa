"""Schoolbook matrix products over GF(p^k), sharing no code with agdmm."""

import numpy as np

# Conway polynomials as GAP prints them: the characteristic, and coefficients from x^0 up.
CONWAY = {
    4: (2, [1, 1, 1]),
    8: (2, [1, 1, 0, 1]),
    16: (2, [1, 1, 0, 0, 1]),
    32: (2, [1, 0, 1, 0, 0, 1]),
    64: (2, [1, 1, 0, 1, 1, 0, 1]),
    256: (2, [1, 0, 1, 1, 1, 0, 0, 0, 1]),
    65536: (2, [1, 0, 1, 1, 0, 1] + [0] * 10 + [1]),
    9: (3, [2, 2, 1]),
    27: (3, [1, 2, 0, 1]),
    81: (3, [2, 0, 0, 2, 1]),
    25: (5, [2, 4, 1]),
    125: (5, [3, 3, 0, 1]),
    49: (7, [3, 6, 1]),
    343: (7, [4, 0, 6, 1]),
    121: (11, [2, 7, 1]),
}


def random_matrix(q, rows, cols, seed):
    values = np.random.default_rng(seed).integers(0, q, (rows, cols))
    return values.astype(np.min_scalar_type(q - 1))


def prime_product(a, b, p):
    if p * p * a.shape[1] < 2**53:
        return (a.astype(np.float64) @ b.astype(np.float64)).astype(np.int64) % p
    return (a.astype(object) @ b.astype(object) % p).astype(np.int64)


def product(a, b, q, modulus=None):
    """AB over GF(q), where q is a prime or a key of CONWAY."""
    a, b = np.asarray(a, dtype=np.int64), np.asarray(b, dtype=np.int64)
    if q not in CONWAY:
        assert all(q % d for d in range(2, int(q**0.5) + 1)), f"no modulus is known for {q}"
        return prime_product(a, b, q)

    p, conway = CONWAY[q]
    modulus = modulus or conway
    k = len(modulus) - 1
    terms = np.zeros((2 * k - 1, a.shape[0], b.shape[1]), dtype=np.int64)
    for i in range(k):
        for j in range(k):
            terms[i + j] += prime_product(a // p**i % p, b // p**j % p, p)
    for top in range(2 * k - 2, k - 1, -1):
        for i in range(k):
            terms[top - k + i] -= terms[top] % p * modulus[i]
    return sum(terms[i] % p * p**i for i in range(k))
