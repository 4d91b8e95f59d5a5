"""Matrices of a path or a cycle with given eigenvalues, modulo a prime.

A path can have any characteristic polynomial, and a cycle too, with two eigenvectors for each double root (Ferguson,
1980). Both are read off a continued fraction, which a random choice may cut short; the functions then return None.
"""

from collections import Counter
from collections.abc import Sequence
from random import Random

Matrix = dict[tuple[int, int], int]
_Coefficients = list[int]  # the highest first


def path_matrix(eigenvalues: Sequence[int], prime: int, random: Random) -> Matrix | None:
    minor = [1, *(random.randrange(prime) for _ in eigenvalues[1:])]
    return _tridiagonal(_with_roots(eigenvalues, prime), minor, prime)


def cycle_matrix(eigenvalues: Sequence[int], prime: int, random: Random) -> Matrix | None:
    """Going round the cycle is a 2 x 2 matrix of determinant 1, whose trace is the polynomial plus 2.

    At each eigenvalue of the cycle without its first vertex that matrix is triangular, and its diagonal is a
    solution r of r + 1/r = trace, and 1/r. Those values fix the two path polynomials that give the entries.
    """
    size, trace = len(eigenvalues), _with_roots(eigenvalues, prime)
    trace[-1] += 2
    solution_for = {(r + pow(r, -1, prime)) % prime: r for r in random.sample(range(1, prime), prime - 1)}
    doubles = [x for x, count in Counter(eigenvalues).items() if count > 1]
    others = [x for x in range(prime) if x not in eigenvalues and _value(trace, x, prime) in solution_for]
    if len(doubles) + len(others) < size - 1:
        return None
    points = doubles + random.sample(others, size - 1 - len(doubles))
    inner, whole = _with_roots(points, prime), trace
    for x in points:
        vanishing = _divided(inner, x, prime)
        weight = solution_for[_value(trace, x, prime)] * pow(_value(vanishing, x, prime), -1, prime)
        whole = [(a - weight * b) % prime for a, b in zip(whole, [0, 0, *vanishing], strict=True)]
    matrix, corner = _tridiagonal(whole, inner, prime), (whole[2] - trace[2]) % prime
    return {**matrix, (size - 1, 0): 1, (0, size - 1): corner} if matrix and corner else None


def _tridiagonal(whole: _Coefficients, minor: _Coefficients, prime: int) -> Matrix | None:
    """With ones above the diagonal, and these polynomials for itself and for all but its first row and column."""
    matrix = {}
    for row in range(len(minor)):
        shifted = [a - b for a, b in zip(whole[1:], [*minor[1:], 0], strict=True)]
        matrix[row, row] = -shifted[0] % prime
        rest = [(shifted[0] * b - a) % prime for a, b in zip(shifted[1:], minor[1:], strict=True)]
        if rest:
            if not rest[0]:
                return None
            matrix[row, row + 1], matrix[row + 1, row] = 1, rest[0]
            inverse = pow(rest[0], -1, prime)
            whole, minor = minor, [a * inverse % prime for a in rest]
    return matrix


def _with_roots(roots: Sequence[int], prime: int) -> _Coefficients:
    product = [1]
    for root in roots:
        product = [(a - root * b) % prime for a, b in zip([*product, 0], [0, *product], strict=True)]
    return product


def _divided(coefficients: _Coefficients, root: int, prime: int) -> _Coefficients:
    quotient = [0]
    for coefficient in coefficients[:-1]:
        quotient.append((quotient[-1] * root + coefficient) % prime)
    return quotient[1:]


def _value(coefficients: _Coefficients, x: int, prime: int) -> int:
    return (_divided(coefficients, x, prime)[-1] * x + coefficients[-1]) % prime if coefficients[1:] else 1
