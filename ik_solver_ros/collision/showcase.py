"""The scene that the demos start with."""

from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.errors import ModelError
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.tree import Tree


def demo_settings(chain: Chain | Tree) -> tuple[dict[str, bool | float], str]:
    """The node's parameters for a scene with a floor; or none, and why not."""
    try:
        scene = Scene(chain)
    except ModelError as error:
        return {}, f"collisions are not checked: {error}"
    return {"avoid_collisions": True, "floor_height": floor_under(scene)}, ""


def floor_under(scene: Scene) -> float:
    """Zero, or lower if the arm is in the floor at home, as one that is planar or hangs is."""
    home, step = scene.chain.home, max(round(0.05 * scene.chain.length, 2), 0.01)
    height = 0.0
    while scene.with_floor(height).touches_outward(home):
        height, step = round(height - step, 3), 1.25 * step
    return height
