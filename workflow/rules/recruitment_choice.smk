# Recruitment uncertainty beyond the thesis: Aubone's correction, more curves, and the choice among them.

CHOICE = SETTINGS.recruitment_choice


rule correct_deviations:
    input:
        code=code("studies.recruitment_choice.noise"),
    output:
        means="results/tables/mean_multipliers.csv",
    log:
        "results/logs/correct_deviations.log",
    conda:
        ENVIRONMENT
    params:
        rho=CHOICE.rho,
        seed=SETTINGS.seed,
    script:
        JOB


rule draw_deviations:
    input:
        means=rules.correct_deviations.output.means,
        code=code("studies.recruitment_choice.figures"),
    output:
        **with_svg(
            means="results/figures/mean_multipliers.png",
        ),
    log:
        "results/logs/draw_deviations.log",
    conda:
        ENVIRONMENT
    script:
        JOB


rule fit_every_curve:
    input:
        stock=rules.prepare_stock.output.studied,
        code=code("studies.recruitment_choice.tables"),
    output:
        errors=expand("results/recruitment/{{stock}}/choice/{truth}_{{chunk}}.parquet", truth=STANDARD_CURVES),
    log:
        "results/logs/fit_every_curve/{stock}_{chunk}.log",
    conda:
        ENVIRONMENT
    params:
        short_start=setting("short_start"),
        cvs=RECRUITMENT.cvs,
        rho=CHOICE.rho,
        seed=SETTINGS.seed,
    script:
        JOB


rule cover_recruitment:
    input:
        stock=rules.prepare_stock.output.studied,
        code=code("studies.recruitment_choice.tables"),
    output:
        outcomes="results/recruitment/{stock}/coverage_{chunk}.parquet",
    log:
        "results/logs/cover_recruitment/{stock}_{chunk}.log",
    conda:
        ENVIRONMENT
    params:
        cv=sorted(RECRUITMENT.cvs)[len(RECRUITMENT.cvs) // 2],
        rho=CHOICE.rho,
        resamples=CHOICE.resamples,
        seed=SETTINGS.seed,
    script:
        JOB


rule summarise_choice:
    input:
        stock=rules.prepare_stock.output.studied,
        errors=by_chunk(
            rules.fit_every_curve.output, chunk_names(CHOICE.replicates, SETTINGS.chunks.recruitment_choice)
        ),
        outcomes=by_chunk(
            rules.cover_recruitment.output, chunk_names(CHOICE.datasets, SETTINGS.chunks.recruitment_choice)
        ),
        code=code("studies.recruitment_choice.tables"),
    output:
        **stock_tables("choice_", "accuracy consequences"),
        **stock_tables("four_", "comparison curves posterior"),
        coverage="results/tables/{stock}_interval_coverage.csv",
        long_term="results/tables/{stock}_long_term.csv",
    log:
        "results/logs/summarise_choice/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        sigmas=CHOICE.sigmas,
        replicates=CHOICE.replicates,
        seed=SETTINGS.seed,
    script:
        JOB


rule draw_choice:
    input:
        **outputs_of(rules.summarise_choice, "curves consequences"),
        pairs=rules.summarise_recruitment.output.pairs,
        stock=rules.label_stock.output.stock,
        code=code("studies.recruitment_choice.figures"),
    output:
        **with_svg(
            curves="results/figures/{stock}_four_curves.png",
            cost="results/figures/{stock}_cost_of_choice.png",
        ),
    log:
        "results/logs/draw_choice/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        JOB


show(rules.correct_deviations, rules.draw_deviations)
show(rules.summarise_choice, rules.draw_choice, stock=STOCKS)
