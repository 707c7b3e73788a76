<?xml version="1.0"?>
<!-- The textbook arm: two links of 1 m in the xy plane, with no joint limits. -->
<robot name="planar2">
  <material name="link"><color rgba="0.78 0.8 0.83 1"/></material>
  <material name="joint"><color rgba="0.16 0.42 0.7 1"/></material>

  <link name="base_link"/>
  <joint name="joint1" type="continuous">
    <parent link="base_link"/>
    <child link="link1"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit velocity="2" effort="10"/>
  </joint>

  <link name="link1">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.052" length="0.104"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.5 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.04" length="1"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.052" length="0.104"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.5 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.04" length="1"/></geometry>
    </collision>
  </link>
  <joint name="joint2" type="continuous">
    <parent link="link1"/>
    <child link="link2"/>
    <origin xyz="1 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit velocity="2" effort="10"/>
  </joint>

  <link name="link2">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0484" length="0.09672"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.5 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0372" length="1"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0484" length="0.09672"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.5 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0372" length="1"/></geometry>
    </collision>
  </link>
  <joint name="tool_mount" type="fixed">
    <parent link="link2"/>
    <child link="tool0"/>
    <origin xyz="1 0 0" rpy="0 0 0"/>
  </joint>

  <link name="tool0"/>
</robot>
