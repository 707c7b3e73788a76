# A UR5e behind ros2_control: the controllers' settings and this node's, which must agree.
# Give this one file to both ros2_control_node and ik_solver.launch.py; docs/hardware.md says how.

controller_manager:
  ros__parameters:
    update_rate: 500
    joint_state_broadcaster:
      type: joint_state_broadcaster/JointStateBroadcaster
    arm_controller:
      type: joint_trajectory_controller/JointTrajectoryController

arm_controller:
  ros__parameters:
    joints:
      - shoulder_pan_joint
      - shoulder_lift_joint
      - elbow_joint
      - wrist_1_joint
      - wrist_2_joint
      - wrist_3_joint
    command_interfaces: [position]
    state_interfaces: [position, velocity]
    # Not required, but without it every message restarts from the lagging measurement.
    interpolate_from_desired_state: true

/**/ik_solver:
  ros__parameters:
    # The robot itself comes from robot_state_publisher's robot_description topic.
    base_link: base_link
    tip_link: tool0
    output: joint_trajectory
    rate: 100.0
    # Slow, for a first run.
    speed_scale: 0.2
    max_acceleration: 2.0
    max_linear_speed: 0.25
    max_angular_speed: 0.75
    max_following_error: 0.15
    disable_on_fault: true
