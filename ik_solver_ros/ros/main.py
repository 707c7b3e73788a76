"""The ik_node executable."""

import gc
import os
import signal
import sys

from ik_solver_ros.errors import IKError
from ik_solver_ros.ros.availability import require_ros


def main() -> int:
    """Run the node until a signal stops it. A bad start is one line and the exit code 2."""
    stop_signals: list[int] = []
    under_nohup = signal.getsignal(signal.SIGHUP) is signal.SIG_IGN
    for number in (signal.SIGINT, signal.SIGTERM, *(() if under_nohup else (signal.SIGHUP,))):
        signal.signal(number, lambda received, _: stop_signals.append(received))
    # The matrices here are tiny, and idle BLAS threads spin on the cores that the loop needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        require_ros()
        _run(stop_signals)
    except IKError as error:
        print(f"ik_node: {' '.join(str(error).split())}", file=sys.stderr)
        return 2
    return 0


def _run(stop_signals: list[int]) -> None:
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from ik_solver_ros.ros.node import IKNode
    from ik_solver_ros.ros.transport.mailbox import DeliveringExecutor

    try:
        # rclpy's own handlers would close the context before the arm has braked.
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except (RuntimeError, ValueError) as error:
        raise IKError(f"cannot start ROS: {error}") from None
    try:
        node = IKNode()
        executor = DeliveringExecutor(node.mailbox)
        executor.add_node(node)
        # Keep the background thread, and collections of what start-up left, from delaying a tick.
        sys.setswitchinterval(2e-4)
        gc.freeze()
        try:
            while not stop_signals:
                try:
                    executor.spin_once()
                except Exception as error:  # rclpy itself raises on some malformed requests.
                    node.survive(error)
        finally:
            node.shut_down()
        node.destroy_node()
    finally:
        rclpy.try_shutdown()


if __name__ == "__main__":
    sys.exit(main())
