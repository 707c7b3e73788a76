"""Turn the samples of a moving target into an estimate that moves smoothly in every tick.

The latest sample is carried forward at its slope, and a third-order filter follows that. The
filter's delay is what the stream needs: none for a clean target in every tick. Only differences
are used, so the target may be a pose or joints. Times are ticks, and sizes radians and arm lengths.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import clamp
from cython.cimports.ik_solver_ros.tracking.cadence import (
    clock_sample,
    coasting_time,
    fall_out_of_step,
    has_paused,
    is_in_step,
    is_overdue,
    restart,
)
from cython.cimports.ik_solver_ros.tracking.structs import (
    GLIDED,
    JUMPED,
    STEPPED,
    STILL,
    CadencePtr,
    EstimatePtr,
    StreamPtr,
)
from cython.cimports.libc.math import INFINITY, sqrt

# A target that moves by less has not moved; this is above the rounding of a pose.
SAME = cython.declare(cython.double, 1e-10)
# A move is a jump if it is larger than this, and than so many of the stream's usual moves.
JUMP = cython.declare(cython.double, 0.15)
JUMP_IN_MOVES = cython.declare(cython.double, 4.0)
# It takes three samples to tell a motion from a step, and one more to see noise.
STREAMING = cython.declare(cython.long, 3)
# A velocity is fully trusted if the one before it was at least this share of it.
AGREEMENT = cython.declare(cython.double, 0.8)
# A slope is wholly carried forward once the stream has gone on for this many more samples: a
# short burst of targets is as likely to end as to go on.
PROVING = cython.declare(cython.double, 5.0)
# The filter turns a step into a rush. That is trusted up to this many times the speed that the
# samples have sustained within about so many seconds.
RUSH = cython.declare(cython.double, 1.5)
SPEED_MEMORY = cython.declare(cython.double, 0.5)
# The cosine of the sharpest turn between two samples that is no corner.
SAME_COURSE = cython.declare(cython.double, 0.95)
# The weight of a new sample in the usual move and in the noise.
SAMPLE_WEIGHT = cython.declare(cython.double, 0.1)
# White noise's third difference is 4.5 times its size, and the least of four about 0.7 of that.
ROUGHNESS_PER_NOISE = cython.declare(cython.double, 3.1)
# Per second squared: a stream whose acceleration scatters by more is not followed exactly.
SMOOTH = cython.declare(cython.double, 0.5)
# That takes more rough samples than one step or two corners make, within the last thirty or so.
MOST_ROUGH_SAMPLES = cython.declare(cython.double, 4.5)
ROUGH_MEMORY = cython.declare(cython.double, 0.97)
# Seconds: how well a tick dates a sample. Its distance counts for more if that dates it better.
DATING = cython.declare(cython.double, 0.004)

# The delay of an uneven stream, in seconds and in its intervals: the least that keeps a hand's
# shake well under 0.6 rad/s^2. A slow stream has fewer jolts a second, and so needs fewer.
LEAST_DELAY = cython.declare(cython.double, 0.034)
FAST_STREAM_INTERVALS = cython.declare(cython.double, 2.05)
SLOW_STREAM_EXTRA = cython.declare(cython.double, 0.037)
# A stream in step only needs its corners rounded, over this many intervals.
IN_STEP_INTERVALS = cython.declare(cython.double, 1.5)
# Seconds of that delay which extrapolation may take back. It is overshoot after a dead stop.
LONGEST_LEAD = cython.declare(cython.double, 0.06)
# A target in every tick that is never rougher than this, as when it is rounded to 0.1 mm, shakes
# little even if all the delay is taken back. At twice this, none is.
FAINT_ROUGHNESS = cython.declare(cython.double, 5e-4)
# Seconds in which the delay adapts. A change of delay is a change of speed, so it is gradual.
ADAPTING = cython.declare(cython.double, 0.2)
# A stream may pause for this many times the smoothing, which so applies to a slow camera too.
PATIENCE = cython.declare(cython.double, 3.0)
# The estimate lands on the last sample from this near, where that is too small to feel.
LANDED = cython.declare(cython.double, 1e-5)
# Motion is in earnest from this many times the speed of the noise, and wholly at twice that.
ABOVE_NOISE = cython.declare(cython.double, 2.0)


def forget(stream: StreamPtr) -> cython.void:
    """Make the next sample a jump."""
    stream.cadence.samples = 0


def update(stream: StreamPtr, move: cython.p_double) -> cython.void:
    """One tick. `move` leads from the latest sample to this tick's target."""
    cadence: CadencePtr = cython.address(stream.cadence)
    cadence.waited += 1
    cadence.age += 1.0
    distance: cython.double = sqrt(_dot(stream, move, move))
    stream.estimate.change = STILL
    if cadence.samples == 0:
        stream.usual_move = 0.0
        _begin(stream, True)
    elif distance >= SAME:
        _take_sample(stream, move, distance)

    if cadence.samples >= STREAMING:
        _adapt_delay(stream)
        _filter(stream)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _begin(stream: StreamPtr, jumped: cython.bint) -> cython.void:
    """The sample is a target in its own right, and perhaps the first of a stream."""
    restart(cython.address(stream.cadence))
    estimate: EstimatePtr = cython.address(stream.estimate)
    estimate.change = JUMPED if jumped else STEPPED
    estimate.exact, estimate.trust, estimate.noise, estimate.earnest = True, 0.0, 0.0, 1.0
    estimate.gauged = False
    stream.rough_samples = stream.worst_roughness = stream.sustained_speed = 0.0
    for k in range(4):
        stream.roughness[k] = INFINITY
    for i in range(stream.size):
        stream.slope[i] = stream.surprise[i] = 0.0
        stream.offset[i] = stream.velocity[i] = stream.acceleration[i] = 0.0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _take_sample(stream: StreamPtr, move: cython.p_double, distance: cython.double) -> cython.void:
    cadence: CadencePtr = cython.address(stream.cadence)
    jumped: cython.bint = distance > max(JUMP, JUMP_IN_MOVES * stream.usual_move)
    speed_squared: cython.double = _dot(stream, stream.slope, stream.slope) + 1e-300
    along: cython.double = _dot(stream, move, stream.slope)
    carries_on: cython.bint = (
        along > SAME_COURSE * distance * sqrt(speed_squared)
        and distance > SMOOTH * cadence.period * cadence.period
    )
    paused: cython.bint = has_paused(cadence, PATIENCE * stream.smoothing, carries_on)
    stream.usual_move += SAMPLE_WEIGHT * (min(distance, 2.0 * JUMP) - stream.usual_move)
    if paused:
        stream.usual_move = 0.0
    if jumped or paused:
        _begin(stream, jumped)
        return

    dating: cython.double = speed_squared * (DATING / cadence.period) ** 2
    span: cython.double = clock_sample(
        cadence,
        along / speed_squared,
        dating / (dating + stream.estimate.noise * stream.estimate.noise),
    )
    _measure_noise(stream, move, span)
    proven: cython.double = clamp((cadence.samples - STREAMING) / PROVING, 0.0, 1.0)
    stream.slope_trust = proven * _trust(along * span, distance * distance)
    sustained: cython.double = proven * min(distance / span, sqrt(speed_squared))
    stream.sustained_speed = max(stream.sustained_speed, sustained)
    for i in range(stream.size):
        stream.slope[i] = move[i] / span
        if cadence.samples >= STREAMING:
            stream.offset[i] -= move[i]
    if cadence.samples < STREAMING:
        stream.estimate.change = STEPPED


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _measure_noise(stream: StreamPtr, move: cython.p_double, span: cython.double) -> cython.void:
    """From the third difference, which a smooth motion leaves near zero."""
    cadence: CadencePtr = cython.address(stream.cadence)
    squared: cython.double = 0.0
    for i in range(stream.size):
        surprise: cython.double = move[i] - stream.slope[i] * span
        squared += (surprise - stream.surprise[i]) * (surprise - stream.surprise[i])
        stream.surprise[i] = surprise
    if cadence.samples <= STREAMING:
        return
    stream.worst_roughness = max(
        stream.worst_roughness, sqrt(squared) if cadence.last_gap == 1 else INFINITY
    )
    # A step or a corner disturbs three samples at most, so the least of four is noise alone.
    stream.roughness[cadence.samples % 4] = sqrt(squared)
    least: cython.double = min(
        stream.roughness[0], stream.roughness[1], stream.roughness[2], stream.roughness[3]
    )
    weight: cython.double = max(SAMPLE_WEIGHT, 1.0 / (cadence.samples - STREAMING))
    stream.estimate.noise += weight * (least / ROUGHNESS_PER_NOISE - stream.estimate.noise)
    seconds: cython.double = span * cadence.period
    rough: cython.bint = sqrt(squared) > SMOOTH * seconds * seconds
    stream.rough_samples = ROUGH_MEMORY * stream.rough_samples + rough
    if stream.rough_samples > MOST_ROUGH_SAMPLES:
        fall_out_of_step(cadence)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _adapt_delay(stream: StreamPtr) -> cython.void:
    cadence: CadencePtr = cython.address(stream.cadence)
    second: cython.double = 1.0 / cadence.period
    needed: cython.double = IN_STEP_INTERVALS * cadence.interval if cadence.interval > 1.0 else 0.0
    lead: cython.double = min(needed, LONGEST_LEAD * second)
    if not is_in_step(cadence):
        needed = min(
            FAST_STREAM_INTERVALS * cadence.interval, cadence.interval + SLOW_STREAM_EXTRA * second
        )
        needed = max(needed, LEAST_DELAY * second)
        lead = needed * clamp(2.0 - stream.worst_roughness / FAINT_ROUGHNESS, 0.0, 1.0)
    # Two filters in a row spread a step as much as one of this delay does.
    delay: cython.double = sqrt(needed * needed + stream.smoothing * stream.smoothing)
    if not stream.anticipates or stream.smoothing > 0.0:
        lead = 0.0

    share: cython.double = min(1.0, cadence.period / ADAPTING)
    stream.lead += share * (lead - stream.lead)
    stream.delay += share * (delay - stream.delay)
    if cadence.samples == STREAMING or delay + stream.delay < 0.01:
        stream.delay, stream.lead = delay, 0.0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _filter(stream: StreamPtr) -> cython.void:
    """y + D y' + second D^2 y'' + third D^3 y''' = input, by backward differences; D is the delay.

    That is stable for any delay, and with none it gives the input itself.
    """
    cadence: CadencePtr = cython.address(stream.cadence)
    overdue: cython.bint = is_overdue(cadence)
    if overdue and stream.estimate.exact:
        return
    # Butterworth's filter lets least noise through for its delay. A triple pole never overshoots,
    # and nor does an input that only goes from one sample to the next.
    delay: cython.double = stream.delay
    second: cython.double = delay * delay / (2.0 if stream.anticipates else 3.0)
    third: cython.double = delay * delay * delay / (8.0 if stream.anticipates else 27.0)
    ahead: cython.double = min(cadence.age, coasting_time(cadence)) + stream.lead
    if not stream.anticipates:
        ahead = clamp(cadence.age + 1.0 - cadence.interval, -cadence.interval, 0.0)
    ahead *= 0.0 if overdue else stream.slope_trust

    agreement: cython.double = 0.0
    for i in range(stream.size):
        before: cython.double = stream.velocity[i]
        coasting: cython.double = before + stream.acceleration[i]
        miss: cython.double = ahead * stream.slope[i] - stream.offset[i] - coasting
        stream.acceleration[i] += (miss - delay * coasting - second * stream.acceleration[i]) / (
            1.0 + delay + second + third
        )
        stream.velocity[i] += stream.acceleration[i]
        stream.offset[i] += stream.velocity[i]
        agreement += before * stream.velocity[i]
    _describe(stream, agreement, overdue)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _describe(stream: StreamPtr, agreement: cython.double, overdue: cython.bint) -> cython.void:
    """Fill in the estimate after a tick of the filter, and land it when the stream is over."""
    estimate: EstimatePtr = cython.address(stream.estimate)
    speed_squared: cython.double = _dot(stream, stream.velocity, stream.velocity)
    # How far the filter may yet stray: its offset, and what its speed will add.
    stray: cython.double = sqrt(_dot(stream, stream.offset, stream.offset))
    stray += sqrt(speed_squared) * stream.delay
    landed: cython.bint = overdue and stray < LANDED
    estimate.change = GLIDED
    estimate.exact = landed or (stream.delay == 0.0 and stream.cadence.waited == 0)
    estimate.trust = _trust(agreement, speed_squared) if stream.anticipates else 0.0
    estimate.trust *= min(RUSH * stream.sustained_speed / sqrt(speed_squared + 1e-300), 1.0)
    stream.sustained_speed *= 1.0 - 1.0 / (
        1.0 + SPEED_MEMORY / stream.cadence.period + 2.0 * stream.delay
    )
    for i in range(stream.size if estimate.exact else 0):
        stream.offset[i] = 0.0
        if landed:
            stream.velocity[i] = stream.acceleration[i] = 0.0

    estimate.gauged = stream.cadence.samples > STREAMING + 1
    # The speed of white noise behind a Butterworth filter.
    delay: cython.double = max(stream.delay, stream.cadence.interval)
    noise_speed: cython.double = 1e-300 + estimate.noise * sqrt(
        4.0 * stream.cadence.interval / (3.0 * delay**3)
    )
    estimate.earnest = clamp(sqrt(speed_squared) / (ABOVE_NOISE * noise_speed) - 1.0, 0.0, 1.0)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _trust(agreement: cython.double, squared: cython.double) -> cython.double:
    """From a velocity's dot products with the one before and with itself. A step earns none."""
    trust: cython.double = clamp(agreement / (AGREEMENT * squared + 1e-300), 0.0, 1.0)
    return trust


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _dot(stream: StreamPtr, a: cython.p_double, b: cython.p_double) -> cython.double:
    total: cython.double = 0.0
    for i in range(stream.size):
        total += a[i] * b[i]
    return total
