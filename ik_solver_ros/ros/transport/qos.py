"""Quality-of-service profiles. A best-effort subscriber matches reliable publishers too."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# Deep enough that one publisher's messages do not push out another's between two ticks.
FEEDBACK = QoSProfile(depth=64, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
