"""The workflow's settings. `config/config.yaml` explains each key."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PositiveInt,
    ValidationError,
    field_validator,
    model_validator,
)

from fishref.errors import InputError, choose, suggestion
from fishref.methods.recruitment.curves import CURVES
from fishref.stock import AGREED

T = TypeVar("T")
_SELF_CONTAINED = re.compile(
    r"\.(csv|tsv|xls[xm]?|ods|json|rdata|rda|rds|rdat|sso|zip|gz|bz2|xz)", re.IGNORECASE
)


def _distinct(values: list[T]) -> list[T]:
    if not values or len(set(values)) < len(values):
        raise ValueError("give at least one value, and none twice")
    return values


def _ordered(pair: tuple[int, int]) -> tuple[int, int]:
    if pair[0] > pair[1]:
        raise ValueError("give the first, then the last")
    return pair


def _curve_name(name: str) -> str:
    return choose("recruitment model", name, CURVES).name


def _agreed_name(name: str) -> str:
    return choose("agreed point", name, dict(zip(AGREED, AGREED, strict=True)))


Distinct = Annotated[list[T], AfterValidator(_distinct)]
Span = Annotated[tuple[int, int], AfterValidator(_ordered)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Correlation = Annotated[float, Field(gt=-1, lt=1)]
Fraction = Annotated[float, Field(gt=0, lt=1)]
Count = Annotated[int, Field(ge=2)]
# A stock's key becomes part of file names.
StockKey = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]*$", max_length=80)]


class Section(BaseModel):
    """Settings among which an unknown key is an error."""

    model_config = ConfigDict(frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, Mapping) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}; {suggestion(key, cls.model_fields)}")
        return given


class StockSettings(Section):
    """One stock of the compendium."""

    path: str
    name: str | None = None
    columns: dict[str, str] = {}
    plus_group: bool | None = None
    recruitment_age: Annotated[int, Field(ge=0)] | None = None
    title: str | None = None
    credit: str | None = None
    fbar_ages: Span | None = None
    years: Span | None = None
    short_start: int | None = None
    published: str | None = None
    optional: bool = False
    environment: str | None = None
    blim: Positive | None = None
    stock_type: Annotated[int, Field(ge=1, le=6)] | None = None
    sigma_ssb: Annotated[float, Field(ge=0, le=2)] | None = None
    btrigger: Positive | None = None
    tac: Positive | None = None
    intermediate_catch: Positive | None = None
    agreed: dict[Annotated[str, AfterValidator(_agreed_name)], Positive] = {}

    def reading(self) -> dict[str, Any]:
        """The settings that `read_stock` takes."""
        return self.model_dump(include={"name", "fbar_ages", "columns", "plus_group", "recruitment_age"})

    def judgement(self) -> dict[str, Any]:
        """The settings of the reference points and the forecast."""
        return self.model_dump(
            include={"blim", "stock_type", "sigma_ssb", "btrigger", "tac", "intermediate_catch"}
        )

    @model_validator(mode="after")
    def _short_inside_long(self) -> Self:
        if (
            self.years
            and self.short_start is not None
            and not self.years[0] < self.short_start < self.years[1]
        ):
            raise ValueError(f"short_start {self.short_start} must lie inside years {list(self.years)}")
        return self


class RecruitmentSettings(Section):
    """The stock-recruitment study."""

    models: Distinct[Literal["beverton-holt", "ricker"]] = ["beverton-holt", "ricker"]
    cvs: Distinct[Positive] = [0.2, 0.4, 0.6]
    replicates: Count = 2500
    changes: Distinct[Fraction] = [0.1, 0.2, 0.3]
    bands: Distinct[Fraction] = [0.05, 0.01]


class RecruitmentChoiceSettings(Section):
    """The study that goes on from the stock-recruitment thesis."""

    replicates: Count = 1000
    rho: Fraction = 0.6
    sigmas: Distinct[Positive] = [0.3, 0.6, 0.9]
    datasets: Count = 400
    resamples: Count = 200


class StochasticSettings(Section):
    """Each stock's stochastic reference points."""

    models: Distinct[Annotated[str, AfterValidator(_curve_name)]] = ["beverton-holt", "ricker", "segmented"]
    f_cv: Annotated[float, Field(ge=0, le=1)] = 0.212
    f_phi: Correlation = 0.423
    replicates: Count = 1000


class ProductionSettings(Section):
    """The production-model bootstrap study."""

    r: Positive = 0.46441
    p: Positive = 1.2
    K: Positive = 110.8215
    f_cvs: Distinct[Positive] = [0.05, 0.1, 0.15]
    replicates: Count = 200
    resamples: Count = 200
    r_seed: Annotated[int, Field(ge=0, lt=2**31)] = 123
    engine: Literal["batched", "libraries"] = "batched"
    trend: Literal["thin-plate", "pygam"] = "thin-plate"
    more_replicates: Count = 4000


