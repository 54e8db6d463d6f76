# How often the intervals of a production model hold the truth.

COVERAGE = SETTINGS.coverage
TRUTH = COVERAGE.model_dump(include={"r", "p", "K"})
TYPICAL = (sorted(COVERAGE.years)[len(COVERAGE.years) // 2], COVERAGE.process_sds[0], 0.0)
DESIGNS = [
    *product(COVERAGE.histories, COVERAGE.years, COVERAGE.process_sds, COVERAGE.rhos, [0.0]),
    ("contrast", *TYPICAL, COVERAGE.biomass_sd),
    ("thesis", 100, 0.0, 0.0, 0.0),
]
# Scenarios that differ only in their process error share a job. Alone, each would spend a third on starting.
DESIGN_GROUPS = {}
for history, years, process_sd, rho, biomass_sd in dict.fromkeys(DESIGNS):
    in_group = DESIGN_GROUPS.setdefault(f"{history}_{years}_{biomass_sd}", [])
    in_group.append((history, years, process_sd, rho, biomass_sd))


rule cover_production:
    input:
        code=code("studies.coverage.tables"),
    output:
        intervals="results/coverage/{design}_{chunk}.parquet",
    log:
        "results/logs/cover_production/{design}_{chunk}.log",
    conda:
        ENVIRONMENT
    params:
        scenarios=lambda wildcards: DESIGN_GROUPS[wildcards.design],
        truth=lambda wildcards: (
            PRODUCTION.model_dump(include=set(TRUTH)) if wildcards.design.startswith("thesis") else TRUTH
        ),
        datasets=COVERAGE.datasets,
        resamples=COVERAGE.resamples,
        seed=SETTINGS.seed,
    script:
        JOB


rule summarise_coverage:
    input:
        found=by_chunk(
            expand(rules.cover_production.output, design=DESIGN_GROUPS, allow_missing=True),
            chunk_names(COVERAGE.datasets, SETTINGS.chunks.coverage),
        ),
        code=code("studies.coverage.tables"),
    output:
        summary="results/tables/production_coverage_study.csv",
        examples="results/coverage_examples.parquet",
    log:
        "results/logs/summarise_coverage.log",
    conda:
        ENVIRONMENT
    params:
        groups=len(DESIGN_GROUPS),
        shown=[(history, *TYPICAL, 0.0) for history in COVERAGE.histories],
        truth=TRUTH,
        seed=SETTINGS.seed,
    script:
        JOB


rule draw_coverage:
    input:
        summary=rules.summarise_coverage.output.summary,
        examples=rules.summarise_coverage.output.examples,
        code=code("studies.coverage.figures"),
    output:
        **with_svg(
            coverage="results/figures/coverage.png",
            histories="results/figures/coverage_histories.png",
            methods="results/figures/coverage_methods.png",
        ),
    log:
        "results/logs/draw_coverage.log",
    conda:
        ENVIRONMENT
    script:
        JOB


show(rules.summarise_coverage, rules.draw_coverage)
