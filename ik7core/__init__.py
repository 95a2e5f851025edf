"""Inverse kinematics with a proof. Always metres and radians.

The names here are what users need. Plugin authors find theirs in `ik7core.plugin`.
"""

from ik7core.certificates import verify
from ik7core.batch.many import solve_many
from ik7core.errors import EngineError, IK7Error, IK7Warning, InputError, UnavailableError, UnsupportedError
from ik7core.interfaces.backend import SDPBackend
from ik7core.interfaces.kinematics import Kinematics
from ik7core.interfaces.reducer import IdealReducer
from ik7core.interfaces.relaxation import Relaxation
from ik7core.loading import load_robot
from ik7core.model.robot import Robot
from ik7core.model.scene import Body, Plane, Scene, Sphere
from ik7core.model.solution import Solution, Status
from ik7core.model.target import Direction, Pose, Position
from ik7core.pipeline import Pipeline, solve
from ik7core.reading.scenes import load_scene

__all__ = [
    "Body",
    "Direction",
    "EngineError",
    "IK7Error",
    "IK7Warning",
    "IdealReducer",
    "InputError",
    "Kinematics",
    "Pipeline",
    "Plane",
    "Pose",
    "Position",
    "Relaxation",
    "Robot",
    "SDPBackend",
    "Scene",
    "Solution",
    "Sphere",
    "Status",
    "UnavailableError",
    "UnsupportedError",
    "load_robot",
    "load_scene",
    "solve",
    "solve_many",
    "verify",
]
