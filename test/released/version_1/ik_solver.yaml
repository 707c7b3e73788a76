# Every parameter of the node, at its default. Copy this file and change what you need.
# Those after "Live" can also be set while the node runs.

/**/ik_solver:
  ros__parameters:
    # --- The robot. With neither of the first two, it comes from the robot_description topic.
    # The URDF as XML text. It is never run through xacro.
    # robot_description: "<robot>...</robot>"
    # A URDF or xacro file, or the name of a bundled robot.
    # urdf: ur5e
    # Arguments for a xacro file, as name:=value.
    # xacro_args: ["ur_type:=ur5e"]
    # Where the chain starts. Empty: the root.
    base_link: ""
    # Where it ends. Empty: the robot's only moving end.
    tip_link: ""
    # Also keep within the safety_controller limits.
    soft_limits: false
    # MoveIt's joint_limits.yaml, to narrow the limits.
    joint_limits_file: ""
    # Joints to hold at locked_positions.
    # locked_joints: [wrist_3_joint]
    # One for each locked joint.
    # locked_positions: [0.0]

    # --- The arm and the other outputs.
    # How the arm is commanded. One of joint_state, joint_trajectory, position_array, simulated,
    # none.
    output: joint_state
    # Control rate, in Hz.
    rate: 100.0
    # The controller's joint order, for position_array. Empty: base to tip.
    # command_joints: [joint2, joint1]
    # Seconds that joint_trajectory allows for each point.
    trajectory_horizon: 0.02
    # Where the simulated arm starts, base to tip. Empty: a regular pose.
    # initial_positions: [0.0, -1.6, 1.6, -1.57, -1.57, 0.0]
    # Whether the simulated arm also publishes the joints that are not its own. auto: while
    # nothing else publishes joint_states. One of auto, always, never.
    publish_other_joints: auto
    # Of status, pose and markers, in Hz.
    status_rate: 20.0
    # Serve a marker for RViz that sets the target. On by default when simulated.
    # interactive_marker: true
    # Serve compute_ik and compute_fk for this group. Empty: do not.
    moveit_group: ""

    # --- Live: solving.
    # In metres.
    position_tolerance: 1.0e-5
    # In radians.
    orientation_tolerance: 1.0e-5
    # How services solve. One of dls, pseudoinverse, gradient_descent, closed_form.
    method: dls
    # A constant lambda for dls. 0: adaptive.
    damping: 0.0
    # Scales each step. 0: the method's own.
    step_length: 0.0
    # Run the method as in the textbook, with no safeguards.
    plain: false
    # For one request. 0: the method's own.
    max_iterations: 0
    # Seconds that one request may search.
    timeout: 0.05
    # Services refuse to move a joint further from the seed. 0: off.
    max_joint_step: 0.0
    # A redundant arm's second aim, in services. One of none, rest, limits, manipulability.
    null_space: none
    # For the aim 'rest', base to tip. Empty: mid-range.
    # rest_posture: [0.0, -0.8, 0.0, -2.4, 0.0, 1.6, 0.8]

    # --- Live: moving.
    # Of each joint, in rad/s^2 or m/s^2.
    max_acceleration: 5.0
    # The share of the velocity limits to use.
    speed_scale: 1.0
    # Of the tip, in m/s. 0: no limit.
    max_linear_speed: 0.0
    # Of the tip, in rad/s. 0: no limit.
    max_angular_speed: 0.0
    # Swing to another solution when blocked. Nothing checks for collisions.
    reconfigure: false
    # Move with a moving target; overshoots one that stops dead.
    anticipate: true
    # A redundant arm's second aim, while moving. One of limits, rest, none.
    tracking_null_space: limits
    # Seconds after a twist that jogging ends.
    jog_timeout: 0.25
    # Seconds without a joint's state before braking.
    feedback_timeout: 0.25
    # How far a joint may trail its command, in rad; a quarter of it in m for a slide.
    max_following_error: 0.4
    # How near its command a joint must be measured to have arrived, in the same units.
    arrival_tolerance: 0.02
    # After a feedback fault, take no target until ~/enable.
    disable_on_fault: false
