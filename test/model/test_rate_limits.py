import numpy as np
import pytest

from ik_solver_ros import Chain, InputError, ModelError
from support.robots import joint, urdf


def rated(version, *rates, extra=""):
    """One joint for each string of attributes; the last joint also gets `extra`."""
    joints = [
        joint(xyz=(1, 0, 0), speed=f'2" {attributes} x="', extra=extra * (i == len(rates) - 1))
        for i, attributes in enumerate(rates)
    ]
    return urdf(*joints).replace("<robot", f"<robot {version}")


def test_urdf_1_2_gives_acceleration_and_jerk():
    text = rated(
        'version="1.2"',
        'acceleration="4" jerk="90"',
        'acceleration="4" deceleration="3"',
        'jerk="0"',
    )
    arm = Chain.from_urdf(text)
    assert arm.acceleration_limits.tolist() == [4, 3, np.inf]
    assert arm.jerk_limits.tolist() == [90, np.inf, np.inf]
    assert not arm.warnings


@pytest.mark.parametrize("version", ["", 'version="1.1"', 'version="new"'])
def test_an_older_urdf_has_neither_and_says_so(version):
    arm = Chain.from_urdf(rated(version, 'jerk="fast"', ""))
    assert np.isinf([*arm.acceleration_limits, *arm.jerk_limits]).all()
    assert "of j1 were ignored" in arm.warnings[0]


def test_a_follower_narrows_its_leaders_jerk():
    follows = '<mimic joint="j1" multiplier="-2"/>'
    arm = Chain.from_urdf(rated('version="1.2"', 'jerk="90"', 'jerk="100"', extra=follows))
    assert arm.jerk_limits.tolist() == [50]


def test_joint_limits_yaml_narrows_the_jerk_where_it_is_switched_on():
    entries = {
        "j1": {"has_jerk_limits": True, "max_jerk": 500},
        "j2": {"has_jerk_limits": True, "max_jerk": "5e1"},
        "j3": {"has_jerk_limits": False, "max_jerk": 5},
    }
    text = rated('version="1.2"', 'jerk="90"', 'jerk="90"', "")
    arm = Chain.from_urdf(text, joint_limits={"joint_limits": entries})
    assert arm.jerk_limits.tolist() == [90, 50, np.inf]


def test_a_jerk_that_is_no_number_is_named():
    with pytest.raises(ModelError, match=r"j1.*jerk.*comma"):
        Chain.from_urdf(rated('version="1.2"', 'jerk="1,5"'))
    with pytest.raises(InputError, match="max_jerk of joint 'j1'"):
        Chain.from_urdf(rated("", ""), joint_limits={"joint_limits": {"j1": {"max_jerk": "high"}}})
