"""`maximise` finds a clear maximum of a likelihood, or refuses. `climb` keeps what it reaches."""

from collections.abc import Callable

import numpy as np

from ..lives.base import Array

#: The log-likelihood, its gradient and its Hessian. Outside the model's range the value is −inf.
Derivatives = tuple[float, Array, Array]
#: `climb` stops where a step promises less log-likelihood than this.
_NEGLIGIBLE_GAIN = 1e-5
_MOST_CLIMBING_STEPS = 100
#: With less curvature than this, a parameter of order 1 has a standard error of over 1,000.
_FLAT = 1e-6
#: A step may lose this share of the log-likelihood to rounding. Else it is halved, so many times.
_ROUNDING, _MOST_HALVINGS = 1e-13, 40


class ConvergenceError(RuntimeError):
    """The likelihood has no maximum that these data determine.

    Examples
    --------
    Every unit at the high stress fails first, so no effect of stress is too large.

    >>> import residlife as rl
    >>> rl.fit_cox([1, 2, 3, 4], event=None, mode=None, stress=[1, 1, 0, 0])
    Traceback (most recent call last):
    residlife.inference.maximising.ConvergenceError: the Cox fit of mode 'all' did not converge: ...
    """


def maximise(
    objective: Callable[[Array], Derivatives],
    start: Array,
    tolerance: float = 1e-8,
    steps: int = 100,
) -> tuple[Array, float, Array]:
    """The maximiser, the maximum, and the inverse information there.

    Parameters must be scaled to be of order 1. A likelihood that merely levels off has a small
    gradient too, so it is the Newton step that must vanish, at a point of real curvature.
    """
    x = start
    with np.errstate(all="ignore"):
        value, gradient, hessian = objective(x)
        for _ in range(steps):
            if not np.isfinite(value + hessian.sum()):
                break
            curvature, axes = np.linalg.eigh(-hessian)
            step = axes @ (gradient @ axes / np.maximum(np.abs(curvature), 1e-10))
            size = np.abs(step).max()
            if size < tolerance and curvature[0] > -_FLAT:
                if curvature[0] < _FLAT:
                    break
                return x, float(value), axes / curvature @ axes.T
            step *= min(1.0, (2 + np.abs(x).max() / 2) / size)  # no leap into overflow
            for _ in range(_MOST_HALVINGS):
                trial = objective(x + step)
                if trial[0] >= value - _ROUNDING * (1 + abs(value)):
                    break
                step /= 2
            else:
                break
            x, (value, gradient, hessian) = x + step, trial
    raise ConvergenceError("the likelihood has no clear maximum")


def climb(objective: Callable[[Array], Derivatives], start: Array) -> Array:
    """The best point that an ordinary optimiser finds, be it a maximum or only a level stretch.

    This is a trust-region search, whose end on a ridge hardly depends on rounding. SciPy's own
    fails on these ridges in version 1.15, and takes twice as long.
    """
    x, radius = start, 1.0
    with np.errstate(all="ignore"):
        value, gradient, hessian = objective(x)
        for _ in range(_MOST_CLIMBING_STEPS):
            if not np.isfinite(value + hessian.sum()):
                break
            step = _best_step_within(radius, gradient, hessian)
            promised = step @ (gradient + hessian @ step / 2)
            if not promised > _NEGLIGIBLE_GAIN:
                break
            trial = objective(x + step)
            kept_promise = np.nan_to_num((trial[0] - value) / promised)
            if kept_promise < 0.25:  # the textbook rule for the radius
                radius = np.hypot.reduce(step) / 4
            elif kept_promise > 0.75:
                radius = max(radius, 2 * np.hypot.reduce(step))
            if kept_promise > 0:
                x, (value, gradient, hessian) = x + step, trial
    return x


def _best_step_within(radius: float, gradient: Array, hessian: Array) -> Array:
    """Newton's step, damped until it is uphill and about `radius` long at most (Moré–Sorensen)."""
    curvature, axes = np.linalg.eigh(-hessian)
    slopes = gradient @ axes
    damping = max(0.0, (np.abs(slopes) / radius - curvature).max())  # no less can be enough
    for _ in range(10):
        damped = np.maximum(curvature + damping, 1e-12)
        step = slopes / damped
        length = np.hypot.reduce(step)
        if length < 1.1 * radius:
            break
        damping += (length / radius - 1) * length**2 / (step @ (step / damped))
    return axes @ step
