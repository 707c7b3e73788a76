<?xml version="1.0"?>
<!-- A Panda without its hand, from the Denavit-Hartenberg parameters and limits that Franka publishes. -->
<robot name="panda">
  <material name="link"><color rgba="0.78 0.8 0.83 1"/></material>
  <material name="joint"><color rgba="0.16 0.42 0.7 1"/></material>

  <link name="panda_link0">
    <visual>
      <origin xyz="0 0 0.1665" rpy="0 0 0"/>
      <geometry><cylinder radius="0.07" length="0.333"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.1665" rpy="0 0 0"/>
      <geometry><cylinder radius="0.07" length="0.333"/></geometry>
    </collision>
  </link>
  <joint name="panda_joint1" type="revolute">
    <parent link="panda_link0"/>
    <child link="panda_link1"/>
    <origin xyz="0 0 0.333" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.8973" upper="2.8973" velocity="2.175" effort="87"/>
  </joint>

  <link name="panda_link1">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.065" length="0.13"/></geometry>
      <material name="joint"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.065" length="0.13"/></geometry>
    </collision>
  </link>
  <joint name="panda_joint2" type="revolute">
    <parent link="panda_link1"/>
    <child link="panda_link2"/>
    <origin xyz="0 0 0" rpy="-1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.7628" upper="1.7628" velocity="2.175" effort="87"/>
  </joint>

  <link name="panda_link2">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0605" length="0.1209"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0 -0.158 0" rpy="0 1.5708 -1.5708"/>
      <geometry><cylinder radius="0.0465" length="0.316"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0605" length="0.1209"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.158 0" rpy="0 1.5708 -1.5708"/>
      <geometry><cylinder radius="0.0465" length="0.316"/></geometry>
    </collision>
  </link>
  <joint name="panda_joint3" type="revolute">
    <parent link="panda_link2"/>
    <child link="panda_link3"/>
    <origin xyz="0 -0.316 0" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.8973" upper="2.8973" velocity="2.175" effort="87"/>
  </joint>

  <link name="panda_link3">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0559" length="0.1118"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.04125 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.043" length="0.0825"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0559" length="0.1118"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.04125 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.043" length="0.0825"/></geometry>
    </collision>
  </link>
  <joint name="panda_joint4" type="revolute">
    <parent link="panda_link3"/>
    <child link="panda_link4"/>
    <origin xyz="0.0825 0 0" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.0718" upper="-0.0698" velocity="2.175" effort="87"/>
  </joint>

  <link name="panda_link4">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0514" length="0.1027"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0 0.192 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.036" length="0.384"/></geometry>
      <material name="link"/>
    </visual>
    <visual>
      <origin xyz="-0.04125 0.384 0" rpy="0 1.5708 -3.14159"/>
      <geometry><cylinder radius="0.03" length="0.0825"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0514" length="0.1027"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0.192 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.036" length="0.384"/></geometry>
    </collision>
    <collision>
      <origin xyz="-0.04125 0.384 0" rpy="0 1.5708 -3.14159"/>
      <geometry><cylinder radius="0.03" length="0.0825"/></geometry>
    </collision>
  </link>
  <joint name="panda_joint5" type="revolute">
    <parent link="panda_link4"/>
    <child link="panda_link5"/>
    <origin xyz="-0.0825 0.384 0" rpy="-1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.8973" upper="2.8973" velocity="2.61" effort="12"/>
  </joint>

  <link name="panda_link5">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.036" length="0.05"/></geometry>
      <material name="joint"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.036" length="0.05"/></geometry>
    </collision>
  </link>
  <joint name="panda_joint6" type="revolute">
    <parent link="panda_link5"/>
    <child link="panda_link6"/>
    <origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.0175" upper="3.7525" velocity="2.61" effort="12"/>
  </joint>

  <link name="panda_link6">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0422" length="0.0845"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.044 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0325" length="0.088"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0422" length="0.0845"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.044 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0325" length="0.088"/></geometry>
    </collision>
  </link>
  <joint name="panda_joint7" type="revolute">
    <parent link="panda_link6"/>
    <child link="panda_link7"/>
    <origin xyz="0.088 0 0" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.8973" upper="2.8973" velocity="2.61" effort="12"/>
  </joint>

  <link name="panda_link7">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.032" length="0.05"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.0535" rpy="0 0 0"/>
      <geometry><cylinder radius="0.029" length="0.107"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.032" length="0.05"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.0535" rpy="0 0 0"/>
      <geometry><cylinder radius="0.029" length="0.107"/></geometry>
    </collision>
  </link>
  <joint name="panda_joint8" type="fixed">
    <parent link="panda_link7"/>
    <child link="panda_link8"/>
    <origin xyz="0 0 0.107" rpy="0 0 0"/>
  </joint>

  <link name="panda_link8"/>
</robot>
