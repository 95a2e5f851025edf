"""Inverse kinematics with a proof. Always metres and radians.

Start with `load_robot` and `solve`. The examples in these docstrings assume `import ik7core as ik7`.

A *pose* is a 4x4 array [[R, p], [0, 1]] that takes a point x of the posed frame to R x + p in the robot's
base frame. For a robot with a `base_pose`, the frame of its cell takes the base frame's place everywhere.
Joint values `q` follow `robot.joint_names`, and are in radians, or in metres for a joint that slides.

The names here are what users need. Plugin authors find theirs in `ik7core.plugin` and `ik7core.testing`.
Only these three modules are public: any other may change or move in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ik7core.checker.verdict import Verdict
    from ik7core.errors import (
        EngineError,
        IK7Error,
        IK7Warning,
        InputError,
        UnavailableError,
        UnsupportedError,
    )
    from ik7core.formats.clouds import load_cloud
    from ik7core.formats.meshes import load_mesh
    from ik7core.interfaces.backend import SDPBackend
    from ik7core.interfaces.kinematics import Kinematics
    from ik7core.interfaces.reducer import IdealReducer
    from ik7core.interfaces.relaxation import Relaxation
    from ik7core.model.problem import Settings
    from ik7core.model.robot import Robot
    from ik7core.model.scene import Body, Capsule, Cloud, Cuboid, Cylinder, Mesh, Plane, Scene, Sphere
    from ik7core.model.several import AnyOf
    from ik7core.model.target import Direction, Pose, Position
    from ik7core.model.tree import Tree
    from ik7core.pipeline.options import Options
    from ik7core.pipeline.pipeline import Pipeline, nearest, prepare, solve
    from ik7core.pipeline.poses import read_pose, read_poses
    from ik7core.pipeline.prepared import Prepared
    from ik7core.pipeline.robots import load_robot, read_limits
    from ik7core.pipeline.scenes import load_scene
    from ik7core.pipeline.solution import Solution
    from ik7core.pipeline.verifying import verify
    from ik7core.search.outcome import Status
    from ik7core.studies.all_solutions import AllSolutions, solve_all
    from ik7core.studies.batch.summary import Summary
    from ik7core.studies.comparison import Comparison, compare
    from ik7core.studies.export import equations, export
    from ik7core.studies.many import solve_many
    from ik7core.studies.path.follow import follow
    from ik7core.studies.path.steps import PathSolution
    from ik7core.studies.reaching import Reachability, reach
    from ik7core.studies.regions.covering import Coverage, cover
    from ik7core.studies.regions.placing import Placement, place
    from ik7core.studies.runs import batch, path, workspace
    from ik7core.studies.spheres.fitting import fit_spheres
    from ik7core.views.report.page import report
    from ik7core.views.viewer.page import view

__all__ = [
    "AllSolutions",
    "AnyOf",
    "Body",
    "Capsule",
    "Cloud",
    "Comparison",
    "Coverage",
    "Cuboid",
    "Cylinder",
    "Direction",
    "EngineError",
    "IK7Error",
    "IK7Warning",
    "IdealReducer",
    "InputError",
    "Kinematics",
    "Mesh",
    "Options",
    "PathSolution",
    "Pipeline",
    "Placement",
    "Plane",
    "Pose",
    "Position",
    "Prepared",
    "Reachability",
    "Relaxation",
    "Robot",
    "SDPBackend",
    "Scene",
    "Settings",
    "Solution",
    "Sphere",
    "Status",
    "Summary",
    "Tree",
    "UnavailableError",
    "UnsupportedError",
    "Verdict",
    "batch",
    "compare",
    "cover",
    "equations",
    "export",
    "fit_spheres",
    "follow",
    "load_cloud",
    "load_mesh",
    "load_robot",
    "load_scene",
    "nearest",
    "path",
    "place",
    "prepare",
    "reach",
    "read_limits",
    "read_pose",
    "read_poses",
    "report",
    "solve",
    "solve_all",
    "solve_many",
    "verify",
    "view",
    "workspace",
]

# Loaded on first use, so that the command line can set up Ctrl-C and BLAS before NumPy starts.
_MODULES = {
    "checker.verdict": "Verdict",
    "errors": "EngineError IK7Error IK7Warning InputError UnavailableError UnsupportedError",
    "formats.clouds": "load_cloud",
    "formats.meshes": "load_mesh",
    "interfaces.backend": "SDPBackend",
    "interfaces.kinematics": "Kinematics",
    "interfaces.reducer": "IdealReducer",
    "interfaces.relaxation": "Relaxation",
    "model.problem": "Settings",
    "model.robot": "Robot",
    "model.scene": "Body Capsule Cloud Cuboid Cylinder Mesh Plane Scene Sphere",
    "model.several": "AnyOf",
    "model.tree": "Tree",
    "model.target": "Direction Pose Position",
    "pipeline.poses": "read_pose read_poses",
    "pipeline.options": "Options",
    "pipeline.pipeline": "Pipeline nearest prepare solve",
    "pipeline.prepared": "Prepared",
    "pipeline.robots": "load_robot read_limits",
    "pipeline.scenes": "load_scene",
    "pipeline.solution": "Solution",
    "pipeline.verifying": "verify",
    "search.outcome": "Status",
    "studies.all_solutions": "AllSolutions solve_all",
    "studies.batch.summary": "Summary",
    "studies.comparison": "Comparison compare",
    "studies.export": "equations export",
    "studies.many": "solve_many",
    "studies.path.follow": "follow",
    "studies.path.steps": "PathSolution",
    "studies.runs": "batch path workspace",
    "studies.reaching": "Reachability reach",
    "studies.regions.covering": "Coverage cover",
    "studies.regions.placing": "Placement place",
    "studies.spheres.fitting": "fit_spheres",
    "views.report.page": "report",
    "views.viewer.page": "view",
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"ik7core.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'ik7core' has no attribute {name!r}")
