# Aubone's conjectures: depensation, the size and pattern of the deviations, and SIR over a population.


rule vary_deviations:
    input:
        stock=rules.prepare_stock.output.studied,
        code=code("studies.deviations.tables"),
    output:
        recovery="results/tables/{stock}_recovery.csv",
        estimates="results/tables/{stock}_deviation_errors.csv",
    log:
        "results/logs/vary_deviations/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        rho=CHOICE.rho,
        replicates=CHOICE.replicates,
        seed=SETTINGS.seed,
    script:
        JOB


rule cover_population:
    input:
        code=code("studies.deviations.population"),
    output:
        coverage="results/tables/population_coverage.csv",
    log:
        "results/logs/cover_population.log",
    conda:
        ENVIRONMENT
    params:
        **SETTINGS.population.model_dump(),
        seed=SETTINGS.seed,
    script:
        JOB


show(rules.cover_population)
show(rules.vary_deviations, stock=CASE)
