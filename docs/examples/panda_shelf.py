"""A Panda reaches into a shelf, past a bottle. It needs: pip install example-robot-data"""

import math
from importlib.metadata import files

import numpy as np

import ik7core as ik7

urdf = next(str(file.locate()) for file in files("example-robot-data") or () if file.name == "panda.urdf")
fingers = {"panda_finger_joint1": 0.04}
robot = ik7.load_robot(urdf, tip="panda_hand_tcp", locked=fingers)

# The scene holds only obstacles, so the arm is the collision meshes of its URDF.
boards = [ik7.Cuboid(np.array([0.7, 0, z]), np.array([0.36, 0.8, 0.02])) for z in (0.0, 0.3, 0.62)]
sides = [ik7.Cuboid(np.array([0.7, y, 0.31]), np.array([0.36, 0.02, 0.64])) for y in (-0.41, 0.41)]
bottle = ik7.Cylinder(np.array([0.57, -0.03, 0.42]), radius=0.035, length=0.22, name="bottle")
shelf = ik7.Scene(boxes=[*boards, *sides], cylinders=[bottle], clearance=0.01)

# The hand points into the shelf, give or take 20 degrees, and may roll as it likes.
target = ik7.Direction([0.72, 0.05, 0.42], [1, 0, 0]).within(angle=math.radians(20))
ready = [0, -0.785, 0, -2.356, 0, 1.571, 0.785]
free = ik7.solve(robot, target, preferred=ready)
clear = ik7.solve(robot, target, preferred=ready, scene=shelf)
print(f"{clear.status}: the shelf raises the cost from {free.cost:.4f} to {clear.cost:.4f}")
print("As near as they may be:", *clear.contacts, sep="\n  ")
assert clear.status == "optimal"
assert clear.contacts

print("Open", ik7.view(clear, "panda_shelf.html", urdf=urdf))
