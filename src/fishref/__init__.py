"""How uncertainty reaches fisheries reference points.

The names in `__all__` are the public interface. Everything in submodules may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Loaded on first use, so that a command or a workflow job pays only for the libraries it needs.
_HOMES = {
    "InputError": "errors",
    "Stock": "stock",
    "read_stock": "readers.detect",
    "SurveyIndex": "indices",
    "read_indices": "readers.tuning",
    "RecruitmentFit": "recruitment.fitting",
    "fit_recruitment": "recruitment.fitting",
    "ReferencePoints": "equilibrium.reference_points",
    "reference_points": "equilibrium.reference_points",
    "equilibrium_curves": "equilibrium.reference_points",
    "reference_point_intervals": "equilibrium.intervals",
    "StochasticReferencePoints": "equilibrium.stochastic",
    "stochastic_reference_points": "equilibrium.stochastic",
    "limit_points": "equilibrium.limits",
    "ProductionFit": "production.fitting",
    "fit_production": "production.fitting",
    "production_metrics": "production.metrics",
    "production_retrospective": "production.retrospective",
    "retrospective_rho": "production.retrospective",
    "fit_environment": "production.environment",
    "project_production": "production.projection",
    "compare_recruitment": "recruitment.fitting",
    "recruitment_deviations": "recruitment.deviations",
    "RecruitmentPosterior": "recruitment.posterior",
    "recruitment_posterior": "recruitment.posterior",
    "from_steepness": "recruitment.steepness",
    "to_steepness": "recruitment.steepness",
    "StrategyEvaluation": "management.evaluation",
    "evaluate_strategies": "management.evaluation",
    "Perception": "management.rules",
    "target_rule": "management.rules",
    "ices_rule": "management.rules",
    "GrowthFit": "biology.growth",
    "fit_growth": "biology.growth",
    "LengthWeightFit": "biology.length_weight",
    "fit_length_weight": "biology.length_weight",
    "euler_lotka_rate": "biology.renewal",
    "solve_renewal": "biology.renewal",
    "fit_by_sex": "biology.samples",
    "XsaFit": "assessment.xsa_fit",
    "fit_xsa": "assessment.xsa_fit",
    "xsa_retrospective": "assessment.xsa_fit",
    "fit_adapt": "assessment.adapt",
    "backward_vpa": "assessment.vpa",
    "forward_vpa": "assessment.vpa",
    "DepletionFit": "depletion.fitting",
    "fit_depletion": "depletion.fitting",
    "read_monthly": "readers.monthly",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from fishref.assessment.adapt import fit_adapt as fit_adapt
    from fishref.assessment.vpa import backward_vpa as backward_vpa
    from fishref.assessment.vpa import forward_vpa as forward_vpa
    from fishref.assessment.xsa_fit import XsaFit as XsaFit
    from fishref.assessment.xsa_fit import fit_xsa as fit_xsa
    from fishref.assessment.xsa_fit import xsa_retrospective as xsa_retrospective
    from fishref.biology.growth import GrowthFit as GrowthFit
    from fishref.biology.growth import fit_growth as fit_growth
    from fishref.biology.length_weight import LengthWeightFit as LengthWeightFit
    from fishref.biology.length_weight import fit_length_weight as fit_length_weight
    from fishref.biology.renewal import euler_lotka_rate as euler_lotka_rate
    from fishref.biology.renewal import solve_renewal as solve_renewal
    from fishref.biology.samples import fit_by_sex as fit_by_sex
    from fishref.depletion.fitting import DepletionFit as DepletionFit
    from fishref.depletion.fitting import fit_depletion as fit_depletion
    from fishref.equilibrium.intervals import reference_point_intervals as reference_point_intervals
    from fishref.equilibrium.limits import limit_points as limit_points
    from fishref.equilibrium.reference_points import ReferencePoints as ReferencePoints
    from fishref.equilibrium.reference_points import equilibrium_curves as equilibrium_curves
    from fishref.equilibrium.reference_points import reference_points as reference_points
    from fishref.equilibrium.stochastic import StochasticReferencePoints as StochasticReferencePoints
    from fishref.equilibrium.stochastic import stochastic_reference_points as stochastic_reference_points
    from fishref.errors import InputError as InputError
    from fishref.indices import SurveyIndex as SurveyIndex
    from fishref.management.evaluation import StrategyEvaluation as StrategyEvaluation
    from fishref.management.evaluation import evaluate_strategies as evaluate_strategies
    from fishref.management.rules import Perception as Perception
    from fishref.management.rules import ices_rule as ices_rule
    from fishref.management.rules import target_rule as target_rule
    from fishref.production.environment import fit_environment as fit_environment
    from fishref.production.fitting import ProductionFit as ProductionFit
    from fishref.production.fitting import fit_production as fit_production
    from fishref.production.metrics import production_metrics as production_metrics
    from fishref.production.projection import project_production as project_production
    from fishref.production.retrospective import production_retrospective as production_retrospective
    from fishref.production.retrospective import retrospective_rho as retrospective_rho
    from fishref.readers.detect import read_stock as read_stock
    from fishref.readers.monthly import read_monthly as read_monthly
    from fishref.readers.tuning import read_indices as read_indices
    from fishref.recruitment.deviations import recruitment_deviations as recruitment_deviations
    from fishref.recruitment.fitting import RecruitmentFit as RecruitmentFit
    from fishref.recruitment.fitting import compare_recruitment as compare_recruitment
    from fishref.recruitment.fitting import fit_recruitment as fit_recruitment
    from fishref.recruitment.posterior import RecruitmentPosterior as RecruitmentPosterior
    from fishref.recruitment.posterior import recruitment_posterior as recruitment_posterior
    from fishref.recruitment.steepness import from_steepness as from_steepness
    from fishref.recruitment.steepness import to_steepness as to_steepness
    from fishref.stock import Stock as Stock


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'fishref' has no attribute {name!r}")
    return getattr(import_module(f"fishref.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
