"""Inverse kinematics for any URDF arm. Metres, radians and seconds; quaternions are x, y, z, w.

The names in `__all__` are the public interface. They need neither ROS nor plotting, and they load
on first use, so a client that imports only `ik_solver_ros.srv` does not wait for SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ik_solver_ros._public import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        if name == "__all__" or name[:1].isupper() or name in ("bundled_robots", "make_pose"):
            public = import_module("ik_solver_ros._public")
            globals().update({key: getattr(public, key) for key in ["__all__", *public.__all__]})
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__() -> list[str]:
        return __getattr__("__all__")
