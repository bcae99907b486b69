"""Dual Principal Component Pursuit in any dimension: the paper's solvers and its theory.

Names load on first use, because the node imports `steps` from here and needs none of the rest,
nor SciPy. No module may share a name with an export: importing it would replace the export.
"""

from importlib import import_module
from typing import TYPE_CHECKING

_EXPORTS = {
    "estimates": [
        "Geometry",
        "estimate_c_max",
        "estimate_c_min",
        "estimate_eta",
        "estimate_geometry",
    ],
    "linear_programs": ["alp"],
    "model": ["SphericalSample", "outlier_count", "spherical_model"],
    "reweighting": ["irls"],
    "solution": ["History", "Solution", "Stop"],
    "steps": ["STEP_RULES"],
    "subgradient": ["psgm"],
    "subspace": ["fit_subspace"],
    "theory": [
        "alp_finite_angle",
        "alp_one_step_angle",
        "critical_angle",
        "geometric_bound",
        "hemisphere_height",
        "k_diamond",
        "optimality_ratio",
        "psgm_start_angle",
        "random_start_sine",
        "shortest_period",
        "spectral_start_bound",
        "step_bound",
        "theta_diamond",
        "tolerated_outliers",
    ],
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}

if TYPE_CHECKING:
    from dpcp_ros.solver.estimates import Geometry as Geometry
    from dpcp_ros.solver.estimates import estimate_c_max as estimate_c_max
    from dpcp_ros.solver.estimates import estimate_c_min as estimate_c_min
    from dpcp_ros.solver.estimates import estimate_eta as estimate_eta
    from dpcp_ros.solver.estimates import estimate_geometry as estimate_geometry
    from dpcp_ros.solver.linear_programs import alp as alp
    from dpcp_ros.solver.model import SphericalSample as SphericalSample
    from dpcp_ros.solver.model import outlier_count as outlier_count
    from dpcp_ros.solver.model import spherical_model as spherical_model
    from dpcp_ros.solver.reweighting import irls as irls
    from dpcp_ros.solver.solution import History as History
    from dpcp_ros.solver.solution import Solution as Solution
    from dpcp_ros.solver.solution import Stop as Stop
    from dpcp_ros.solver.steps import STEP_RULES as STEP_RULES
    from dpcp_ros.solver.subgradient import psgm as psgm
    from dpcp_ros.solver.subspace import fit_subspace as fit_subspace
    from dpcp_ros.solver.theory import alp_finite_angle as alp_finite_angle
    from dpcp_ros.solver.theory import alp_one_step_angle as alp_one_step_angle
    from dpcp_ros.solver.theory import critical_angle as critical_angle
    from dpcp_ros.solver.theory import geometric_bound as geometric_bound
    from dpcp_ros.solver.theory import hemisphere_height as hemisphere_height
    from dpcp_ros.solver.theory import k_diamond as k_diamond
    from dpcp_ros.solver.theory import optimality_ratio as optimality_ratio
    from dpcp_ros.solver.theory import psgm_start_angle as psgm_start_angle
    from dpcp_ros.solver.theory import random_start_sine as random_start_sine
    from dpcp_ros.solver.theory import shortest_period as shortest_period
    from dpcp_ros.solver.theory import spectral_start_bound as spectral_start_bound
    from dpcp_ros.solver.theory import step_bound as step_bound
    from dpcp_ros.solver.theory import theta_diamond as theta_diamond
    from dpcp_ros.solver.theory import tolerated_outliers as tolerated_outliers
else:
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
