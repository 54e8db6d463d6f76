# Each stock's stochastic reference points, without and with the Btrigger rule.


rule simulate_long_term:
    input:
        stock=rules.prepare_stock.output.studied,
        ices=rules.advise_stock.output.ices,
        code=code("studies.stochastic.tables"),
    output:
        stochastic="results/tables/{stock}_stochastic_points.csv",
        stochastic_curves="results/tables/{stock}_stochastic_curves.csv",
        limits="results/tables/{stock}_stochastic_limits.csv",
        model_shares="results/tables/{stock}_stochastic_shares.csv",
        checks="results/tables/{stock}_stochastic_checks.csv",
        notes="results/tables/{stock}_stochastic_notes.csv",
    log:
        "results/logs/simulate_long_term/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        **SETTINGS.stochastic.model_dump(),
        seed=SETTINGS.seed,
    script:
        JOB


rule draw_long_term:
    input:
        curves=rules.simulate_long_term.output.stochastic_curves,
        points=rules.simulate_long_term.output.stochastic,
        code=code("studies.stochastic.figures"),
    output:
        **with_svg(
            landings="results/figures/{stock}_stochastic_yield.png",
            risk="results/figures/{stock}_stochastic_risk.png",
        ),
    log:
        "results/logs/draw_long_term/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        JOB


show(rules.simulate_long_term, rules.draw_long_term, stock=STOCKS)
