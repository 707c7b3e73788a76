"""The scene as it is now: its objects, its floor, and the joints off the chain."""

from collections.abc import Mapping

from ik_solver_ros.collision.scene import Scene

# In radians or metres. Less is an encoder's noise, and moves no link by more than a millimetre.
_NOISE = 1e-3


class SceneKeeper:
    """Belongs to the control loop; each method is quick enough for a tick."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene

    def take_objects(self, stocked: Scene) -> None:
        """Have the objects of another scene of the same robot."""
        self.scene = stocked.with_floor(self.scene.floor).with_joints(self.scene.other_positions)

    def set_floor(self, height: float | None) -> None:
        """In the base frame; None for no floor."""
        if height != self.scene.floor:
            self.scene = self.scene.with_floor(height)

    def follow(self, positions: Mapping[str, float]) -> None:
        """Move the joints off the chain to those of these positions that are theirs."""
        self.scene = self.at(positions)

    def at(self, positions: Mapping[str, float]) -> Scene:
        """The scene as `follow` would leave it."""
        moved = {
            name: positions[name]
            for name, known in self.scene.other_positions.items()
            if abs(positions.get(name, known) - known) > _NOISE
        }
        return self.scene.with_joints(moved) if moved else self.scene
