<?xml version="1.0"?>
<!-- A small made-up torso: two seven-joint arms on one waist. Its tips are left_hand and right_hand. -->
<robot name="two_arms">
  <material name="link"><color rgba="0.78 0.8 0.83 1"/></material>
  <material name="joint"><color rgba="0.16 0.42 0.7 1"/></material>

  <link name="base_link">
    <visual><origin xyz="0 0 0.02"/><geometry><cylinder radius="0.16" length="0.04"/></geometry><material name="joint"/></visual>
    <visual><origin xyz="0 0 0.27"/><geometry><cylinder radius="0.06" length="0.46"/></geometry><material name="link"/></visual>
    <collision><origin xyz="0 0 0.02"/><geometry><cylinder radius="0.16" length="0.04"/></geometry></collision>
    <collision><origin xyz="0 0 0.27"/><geometry><cylinder radius="0.06" length="0.46"/></geometry></collision>
  </link>
  <joint name="waist" type="revolute">
    <parent link="base_link"/>
    <child link="chest"/>
    <origin xyz="0 0 0.5"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.6" upper="1.6" velocity="1.5" effort="30"/>
  </joint>
  <link name="chest">
    <visual><origin xyz="0 0 0.03"/><geometry><cylinder radius="0.075" length="0.06"/></geometry><material name="joint"/></visual>
    <visual><origin xyz="0 0 0.21"/><geometry><box size="0.12 0.22 0.3"/></geometry><material name="link"/></visual>
    <visual><origin xyz="0 0 0.43"/><geometry><sphere radius="0.07"/></geometry><material name="joint"/></visual>
    <collision><origin xyz="0 0 0.03"/><geometry><cylinder radius="0.075" length="0.06"/></geometry></collision>
    <collision><origin xyz="0 0 0.21"/><geometry><box size="0.12 0.22 0.3"/></geometry></collision>
    <collision><origin xyz="0 0 0.43"/><geometry><sphere radius="0.07"/></geometry></collision>
  </link>

  <joint name="left_shoulder_pitch" type="revolute">
    <parent link="chest"/>
    <child link="left_shoulder"/>
    <origin xyz="0 0.17 0.31"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.4" upper="1.8" velocity="2.5" effort="30"/>
  </joint>
  <link name="left_shoulder">
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.055"/></geometry><material name="joint"/></visual>
    <collision><origin xyz="0 0 0"/><geometry><sphere radius="0.055"/></geometry></collision>
  </link>
  <joint name="left_shoulder_roll" type="revolute">
    <parent link="left_shoulder"/>
    <child link="left_shoulder_cap"/>
    <origin xyz="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.1" upper="1.5" velocity="2.5" effort="30"/>
  </joint>
  <link name="left_shoulder_cap"/>
  <joint name="left_upper_arm_twist" type="revolute">
    <parent link="left_shoulder_cap"/>
    <child link="left_upper_arm"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.2" upper="2.2" velocity="2.5" effort="30"/>
  </joint>
  <link name="left_upper_arm">
    <visual><origin xyz="0 0 -0.15"/><geometry><cylinder radius="0.03" length="0.22"/></geometry><material name="link"/></visual>
    <visual><origin xyz="0 0 -0.28"/><geometry><sphere radius="0.042"/></geometry><material name="joint"/></visual>
    <collision><origin xyz="0 0 -0.15"/><geometry><cylinder radius="0.03" length="0.22"/></geometry></collision>
    <collision><origin xyz="0 0 -0.28"/><geometry><sphere radius="0.042"/></geometry></collision>
  </link>
  <joint name="left_elbow" type="revolute">
    <parent link="left_upper_arm"/>
    <child link="left_elbow_cap"/>
    <origin xyz="0 0 -0.28"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.5" upper="-0.1" velocity="2.5" effort="30"/>
  </joint>
  <link name="left_elbow_cap"/>
  <joint name="left_forearm_twist" type="revolute">
    <parent link="left_elbow_cap"/>
    <child link="left_forearm"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.8" upper="2.8" velocity="3" effort="30"/>
  </joint>
  <link name="left_forearm">
    <visual><origin xyz="0 0 -0.135"/><geometry><cylinder radius="0.025" length="0.21"/></geometry><material name="link"/></visual>
    <visual><origin xyz="0 0 -0.26"/><geometry><sphere radius="0.033"/></geometry><material name="joint"/></visual>
    <collision><origin xyz="0 0 -0.135"/><geometry><cylinder radius="0.025" length="0.21"/></geometry></collision>
    <collision><origin xyz="0 0 -0.26"/><geometry><sphere radius="0.033"/></geometry></collision>
  </link>
  <joint name="left_wrist_pitch" type="revolute">
    <parent link="left_forearm"/>
    <child link="left_wrist"/>
    <origin xyz="0 0 -0.26"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.4" upper="1.4" velocity="3" effort="30"/>
  </joint>
  <link name="left_wrist"/>
  <joint name="left_wrist_yaw" type="revolute">
    <parent link="left_wrist"/>
    <child link="left_palm"/>
    <origin xyz="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-1.4" upper="1.4" velocity="3" effort="30"/>
  </joint>
  <link name="left_palm">
    <visual><origin xyz="0 0 -0.07"/><geometry><box size="0.07 0.025 0.09"/></geometry><material name="link"/></visual>
    <collision><origin xyz="0 0 -0.07"/><geometry><box size="0.07 0.025 0.09"/></geometry></collision>
  </link>
  <joint name="left_hand_mount" type="fixed">
    <parent link="left_palm"/>
    <child link="left_hand"/>
    <origin xyz="0 0 -0.115" rpy="3.141592653589793 0 0"/>
  </joint>
  <link name="left_hand"/>

  <joint name="right_shoulder_pitch" type="revolute">
    <parent link="chest"/>
    <child link="right_shoulder"/>
    <origin xyz="0 -0.17 0.31"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.4" upper="1.8" velocity="2.5" effort="30"/>
  </joint>
  <link name="right_shoulder">
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.055"/></geometry><material name="joint"/></visual>
    <collision><origin xyz="0 0 0"/><geometry><sphere radius="0.055"/></geometry></collision>
  </link>
  <joint name="right_shoulder_roll" type="revolute">
    <parent link="right_shoulder"/>
    <child link="right_shoulder_cap"/>
    <origin xyz="0 0 0"/>
    <axis xyz="-1 0 0"/>
    <limit lower="-1.1" upper="1.5" velocity="2.5" effort="30"/>
  </joint>
  <link name="right_shoulder_cap"/>
  <joint name="right_upper_arm_twist" type="revolute">
    <parent link="right_shoulder_cap"/>
    <child link="right_upper_arm"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 0 -1"/>
    <limit lower="-2.2" upper="2.2" velocity="2.5" effort="30"/>
  </joint>
  <link name="right_upper_arm">
    <visual><origin xyz="0 0 -0.15"/><geometry><cylinder radius="0.03" length="0.22"/></geometry><material name="link"/></visual>
    <visual><origin xyz="0 0 -0.28"/><geometry><sphere radius="0.042"/></geometry><material name="joint"/></visual>
    <collision><origin xyz="0 0 -0.15"/><geometry><cylinder radius="0.03" length="0.22"/></geometry></collision>
    <collision><origin xyz="0 0 -0.28"/><geometry><sphere radius="0.042"/></geometry></collision>
  </link>
  <joint name="right_elbow" type="revolute">
    <parent link="right_upper_arm"/>
    <child link="right_elbow_cap"/>
    <origin xyz="0 0 -0.28"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.5" upper="-0.1" velocity="2.5" effort="30"/>
  </joint>
  <link name="right_elbow_cap"/>
  <joint name="right_forearm_twist" type="revolute">
    <parent link="right_elbow_cap"/>
    <child link="right_forearm"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 0 -1"/>
    <limit lower="-2.8" upper="2.8" velocity="3" effort="30"/>
  </joint>
  <link name="right_forearm">
    <visual><origin xyz="0 0 -0.135"/><geometry><cylinder radius="0.025" length="0.21"/></geometry><material name="link"/></visual>
    <visual><origin xyz="0 0 -0.26"/><geometry><sphere radius="0.033"/></geometry><material name="joint"/></visual>
    <collision><origin xyz="0 0 -0.135"/><geometry><cylinder radius="0.025" length="0.21"/></geometry></collision>
    <collision><origin xyz="0 0 -0.26"/><geometry><sphere radius="0.033"/></geometry></collision>
  </link>
  <joint name="right_wrist_pitch" type="revolute">
    <parent link="right_forearm"/>
    <child link="right_wrist"/>
    <origin xyz="0 0 -0.26"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.4" upper="1.4" velocity="3" effort="30"/>
  </joint>
  <link name="right_wrist"/>
  <joint name="right_wrist_yaw" type="revolute">
    <parent link="right_wrist"/>
    <child link="right_palm"/>
    <origin xyz="0 0 0"/>
    <axis xyz="-1 0 0"/>
    <limit lower="-1.4" upper="1.4" velocity="3" effort="30"/>
  </joint>
  <link name="right_palm">
    <visual><origin xyz="0 0 -0.07"/><geometry><box size="0.07 0.025 0.09"/></geometry><material name="link"/></visual>
    <collision><origin xyz="0 0 -0.07"/><geometry><box size="0.07 0.025 0.09"/></geometry></collision>
  </link>
  <joint name="right_hand_mount" type="fixed">
    <parent link="right_palm"/>
    <child link="right_hand"/>
    <origin xyz="0 0 -0.115" rpy="3.141592653589793 0 0"/>
  </joint>
  <link name="right_hand"/>
</robot>
