# The depletion models of Maunder and others (2015), on a simulated stock.

DEPLETION = SETTINGS.depletion
DEPLETION_CHUNKS = chunk_names(DEPLETION.datasets, SETTINGS.chunks.depletion)


rule fit_seasons:
    input:
        code=code("studies.depletion.tables"),
    output:
        errors="results/depletion/fisheries/{fishery}_{chunk}.parquet",
    log:
        "results/logs/fit_seasons/{fishery}_{chunk}.log",
    conda:
        ENVIRONMENT
    params:
        seasons=DEPLETION.seasons,
        seed=SETTINGS.seed,
    script:
        JOB


rule vary_depletion:
    input:
        code=code("studies.depletion.tables"),
    output:
        errors="results/depletion/varied_{chunk}.parquet",
    log:
        "results/logs/vary_depletion/{chunk}.log",
    conda:
        ENVIRONMENT
    params:
        **DEPLETION.model_dump(exclude={"datasets"}),
        seed=SETTINGS.seed,
    script:
        JOB


rule summarise_depletion:
    input:
        found=expand(
            rules.fit_seasons.output, fishery=["steady", "seasonal", "domed"], chunk=DEPLETION_CHUNKS
        ),
        variants=expand(rules.vary_depletion.output, chunk=DEPLETION_CHUNKS),
        code=code("studies.depletion.tables"),
    output:
        **tables("depletion_", "claims fits f_ratios"),
        accuracy="results/tables/depletion_accuracy.csv",
        sensitivity="results/tables/depletion_sensitivity.csv",
        estimates="results/depletion/example_estimates.parquet",
        monthly="results/depletion/example_monthly.parquet",
    log:
        "results/logs/summarise_depletion.log",
    conda:
        ENVIRONMENT
    params:
        seasons=DEPLETION.seasons,
        seed=SETTINGS.seed,
    script:
        JOB


rule draw_depletion:
    input:
        estimates=rules.summarise_depletion.output.estimates,
        monthly=rules.summarise_depletion.output.monthly,
        code=code("studies.depletion.figures"),
    output:
        **with_svg(
            cpue="results/figures/depletion_cpue.png",
            catch="results/figures/depletion_catch.png",
            comparison="results/figures/depletion_comparison.png",
        ),
    log:
        "results/logs/draw_depletion.log",
    conda:
        ENVIRONMENT
    script:
        JOB


show(rules.summarise_depletion, rules.draw_depletion)
