"""All that the node has only when `avoid_collisions` is set."""

from collections.abc import Mapping
from dataclasses import replace

from rclpy.node import Node

from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.control.scene_keeper import SceneKeeper
from ik_solver_ros.control.status_report import Health, Report
from ik_solver_ros.ros.scene.obstacles import Obstacles
from ik_solver_ros.ros.scene.survey import Survey
from ik_solver_ros.ros.transport.frames import Frames
from ik_solver_ros.ros.transport.mailbox import Mailbox


class Avoidance:
    """The scene, with the topics that change and show it."""

    def __init__(
        self, node: Node, scene: Scene, memory: JointMemory, frames: Frames, mailbox: Mailbox
    ) -> None:
        self._keeper, self._memory = SceneKeeper(scene), memory
        self._obstacles = Obstacles(node, self._keeper, memory, frames, mailbox)
        self._survey = Survey(node)
        self.set_floor = self._keeper.set_floor
        for warning in scene.warnings:
            node.get_logger().warning(warning)
        floor = "no floor" if scene.floor is None else f"a floor at {scene.floor:g} m"
        node.get_logger().info(
            f"avoiding collisions by {1e3 * scene.margin:g} mm, with {floor}; "
            f"{len(scene.skipped)} pairs of links are skipped, as `info --avoid-collisions` shows"
        )

    def present(self) -> Scene:
        """With the joints off the chain where they were last seen."""
        self._keeper.follow(self._memory.positions)
        return self._keeper.scene

    async def for_request(self, positions: Mapping[str, float]) -> Scene:
        """With every obstacle that came before a request, and the joints that it gives."""
        await self._obstacles.settle()
        self.present()
        return self._keeper.at(positions)

    def review(self, report: Report) -> Report:
        """Call at the status rate. Returns the report with anything that there is to add."""
        self._obstacles.look_for_latched()
        self._survey.update(self.present(), report.q)
        report = replace(report, clearance=self._survey.clearance)
        return report.remarking(self._obstacles.refusal, Health.WARNING)

    def close(self) -> None:
        """Give up the work in hand."""
        self._obstacles.close()
        self._survey.close()
