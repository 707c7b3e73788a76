"""Recover the clock of whoever sends the targets.

A sample is seen at the first tick after it arrives, so a steady hand seems to hurry and to dawdle.
Most senders are regular, and a phase-locked loop gives each sample the time that it was taken.
Times are in ticks, unless a comment says seconds.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import clamp
from cython.cimports.ik_solver_ros.tracking.structs import CadencePtr
from cython.cimports.libc.math import floor

# Seconds. Targets further apart than this are separate orders, and say nothing of a velocity.
LONGEST_GAP = cython.declare(cython.double, 0.25)
# A stream has ended after this many of its intervals: two lost samples are still no end.
SILENT_INTERVALS = cython.declare(cython.double, 3.5)
# The share of a sample's lateness that moves the clock. Less is calmer, and slower to lock.
PHASE_GAIN = cython.declare(cython.double, 0.1)
# The weight of a new gap in their mean, which so spans about a second of a common stream.
GAP_WEIGHT = cython.declare(cython.double, 0.05)
# The interval stays within these shares of the mean gap, or the loop could lock on the tick.
LEAST_INTERVAL = cython.declare(cython.double, 0.75)
MOST_INTERVAL = cython.declare(cython.double, 1.15)
# Until this many samples have come, the interval is too vague to tell that one was lost.
LOCKING_SAMPLES = cython.declare(cython.long, 7)
# Seconds by which a network or a scheduler commonly delays a message.
JITTER = cython.declare(cython.double, 0.008)
# A sample's time stays within this share of a gap of its arrival, for senders with no clock.
LARGEST_SHIFT = cython.declare(cython.double, 0.15)
# Even, smooth samples that restore faith in a stream. At 99 Hz one tick in a hundred has none.
FAITH = cython.declare(cython.long, 100)
# The same from its second lapse on. A sender at the loop's own rate lapses every few seconds.
RENEWED_FAITH = cython.declare(cython.long, 3000)
# Seconds of lost samples to coast through; twice that in a stream that is known to lose some.
# It is overshoot if the hand has stopped dead.
BRIDGE = cython.declare(cython.double, 0.055)


def restart(cadence: CadencePtr) -> cython.void:
    """Take the present sample as the first of a new stream."""
    cadence.samples, cadence.waited, cadence.until_in_step = 1, 0, 0
    cadence.age, cadence.lossy, cadence.lapses = 0.0, False, 0
    cadence.interval = cadence.mean_gap = 1.0


def has_paused(
    cadence: CadencePtr, patience: cython.double, carries_on: cython.bint
) -> cython.bint:
    """Whether the sample that has just come begins a new stream.

    A gap of `patience` is none. `carries_on` says that the sample goes on as the last one went.
    """
    silence: cython.double = max(SILENT_INTERVALS * cadence.interval, patience)
    if not _comes_every_tick(cadence):
        silence = max(silence, LONGEST_GAP / cadence.period)
    elif cadence.samples > LOCKING_SAMPLES and not carries_on:
        # A program that sends a target in every tick has not missed one here: it has dwelt.
        silence = max(1.0, patience)
    paused: cython.bint = cadence.waited > silence
    return paused


def clock_sample(
    cadence: CadencePtr, travel_time: cython.double, weight: cython.double
) -> cython.double:
    """Take in a sample that has just come, and return the time between it and the one before.

    `travel_time` is that time as the distance between them suggests, with a weight from 0 to 1.
    """
    gap: cython.long = cadence.waited
    count: cython.double = cadence.samples
    cadence.samples += 1
    cadence.mean_gap += (gap - cadence.mean_gap) * max(1.0 / count, GAP_WEIGHT)
    if count > 1 and gap != cadence.last_gap:
        fall_out_of_step(cadence)
    cadence.until_in_step = max(cadence.until_in_step - 1, 0)
    cadence.waited, cadence.last_gap = 0, gap
    if is_in_step(cadence):
        cadence.interval, cadence.age, cadence.lossy = gap, 0.0, False
        return gap

    # Lateness alone cannot tell a late sample from the one after a lost one.
    sent: cython.double = 1.0
    if cadence.samples > LOCKING_SAMPLES:
        elapsed: cython.double = cadence.age + weight * (travel_time - cadence.age)
        most: cython.double = floor(cadence.age / cadence.interval + 1.5)
        sent = clamp(floor(elapsed / cadence.interval + 0.5), 1.0, max(most, 1.0))
    cadence.lossy |= sent > 1.0
    late: cython.double = cadence.age - sent * cadence.interval

    # At first the gains are those of a least-squares line through all the arrivals.
    pairs: cython.double = (count + 1.0) * (count + 2.0)
    phase_gain: cython.double = max(PHASE_GAIN, (4.0 * count + 2.0) / pairs)
    rate_gain: cython.double = max(PHASE_GAIN * PHASE_GAIN / 3.0, 6.0 / pairs)
    furthest: cython.double = (
        0.5 + 0.25 * JITTER / cadence.period + LARGEST_SHIFT * cadence.mean_gap
    )
    age: cython.double = clamp((1.0 - phase_gain) * late, -furthest, furthest)
    span: cython.double = max(cadence.age - age, 0.5 * cadence.interval)
    cadence.age -= span
    cadence.interval = clamp(
        cadence.interval + rate_gain * late / sent,
        LEAST_INTERVAL * cadence.mean_gap,
        MOST_INTERVAL * cadence.mean_gap,
    )
    return span


def fall_out_of_step(cadence: CadencePtr) -> cython.void:
    """Take note that the stream's samples are not where and when they should be."""
    cadence.lapses += is_in_step(cadence)
    cadence.until_in_step = FAITH if cadence.lapses < 2 else RENEWED_FAITH


def is_in_step(cadence: CadencePtr) -> cython.bint:
    """Whether the stream comes every so many ticks without fail, as from a program or a replay."""
    in_step: cython.bint = cadence.until_in_step == 0
    return in_step


def is_overdue(cadence: CadencePtr) -> cython.bint:
    """Whether the latest sample must have been the last."""
    if _comes_every_tick(cadence):
        overdue: cython.bint = cadence.waited > 0
        return overdue
    # Where samples get lost, wait in place for one more: turning back is the greater jolt.
    overdue = cadence.age > coasting_time(cadence) + (cadence.interval if cadence.lossy else 0.0)
    return overdue


def coasting_time(cadence: CadencePtr) -> cython.double:
    """The greatest age to which a sample is carried forward."""
    losses: cython.double = 0.0 if is_in_step(cadence) else 2.0 if cadence.lossy else 1.0
    bridged: cython.double = min(losses, floor(losses * BRIDGE / cadence.period / cadence.interval))
    longest: cython.double = (1.0 + bridged) * cadence.interval + 1.0 + JITTER / cadence.period
    return longest


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _comes_every_tick(cadence: CadencePtr) -> cython.bint:
    every: cython.bint = cadence.samples > 2 and is_in_step(cadence) and cadence.last_gap == 1
    return every
