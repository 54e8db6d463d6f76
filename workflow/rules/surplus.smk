# Each stock's production model: fit, retrospective, projections and environmental effects.

SURPLUS_TABLES = """
    intervals history curves residuals metrics retrospective mohns_rho projections risk checks false_alarms
    methods
    env_lags env_effects env_environment env_metrics env_retrospective env_mohns_rho env_risk env_checks
"""


rule analyse_surplus:
    input:
        stock=rules.prepare_stock.output.studied,
        covariate_files=covariates,
        code=code("studies.surplus.tables"),
    output:
        **stock_tables("surplus_", SURPLUS_TABLES),
    log:
        "results/logs/analyse_surplus/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        trials=SETTINGS.surplus.trials,
        seed=SETTINGS.seed,
    script:
        JOB


rule draw_surplus:
    input:
        **dict(rules.analyse_surplus.output.items()),
        stock=rules.label_stock.output.stock,
        code=code("studies.surplus.figures"),
    output:
        **stock_figures("surplus_", "curve residuals retrospective projections environment env_retrospective"),
    log:
        "results/logs/draw_surplus/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        JOB


show(rules.analyse_surplus, rules.draw_surplus, stock=STOCKS)
