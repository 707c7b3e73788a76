<?xml version="1.0"?>
<!-- A UR5e, from the Denavit-Hartenberg parameters that Universal Robots publishes.
     As on the real arm, `base` is the controller's frame: base_link turned half a turn about z. -->
<robot name="ur5e">
  <material name="link"><color rgba="0.78 0.8 0.83 1"/></material>
  <material name="joint"><color rgba="0.16 0.42 0.7 1"/></material>

  <link name="base_link">
    <visual>
      <origin xyz="0 0 0.05" rpy="0 0 0"/>
      <geometry><cylinder radius="0.063" length="0.1"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0.05" rpy="0 0 0"/>
      <geometry><cylinder radius="0.063" length="0.1"/></geometry>
    </collision>
  </link>
  <joint name="shoulder_pan_joint" type="revolute">
    <parent link="base_link"/>
    <child link="shoulder_link"/>
    <origin xyz="0 0 0.1625" rpy="0 0 3.141592653589793"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185307179586" upper="6.283185307179586" velocity="3.141592653589793" effort="150"/>
  </joint>

  <link name="shoulder_link">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0585" length="0.126"/></geometry>
      <material name="joint"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0585" length="0.126"/></geometry>
    </collision>
  </link>
  <joint name="shoulder_lift_joint" type="revolute">
    <parent link="shoulder_link"/>
    <child link="upper_arm_link"/>
    <origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185307179586" upper="6.283185307179586" velocity="3.141592653589793" effort="150"/>
  </joint>

  <link name="upper_arm_link">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0544" length="0.1088"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="-0.2125 0 0" rpy="0 1.5708 -3.14159"/>
      <geometry><cylinder radius="0.0418" length="0.425"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0544" length="0.1088"/></geometry>
    </collision>
    <collision>
      <origin xyz="-0.2125 0 0" rpy="0 1.5708 -3.14159"/>
      <geometry><cylinder radius="0.0418" length="0.425"/></geometry>
    </collision>
  </link>
  <joint name="elbow_joint" type="revolute">
    <parent link="upper_arm_link"/>
    <child link="forearm_link"/>
    <origin xyz="-0.425 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.141592653589793" upper="3.141592653589793" velocity="3.141592653589793" effort="150"/>
  </joint>

  <link name="forearm_link">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0503" length="0.1006"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="-0.1961 0 0" rpy="0 1.5708 -3.14159"/>
      <geometry><cylinder radius="0.0387" length="0.3922"/></geometry>
      <material name="link"/>
    </visual>
    <visual>
      <origin xyz="-0.3922 0 0.06665" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0387" length="0.1333"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0503" length="0.1006"/></geometry>
    </collision>
    <collision>
      <origin xyz="-0.1961 0 0" rpy="0 1.5708 -3.14159"/>
      <geometry><cylinder radius="0.0387" length="0.3922"/></geometry>
    </collision>
    <collision>
      <origin xyz="-0.3922 0 0.06665" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0387" length="0.1333"/></geometry>
    </collision>
  </link>
  <joint name="wrist_1_joint" type="revolute">
    <parent link="forearm_link"/>
    <child link="wrist_1_link"/>
    <origin xyz="-0.3922 0 0.1333" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185307179586" upper="6.283185307179586" velocity="3.141592653589793" effort="28"/>
  </joint>

  <link name="wrist_1_link">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0462" length="0.09243"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0 -0.04985 0" rpy="0 1.5708 -1.5708"/>
      <geometry><cylinder radius="0.0355" length="0.0997"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0462" length="0.09243"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.04985 0" rpy="0 1.5708 -1.5708"/>
      <geometry><cylinder radius="0.0355" length="0.0997"/></geometry>
    </collision>
  </link>
  <joint name="wrist_2_joint" type="revolute">
    <parent link="wrist_1_link"/>
    <child link="wrist_2_link"/>
    <origin xyz="0 -0.0997 0" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185307179586" upper="6.283185307179586" velocity="3.141592653589793" effort="28"/>
  </joint>

  <link name="wrist_2_link">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0421" length="0.08424"/></geometry>
      <material name="joint"/>
    </visual>
    <visual>
      <origin xyz="0 0.0498 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0324" length="0.0996"/></geometry>
      <material name="link"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.0421" length="0.08424"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0.0498 0" rpy="0 1.5708 1.5708"/>
      <geometry><cylinder radius="0.0324" length="0.0996"/></geometry>
    </collision>
  </link>
  <joint name="wrist_3_joint" type="revolute">
    <parent link="wrist_2_link"/>
    <child link="wrist_3_link"/>
    <origin xyz="0 0.0996 0" rpy="-1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-6.283185307179586" upper="6.283185307179586" velocity="3.141592653589793" effort="28"/>
  </joint>

  <link name="wrist_3_link">
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.034" length="0.03"/></geometry>
      <material name="joint"/>
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry><cylinder radius="0.034" length="0.03"/></geometry>
    </collision>
  </link>
  <joint name="tool_mount" type="fixed">
    <parent link="wrist_3_link"/>
    <child link="tool0"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
  </joint>

  <link name="tool0"/>

  <link name="base"/>
  <joint name="controller_frame" type="fixed">
    <parent link="base_link"/>
    <child link="base"/>
    <origin xyz="0 0 0" rpy="0 0 3.141592653589793"/>
  </joint>
</robot>
