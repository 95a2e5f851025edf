<?xml version="1.0"?>
<!-- Two arms of six joints on a waist, with a head that is on neither. -->
<robot name="two arms">
  <link name="base"/>
  <link name="torso"/>
  <joint name="waist" type="revolute">
    <parent link="base"/><child link="torso"/><origin xyz="0 0 0.5"/>
    <axis xyz="0 0 1"/><limit lower="-1.2" upper="1.2" effort="1" velocity="1"/>
  </joint>
  <link name="head"/>
  <joint name="neck" type="revolute">
    <parent link="torso"/><child link="head"/><origin xyz="0 0 0.4"/>
    <axis xyz="0 0 1"/><limit lower="-1" upper="1" effort="1" velocity="1"/>
  </joint>
  <link name="left_1"/>
  <joint name="left_pan" type="revolute">
    <parent link="torso"/><child link="left_1"/><origin xyz="0 0.2 0.3"/>
    <axis xyz="0 0 1"/><limit lower="-1.8" upper="1.8" effort="1" velocity="1"/>
  </joint>
  <link name="left_2"/>
  <joint name="left_lift" type="revolute">
    <parent link="left_1"/><child link="left_2"/><origin xyz="0.05 0 0"/>
    <axis xyz="0 1 0"/><limit lower="-1.5" upper="1.5" effort="1" velocity="1"/>
  </joint>
  <link name="left_elbow"><collision><origin xyz="0.1 0 0"/><geometry><box size="0.2 0.08 0.08"/></geometry></collision></link>
  <joint name="left_bend" type="revolute">
    <parent link="left_2"/><child link="left_elbow"/><origin xyz="0.3 0 0"/>
    <axis xyz="0 1 0"/><limit lower="-2.4" upper="2.4" effort="1" velocity="1"/>
  </joint>
  <link name="left_4"/>
  <joint name="left_roll" type="revolute">
    <parent link="left_elbow"/><child link="left_4"/><origin xyz="0.25 0 0"/>
    <axis xyz="1 0 0"/><limit lower="-2.8" upper="2.8" effort="1" velocity="1"/>
  </joint>
  <link name="left_5"/>
  <joint name="left_pitch" type="revolute">
    <parent link="left_4"/><child link="left_5"/><origin xyz="0 0 0"/>
    <axis xyz="0 1 0"/><limit lower="-1.9" upper="1.9" effort="1" velocity="1"/>
  </joint>
  <link name="left_6"/>
  <joint name="left_turn" type="revolute">
    <parent link="left_5"/><child link="left_6"/><origin xyz="0 0 0"/>
    <axis xyz="1 0 0"/><limit lower="-2.8" upper="2.8" effort="1" velocity="1"/>
  </joint>
  <link name="left_hand"><collision><origin xyz="0 0 0"/><geometry><sphere radius="0.04"/></geometry></collision></link>
  <joint name="left_mount" type="fixed">
    <parent link="left_6"/><child link="left_hand"/><origin xyz="0.1 0 0"/>
  </joint>
  <link name="right_1"/>
  <joint name="right_pan" type="revolute">
    <parent link="torso"/><child link="right_1"/><origin xyz="0 -0.2 0.3"/>
    <axis xyz="0 0 1"/><limit lower="-1.8" upper="1.8" effort="1" velocity="1"/>
  </joint>
  <link name="right_2"/>
  <joint name="right_lift" type="revolute">
    <parent link="right_1"/><child link="right_2"/><origin xyz="0.05 0 0"/>
    <axis xyz="0 1 0"/><limit lower="-1.5" upper="1.5" effort="1" velocity="1"/>
  </joint>
  <link name="right_elbow"><collision><origin xyz="0.1 0 0"/><geometry><box size="0.2 0.08 0.08"/></geometry></collision></link>
  <joint name="right_bend" type="revolute">
    <parent link="right_2"/><child link="right_elbow"/><origin xyz="0.3 0 0"/>
    <axis xyz="0 1 0"/><limit lower="-2.4" upper="2.4" effort="1" velocity="1"/>
  </joint>
  <link name="right_4"/>
  <joint name="right_roll" type="revolute">
    <parent link="right_elbow"/><child link="right_4"/><origin xyz="0.25 0 0"/>
    <axis xyz="1 0 0"/><limit lower="-2.8" upper="2.8" effort="1" velocity="1"/>
  </joint>
  <link name="right_5"/>
  <joint name="right_pitch" type="revolute">
    <parent link="right_4"/><child link="right_5"/><origin xyz="0 0 0"/>
    <axis xyz="0 1 0"/><limit lower="-1.9" upper="1.9" effort="1" velocity="1"/>
  </joint>
  <link name="right_6"/>
  <joint name="right_turn" type="revolute">
    <parent link="right_5"/><child link="right_6"/><origin xyz="0 0 0"/>
    <axis xyz="1 0 0"/><limit lower="-2.8" upper="2.8" effort="1" velocity="1"/>
  </joint>
  <link name="right_hand"><collision><origin xyz="0 0 0"/><geometry><sphere radius="0.04"/></geometry></collision></link>
  <joint name="right_mount" type="fixed">
    <parent link="right_6"/><child link="right_hand"/><origin xyz="0.1 0 0"/>
  </joint>
</robot>
