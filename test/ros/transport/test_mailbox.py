"""The order of delivery, on whichever middleware is in use."""

import time

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from rclpy.qos import QoSProfile
from std_msgs.msg import Int32

from ik_solver_ros.ros.transport.mailbox import Mailbox, arrival


def test_messages_on_several_topics_are_delivered_in_the_order_sent(ros):
    mailbox, delivered = Mailbox(ros.node, pytest.fail), []

    def take(message):
        delivered.append((message.data, mailbox.received_at))

    for topic in "abc":
        mailbox.subscribe(Int32, topic, take, QoSProfile(depth=10))
    publishers = {topic: ros.publisher(Int32, topic) for topic in "abc"}
    witnessed, began = ros.listen(Int32, "a"), time.time_ns()
    ros.until(lambda: publishers["a"].get_subscription_count() == 2)
    for number, topic in enumerate("cbacba"):
        publishers[topic].publish(Int32(data=number))
    ros.until(lambda: len(witnessed) == 2)
    ended = time.time_ns()
    ros.until(lambda: mailbox.deliver() or len(delivered) == 6)
    assert [number for number, _ in delivered] == list(range(6))
    assert all(began <= at <= ended for _, at in delivered[:5])


@pytest.mark.parametrize(
    ("received", "sent", "expected"),
    [
        (150, 9000, 150),  # Fast DDS knows.
        (0, 140, 140),  # Cyclone DDS on Humble does not.
        (201, 140, 140),  # Later ones give the time of asking.
        (0, 7, 100),  # The sender's clock is behind,
        (0, 9000, 200),  # or ahead.
    ],
)
def test_an_arrival_lies_between_two_deliveries_whatever_is_reported(received, sent, expected):
    assert arrival(received, sent, since=100, now=200) == expected
