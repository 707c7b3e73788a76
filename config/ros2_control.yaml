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
    # Not required, but without it a move's first messages start from the lagging measurement.
    # Humble's controller ignores this name: there, set open_loop_control in its place.
    interpolate_from_desired_state: true

/**/ik_solver:
  ros__parameters:
    # The robot itself comes from robot_state_publisher's robot_description topic.
    base_link: base_link
    tip_link: tool0
    output: joint_trajectory
    rate: 100.0
    # The surface that the arm is bolted to, in base_link. Lower it for an arm on a pedestal.
    avoid_collisions: true
    floor_height: 0.0
    # Slow, for a first run.
    speed_scale: 0.2
    max_acceleration: 2.0
    # A Franka faults above 5,000.
    max_jerk: 200.0
    max_linear_speed: 0.25
    max_angular_speed: 0.75
    max_following_error: 0.15
    # An industrial arm hardly sags, so anything more means that it is not following.
    max_sag: 0.05
    disable_on_fault: true
