# Recruitment uncertainty beyond the thesis: Aubone's correction, more curves, and the choice among them.

CHOICE = SETTINGS.recruitment_choice
CURVES = ["beverton-holt", "ricker", "segmented", "generalised-beverton-holt"]


rule correct_deviations:
    input:
        code=code("correct_deviations"),
    output:
        "results/tables/mean_multipliers.csv",
    log:
        "results/logs/correct_deviations.log",
    conda:
        ENVIRONMENT
    params:
        rho=CHOICE.rho,
        seed=SETTINGS.seed,
    script:
        "../scripts/correct_deviations.py"


rule draw_deviations:
    input:
        means=rules.correct_deviations.output[0],
        code=code("draw_deviations"),
    output:
        "results/figures/mean_multipliers.png",
    log:
        "results/logs/draw_deviations.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_deviations.py"


rule compare_curves:
    input:
        stock="results/recruitment/{stock}/long.json",
        code=code("compare_curves"),
    output:
        comparison="results/tables/{stock}_four_comparison.csv",
        curves="results/tables/{stock}_four_curves.csv",
        posterior="results/tables/{stock}_four_posterior.csv",
        long_term="results/tables/{stock}_long_term.csv",
    log:
        "results/logs/compare_curves/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        sigmas=CHOICE.sigmas,
        replicates=CHOICE.replicates,
        seed=SETTINGS.seed,
    script:
        "../scripts/compare_curves.py"


rule compare_discarding:
    input:
        thesis=rules.summarise_recruitment.input.estimates,
        kept=expand(rules.refit_recruitment.output.kept, **SCENARIO_CHUNKS, allow_missing=True),
        code=code("compare_discarding"),
    output:
        "results/tables/{stock}_statistics.csv",
    log:
        "results/logs/compare_discarding/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        seed=SETTINGS.seed,
    script:
        "../scripts/compare_discarding.py"


rule fit_every_curve:
    input:
        long="results/recruitment/{stock}/long.json",
        short="results/recruitment/{stock}/short.json",
        code=code("fit_every_curve"),
    output:
        "results/recruitment/{stock}/choice/{truth}_{chunk}.parquet",
    log:
        "results/logs/fit_every_curve/{stock}_{truth}_{chunk}.log",
    conda:
        ENVIRONMENT
    params:
        cvs=RECRUITMENT.cvs,
        rho=CHOICE.rho,
        seed=SETTINGS.seed,
    script:
        "../scripts/fit_every_curve.py"


rule cover_recruitment:
    input:
        stock="results/recruitment/{stock}/long.json",
        code=code("cover_recruitment"),
    output:
        "results/recruitment/{stock}/coverage/{model}_{chunk}.parquet",
    log:
        "results/logs/cover_recruitment/{stock}_{model}_{chunk}.log",
    conda:
        ENVIRONMENT
    params:
        cv=sorted(RECRUITMENT.cvs)[len(RECRUITMENT.cvs) // 2],
        rhos=[0.0, CHOICE.rho],
        resamples=CHOICE.resamples,
        seed=SETTINGS.seed,
    script:
        "../scripts/cover_recruitment.py"


rule summarise_choice:
    input:
        errors=expand(
            rules.fit_every_curve.output,
            truth=CURVES,
            chunk=chunk_names(CHOICE.replicates, SETTINGS.chunks.recruitment_choice),
            allow_missing=True,
        ),
        coverage=expand(
            rules.cover_recruitment.output,
            model=CURVES[:3],
            chunk=chunk_names(CHOICE.datasets, SETTINGS.chunks.recruitment_choice),
            allow_missing=True,
        ),
        code=code("summarise_choice"),
    output:
        accuracy="results/tables/{stock}_choice_accuracy.csv",
        consequences="results/tables/{stock}_choice_consequences.csv",
        coverage="results/tables/{stock}_interval_coverage.csv",
    log:
        "results/logs/summarise_choice/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/summarise_choice.py"


rule draw_choice:
    input:
        pairs=rules.fit_curves.output.pairs,
        curves=rules.compare_curves.output.curves,
        consequences=rules.summarise_choice.output.consequences,
        code=code("draw_choice"),
    output:
        curves="results/figures/{stock}_four_curves.png",
        cost="results/figures/{stock}_cost_of_choice.png",
    log:
        "results/logs/draw_choice/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_choice.py"


SHOWN += outputs(rules.correct_deviations, rules.draw_deviations)
SHOWN += outputs(
    rules.compare_curves,
    rules.compare_discarding,
    rules.summarise_choice,
    rules.draw_choice,
    stock=SIMULATED,
)
