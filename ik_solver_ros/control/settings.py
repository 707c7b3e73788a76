"""What the watchdogs allow."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ControlSettings:
    """Times are seconds. Distances are radians, and a quarter of that in metres for a slide.

    Attributes:
        drives: Whether there is an arm to command at all.
        watches_feedback: False for an arm that is exactly where it was told to be.
        position_tolerance: The tracker's, in metres.
        jog_timeout: A jog ends this long after its last twist.
        feedback_timeout: A joint whose state is older than this is stale.
        max_following_error: How far a joint may trail its command.
        max_sag: How far from its command a joint may stand.
        arrival_tolerance: How near its command a joint must be measured to have arrived.
        disable_on_fault: After a feedback fault, take no target until enabled.
    """

    drives: bool = True
    watches_feedback: bool = True
    position_tolerance: float = 1e-5
    jog_timeout: float = 0.25
    feedback_timeout: float = 0.25
    max_following_error: float = 0.4
    max_sag: float = 0.1
    arrival_tolerance: float = 0.02
    disable_on_fault: bool = False


DEFAULTS = ControlSettings()
