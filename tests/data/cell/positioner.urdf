<robot name="positioner">
  <!-- A tilting table at x = 0.5, and beside it a gantry whose probe moves in x and z. -->
  <link name="world"/>
  <link name="table"><collision><geometry><box size="0.4 0.2 0.02"/></geometry></collision></link>
  <link name="bridge"/>
  <link name="probe"><collision><origin xyz="0 0 0.06"/><geometry><cylinder radius="0.01" length="0.1"/></geometry></collision></link>
  <joint name="tilt" type="revolute"><parent link="world"/><child link="table"/><origin xyz="0.5 0 0.1"/><axis xyz="0 1 0"/><limit lower="-1.5" upper="1.5" effort="1" velocity="1"/></joint>
  <joint name="x" type="prismatic"><parent link="world"/><child link="bridge"/><axis xyz="1 0 0"/><limit lower="0" upper="1" effort="1" velocity="1"/></joint>
  <joint name="z" type="prismatic"><parent link="bridge"/><child link="probe"/><axis xyz="0 0 1"/><limit lower="-0.2" upper="0.6" effort="1" velocity="1"/></joint>
</robot>
