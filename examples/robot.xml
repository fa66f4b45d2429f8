<!-- An arm and a block, with each of MuJoCo's passes: a sky, a mirror, two shadows and transparency. -->
<mujoco>
  <visual>
    <quality shadowsize="2048" offsamples="4"/>
  </visual>
  <asset>
    <texture type="skybox" builtin="gradient" rgb1="0.5 0.7 0.9" rgb2="0.1 0.1 0.2" width="64" height="64"/>
    <texture name="tiles" type="2d" builtin="checker" rgb1="0.25 0.3 0.38" rgb2="0.4 0.46 0.52" width="128" height="128"/>
    <texture name="marks" type="cube" builtin="flat" mark="cross" rgb1="0.8 0.3 0.2" rgb2="0.8 0.3 0.2" markrgb="1 1 1" width="32" height="32"/>
    <material name="floor" texture="tiles" texrepeat="6 6" reflectance="0.25"/>
    <material name="block" texture="marks"/>
  </asset>
  <default>
    <geom rgba="0.9 0.65 0.2 1"/>
  </default>
  <worldbody>
    <camera name="front" pos="0.2 -1.9 0.9" xyaxes="1 0.1 0 -0.03 0.28 1"/>
    <light pos="1 -1 3" dir="-0.3 0.3 -1" diffuse="0.5 0.5 0.5"/>
    <light directional="true" pos="-2 -1 3" dir="0.6 0.3 -1" diffuse="0.3 0.3 0.3"/>
    <geom type="plane" size="2 2 0.1" material="floor" rgba="1 1 1 1"/>
    <geom type="cylinder" pos="-0.5 0 0.06" size="0.16 0.06" rgba="0.7 0.7 0.7 1"/>
    <geom type="capsule" fromto="-0.5 0 0.12 -0.3 0 0.75" size="0.07"/>
    <geom type="capsule" fromto="-0.3 0 0.75 0.2 -0.1 0.55" size="0.055"/>
    <geom type="sphere" pos="0.27 -0.11 0.5" size="0.08" rgba="0.7 0.7 0.7 1"/>
    <geom type="box" pos="0.3 -0.1 0.121" euler="0 0 30" size="0.12 0.12 0.12" material="block" rgba="1 1 1 1"/>
    <geom type="ellipsoid" pos="0.62 -0.4 0.16" size="0.14 0.14 0.16" rgba="0.3 0.8 0.6 0.5"/>
  </worldbody>
</mujoco>
