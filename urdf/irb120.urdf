<?xml version="1.0"?>
<!-- Six joints with a spherical wrist, in the dimensions that ABB publishes for the IRB 120. -->
<robot name="irb120">
  <material name="link"><color rgba="0.78 0.8 0.83 1"/></material>
  <material name="joint"><color rgba="0.16 0.42 0.7 1"/></material>

  <link name="base_link">
    <visual>
      <origin xyz="0 0 0.0725" rpy="0 0 0"/>
      <geometry><cylinder radius="0.049" length="0.145"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.0725" rpy="0 0 0"/>
      <geometry><cylinder radius="0.049" length="0.145"/></geometry>
    </collision>
  </link>
  <joint name="joint1" type="revolute">
    <parent link="base_link"/>
    <child link="link1"/>
    <origin xyz="0 0 0.145" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.8798" upper="2.8798" velocity="4.363" effort="40"/>
  </joint>

  <link name="link1">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0455" length="0.091"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.0725" rpy="0 0 0"/>
      <geometry><cylinder radius="0.035" length="0.145"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0455" length="0.091"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.0725" rpy="0 0 0"/>
      <geometry><cylinder radius="0.035" length="0.145"/></geometry>
    </collision>
  </link>
  <joint name="joint2" type="revolute">
    <parent link="link1"/>
    <child link="link2"/>
    <origin xyz="0 0 0.145" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.9199" upper="1.9199" velocity="4.363" effort="40"/>
  </joint>

  <link name="link2">
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0423" length="0.08463"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.135" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0326" length="0.27"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0423" length="0.08463"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.135" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0326" length="0.27"/></geometry>
    </collision>
  </link>
  <joint name="joint3" type="revolute">
    <parent link="link2"/>
    <child link="link3"/>
    <origin xyz="0 0 0.27" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.9199" upper="1.2217" velocity="4.363" effort="20"/>
  </joint>

  <link name="link3">
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0391" length="0.07826"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.067 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0301" length="0.134"/></geometry>
      <material name="link"/>
    </visual>
    <visual>
      <origin xyz="0.134 0 0.035" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0301" length="0.07"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0391" length="0.07826"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.067 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0301" length="0.134"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.134 0 0.035" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0301" length="0.07"/></geometry>
    </collision>
  </link>
  <joint name="joint4" type="revolute">
    <parent link="link3"/>
    <child link="link4"/>
    <origin xyz="0.134 0 0.07" rpy="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-2.7925" upper="2.7925" velocity="5.585" effort="5"/>
  </joint>

  <link name="link4">
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0359" length="0.07189"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.084 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.025" length="0.168"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0359" length="0.07189"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.084 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.025" length="0.168"/></geometry>
    </collision>
  </link>
  <joint name="joint5" type="revolute">
    <parent link="link4"/>
    <child link="link5"/>
    <origin xyz="0.168 0 0" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0944" upper="2.0944" velocity="5.585" effort="5"/>
  </joint>

  <link name="link5">
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0328" length="0.06552"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0.036 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0252" length="0.072"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0328" length="0.06552"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.036 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.0252" length="0.072"/></geometry>
    </collision>
  </link>
  <joint name="joint6" type="revolute">
    <parent link="link5"/>
    <child link="link6"/>
    <origin xyz="0.072 0 0" rpy="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-6.9813" upper="6.9813" velocity="7.33" effort="3"/>
  </joint>

  <link name="link6">
    <visual>
      <origin xyz="0 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.026" length="0.016"/></geometry>
      <material name="joint"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.026" length="0.016"/></geometry>
    </collision>
  </link>
  <joint name="tool_mount" type="fixed">
    <parent link="link6"/>
    <child link="tool0"/>
    <origin xyz="0 0 0" rpy="0 1.5707963267948966 0"/>
  </joint>

  <link name="tool0"/>
</robot>
