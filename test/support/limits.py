"""What every sequence of commands must keep to."""

import numpy as np


def assert_within_limits(chain, commands, period, acceleration=5.0, scale=1.0, jerk=np.inf):
    """Commands that start from rest keep to the limits of position and of its three rates."""
    q = np.array([commands[0], commands[0], *commands])
    velocity = np.diff(q, axis=0) / period
    assert np.isfinite(q).all()
    assert (q >= np.minimum(chain.lower, q[0])).all()
    assert (q <= np.maximum(chain.upper, q[0])).all()
    assert (np.abs(velocity) <= scale * chain.velocity_limits + 1e-8).all()
    assert (np.abs(np.diff(velocity, axis=0)) / period <= np.add(acceleration, 1e-6)).all()
    assert (np.abs(np.diff(velocity, 2, axis=0)) / period**2 <= np.add(jerk, 1e-6)).all()
