<?xml version="1.0"?>
<!-- Five joints: a turning base, three pitch joints and a roll, with the link lengths published
     for the SCORBOT-ER. The limits and speeds are round numbers, not those of the real arm. -->
<robot name="scorbot">
  <material name="link"><color rgba="0.78 0.8 0.83 1"/></material>
  <material name="joint"><color rgba="0.16 0.42 0.7 1"/></material>

  <link name="base_link">
    <visual>
      <origin xyz="0 0 0.1" rpy="0 0 0"/>
      <geometry><cylinder radius="0.042" length="0.2"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.1" rpy="0 0 0"/>
      <geometry><cylinder radius="0.042" length="0.2"/></geometry>
    </collision>
  </link>
  <joint name="base_joint" type="revolute">
    <parent link="base_link"/>
    <child link="turret"/>
    <origin xyz="0 0 0.2" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.7" upper="2.7" velocity="1.5" effort="20"/>
  </joint>

  <link name="turret">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.039" length="0.078"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.0745" rpy="0 0 0"/>
      <geometry><cylinder radius="0.03" length="0.149"/></geometry>
      <material name="link"/>
    </visual>
    <visual>
      <origin xyz="0.008 0 0.149" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.03" length="0.016"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.039" length="0.078"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.0745" rpy="0 0 0"/>
      <geometry><cylinder radius="0.03" length="0.149"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.008 0 0.149" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.03" length="0.016"/></geometry>
    </collision>
  </link>
  <joint name="shoulder_joint" type="revolute">
    <parent link="turret"/>
    <child link="upper_arm"/>
    <origin xyz="0.016 0 0.149" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.2" upper="0.6" velocity="1.5" effort="20"/>
  </joint>

  <link name="upper_arm">
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0363" length="0.07254"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.1105 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0279" length="0.221"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0363" length="0.07254"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.1105 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0279" length="0.221"/></geometry>
    </collision>
  </link>
  <joint name="elbow_joint" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0.221 0 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.2" upper="2.2" velocity="1.5" effort="10"/>
  </joint>

  <link name="forearm">
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0335" length="0.06708"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.1105 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0258" length="0.221"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0335" length="0.06708"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.1105 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0258" length="0.221"/></geometry>
    </collision>
  </link>
  <joint name="pitch_joint" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0.221 0 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.2" upper="2.2" velocity="2" effort="5"/>
  </joint>

  <link name="wrist">
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0308" length="0.06162"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.03 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0237" length="0.06"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0308" length="0.06162"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.03 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0237" length="0.06"/></geometry>
    </collision>
  </link>
  <joint name="roll_joint" type="continuous">
    <parent link="wrist"/>
    <child link="hand"/>
    <origin xyz="0.06 0 0" rpy="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit velocity="2" effort="5"/>
  </joint>

  <link name="hand">
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.025" length="0.016"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.0425 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0216" length="0.085"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.025" length="0.016"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.0425 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0216" length="0.085"/></geometry>
    </collision>
  </link>
  <joint name="tool_mount" type="fixed">
    <parent link="hand"/>
    <child link="tool0"/>
    <origin xyz="0.085 0 0" rpy="0 1.5707963267948966 0"/>
  </joint>

  <link name="tool0"/>
</robot>
