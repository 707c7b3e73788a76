"""Fit the command to the controllers that listen to it, or say why it cannot fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ik_solver_ros.errors import InputError, listed, unknown_name
from ik_solver_ros.model.linkage import Linkage

# What is read from a controller's node, where it has them.
PARAMETERS = (
    "joints",
    "allow_partial_joints_goal",
    "interface_name",
    "interface_names",
    "interpolate_from_desired_state",
    "interpolation_method",
    "open_loop_control",
    "update_rate",
)
# Either makes a trajectory start from the last command. Humble has only the second.
_FROM_DESIRED = ("interpolate_from_desired_state", "open_loop_control")

Controllers = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Output:
    """How the node was told to command: the parameters of these names."""

    kind: str
    command_joints: Sequence[str]
    rate: float
    single_point: bool


def own_joints(chain: Linkage, output: Output) -> list[str]:
    """The joints of a command, in order, until a controller says otherwise."""
    names = list(output.command_joints)
    if not names:
        # Another node may be moving a joint that this one has locked. An array has its places.
        return chain.joint_names if output.kind == "position_array" else _movable(chain)
    for name in names:
        if name not in chain.robot.couplings:
            raise unknown_name("joint in command_joints", name, chain.robot.couplings)
    if len(set(names)) != len(names):
        raise InputError("command_joints names a joint more than once")
    if left_out := [name for name in _movable(chain) if name not in names]:
        raise InputError(f"command_joints leaves out {listed(left_out)}")
    return names


def side_joints(chain: Linkage, names: Sequence[str]) -> list[str]:
    """The independent joints off the chain that a command of these joints depends on."""
    leaders = dict.fromkeys(chain.robot.couplings[name].leader for name in names)
    return [name for name in leaders if name not in chain.joint_names]


def fit(chain: Linkage, output: Output, controllers: Controllers) -> list[str]:
    """The joints of a command that all these controllers take. Raises if there are none."""
    names, decided_by = own_joints(chain, output), "command_joints" if output.command_joints else ""
    for controller, parameters in controllers.items():
        interfaces = parameters.get("interface_names") or [parameters.get("interface_name")]
        if output.kind == "position_array" and any(_is_not_position(each) for each in interfaces):
            raise InputError(f"{controller} takes {listed(interfaces)} commands, not positions")
        held = _joints_of(chain, output, parameters)
        if not held:
            continue
        if missing := [name for name in _movable(chain) if name not in held]:
            raise InputError(f"{controller} does not hold {listed(missing)}; it has {listed(held)}")
        partial = parameters.get("allow_partial_joints_goal") and set(names) <= set(held)
        in_order = output.kind == "position_array"
        if partial or (held == names if in_order else set(held) == set(names)):
            decided_by = decided_by or controller
        elif decided_by:
            raise InputError(
                f"{controller} has the joints {listed(held)}, but {decided_by} has {listed(names)}"
            )
        elif strangers := [name for name in held if name not in chain.robot.couplings]:
            # A driver that goes by name, and says nothing of needing them all, can do without.
            if in_order or "allow_partial_joints_goal" in parameters:
                raise InputError(
                    f"{controller} also holds {listed(strangers)}, which the URDF lacks"
                )
        else:
            names, decided_by = held, controller
    return names


def advice(
    chain: Linkage, output: Output, controller: str, parameters: Mapping[str, Any]
) -> list[str]:
    """What is odd about a controller that the command does fit."""
    notes = []
    rate = parameters.get("update_rate")
    if output.kind == "position_array" and isinstance(rate, int | float) and rate > output.rate:
        notes.append(
            f"runs at {rate:g} Hz, so it sees this node's {output.rate:g} Hz as steps; raise rate"
        )
    if parameters.get("interpolation_method") == "none":
        notes.append("does not interpolate, so it sees the commands as steps")
    cures = [name for name in _FROM_DESIRED if name in parameters]
    if output.single_point and cures and not any(parameters[name] for name in cures):
        notes.append(
            "starts each single point from the measurement, which shakes a lagging servo; "
            f"set its {cures[0]}"
        )
    if parameters.get("joints") and not _joints_of(chain, output, parameters):
        notes.append("names no joint of the URDF, so the order of the command cannot be checked")
    return [f"{controller} {note}" for note in notes]


def _joints_of(chain: Linkage, output: Output, parameters: Mapping[str, Any]) -> list[str]:
    joints = parameters.get("joints")
    if not isinstance(joints, list) or not all(isinstance(name, str) for name in joints):
        return []
    # An array needs no names, so a controller that uses its own for the same joints does work.
    renamed = not any(name in chain.robot.couplings for name in joints)
    works = output.kind == "position_array" and len(joints) == len(own_joints(chain, output))
    return [] if renamed and works else joints


def _is_not_position(interface: object) -> bool:
    return interface in ("velocity", "acceleration", "effort", "current", "torque", "force")


def _movable(chain: Linkage) -> list[str]:
    pairs = zip(chain.joint_names, chain.lower < chain.upper, strict=True)
    return [name for name, moves in pairs if moves]
