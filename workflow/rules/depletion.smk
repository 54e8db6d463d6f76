# The depletion models of Maunder and others (2015), on a simulated stock.

DEPLETION = SETTINGS.depletion
DEPLETION_CHUNKS = chunk_names(DEPLETION.datasets, SETTINGS.chunks.depletion)


rule fit_depletion:
    input:
        code=code("fit_depletion"),
    output:
        "results/depletion/fisheries/{fishery}_{chunk}.parquet",
    log:
        "results/logs/fit_depletion/{fishery}_{chunk}.log",
    conda:
        ENVIRONMENT
    params:
        seasons=DEPLETION.seasons,
        seed=SETTINGS.seed,
    script:
        "../scripts/fit_depletion.py"


rule vary_depletion:
    input:
        code=code("vary_depletion"),
    output:
        "results/depletion/varied_{chunk}.parquet",
    log:
        "results/logs/vary_depletion/{chunk}.log",
    conda:
        ENVIRONMENT
    params:
        **DEPLETION.model_dump(exclude={"datasets"}),
        seed=SETTINGS.seed,
    script:
        "../scripts/vary_depletion.py"


rule summarise_depletion:
    input:
        errors=expand(
            rules.fit_depletion.output, fishery=["steady", "seasonal", "domed"], chunk=DEPLETION_CHUNKS
        ),
        varied=expand(rules.vary_depletion.output, chunk=DEPLETION_CHUNKS),
        code=code("summarise_depletion"),
    output:
        accuracy="results/tables/depletion_accuracy.csv",
        sensitivity="results/tables/depletion_sensitivity.csv",
        claims="results/tables/depletion_claims.csv",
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
        "../scripts/summarise_depletion.py"


rule draw_depletion:
    input:
        estimates=rules.summarise_depletion.output.estimates,
        monthly=rules.summarise_depletion.output.monthly,
        code=code("draw_depletion"),
    output:
        cpue="results/figures/depletion_cpue.png",
        catch="results/figures/depletion_catch.png",
        comparison="results/figures/depletion_comparison.png",
    log:
        "results/logs/draw_depletion.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_depletion.py"


SHOWN += outputs(rules.summarise_depletion, rules.draw_depletion)