class CoverageSettings(Section):
    """The study of how often production-model intervals hold the truth."""

    r: Positive = 0.56
    p: Positive = 0.9
    K: Positive = 5000
    histories: Distinct[Literal["contrast", "decline"]] = ["contrast", "decline"]
    years: Distinct[Annotated[int, Field(ge=15)]] = [30, 50, 100]
    process_sds: Distinct[Positive] = [0.05, 0.1]
    rhos: Distinct[Correlation] = [0.0, 0.5]
    biomass_sd: Positive = 0.1
    datasets: Count = 1000
    resamples: Count = 200


class SurplusSettings(Section):
    """Each stock's production chapter."""

    trials: Count = 2000


class StrategySettings(Section):
    """The evaluation of harvest rules."""

    replicates: Count = 1000
    years: Annotated[int, Field(gt=15)] = 34
    max_change: Fraction = 0.1
    index_cv: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 0.3
    catch_cv: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 0.1
    max_f: Positive = 2.0


class DepletionSettings(Section):
    """The study of the depletion models."""

    datasets: Count = 60
    seasons: Count = 6
    natural_mortalities: Distinct[Positive] = [0.5, 1.0, 2.0]
    f_sds: Distinct[Positive] = [0.05, 0.2, 2.0]


class UncertaintySettings(Section):
    """The coverage of total uncertainty on simulated stocks."""

    datasets: Count = 600


class PopulationSettings(Section):
    """The study of SIR over an age-structured population."""

    datasets: Count = 1000
    proposals: Annotated[int, Field(ge=1000)] = 50_000


class AtlasSettings(Section):
    """The atlas of ICES stocks."""

    cv: Positive = 0.4
    replicates: Count = 1000
    fewest_years: Annotated[int, Field(ge=5)] = 15


class ChunkSettings(Section):
    """The most replicates or data sets that one job of each study takes."""

    recruitment: PositiveInt = 2500
    recruitment_choice: PositiveInt = 1000
    production: PositiveInt = 200
    coverage: PositiveInt = 1000
    strategies: PositiveInt = 250
    depletion: PositiveInt = 100
    uncertainty: PositiveInt = 300


class Settings(Section):
    """Everything that the workflow can be told."""

    seed: Annotated[int, Field(ge=0)] = 1
    stocks: dict[StockKey, StockSettings] = {}
    recruitment: RecruitmentSettings = RecruitmentSettings()
    recruitment_choice: RecruitmentChoiceSettings = RecruitmentChoiceSettings()
    stochastic: StochasticSettings = StochasticSettings()
    production: ProductionSettings = ProductionSettings()
    coverage: CoverageSettings = CoverageSettings()
    surplus: SurplusSettings = SurplusSettings()
    strategies: StrategySettings = StrategySettings()
    depletion: DepletionSettings = DepletionSettings()
    uncertainty: UncertaintySettings = UncertaintySettings()
    population: PopulationSettings = PopulationSettings()
    atlas: AtlasSettings = AtlasSettings()
    chunks: ChunkSettings = ChunkSettings()
    sources_from: str | None = None

    @field_validator("stocks", mode="before")
    @classmethod
    def _without_removed(cls, stocks: Any) -> Any:
        # Snakemake merges config files, so `null` is the only way for a later one to take a stock out.
        if isinstance(stocks, Mapping):
            return {str(key): stock for key, stock in stocks.items() if stock is not None}
        return stocks

    @property
    def case(self) -> str | None:
        """The stock on which the papers' claims are tested: the first with `published` CVs, or the first."""
        return min(self.stocks, key=lambda key: not self.stocks[key].published, default=None)

    def digest(self) -> str:
        """A SHA-256 of the settings that all stocks share, among those that can change a result."""
        shared = self.model_dump_json(exclude={"stocks", "chunks", "sources_from"})
        return hashlib.sha256(shared.encode()).hexdigest()

    def without_absent_stocks(self) -> Self:
        """The settings without the optional stocks whose files are not there."""
        present = {
            key: stock
            for key, stock in self.stocks.items()
            if not stock.optional or Path(stock.path).expanduser().exists()
        }
        return self.model_copy(update={"stocks": present})


def validate(config: Mapping[str, Any]) -> Settings:
    """The settings in `config`, or an error that names every wrong key."""
    try:
        return Settings.model_validate(config)
    except ValidationError as error:
        faults = (
            f"{'.'.join(map(str, ('config', *fault['loc'])))}: {fault['msg'].removeprefix('Value error, ')}"
            for fault in error.errors()
        )
        raise InputError("; ".join(faults)) from None


def input_files(path: Path) -> list[Path]:
    """The stock's file or folder, then every other file whose change may change the stock.

    A Lowestoft or SAM set has one path but many files, and only reading it would tell which.
    """
    if path.is_dir():
        others = list(path.rglob("*"))
    else:
        # A Stock Synthesis report is read with its covar.sso.
        pattern = "[Cc]ovar.sso*" if _SELF_CONTAINED.fullmatch(path.suffix) else "*"
        others = list(path.parent.glob(pattern))
    data = (other for other in others if other.is_file() and other.suffix not in (".yaml", ".yml", ".log"))
    return [path, *sorted(other for other in data if other != path and not other.name.startswith("."))]
