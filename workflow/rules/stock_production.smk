# Each stock's production model: fit, retrospective, projections and environmental effects.

PRODUCING = [key for key in STOCKS if not PREVIEWS[key].lacks["production"]]
SURPLUS_TABLES = """
    intervals history curves residuals metrics retrospective mohns_rho projections risk checks false_alarms
    env_lags env_effects env_environment env_metrics env_retrospective env_mohns_rho env_risk env_checks
""".split()
SURPLUS_FIGURES = ["curve", "residuals", "retrospective", "projections", "environment", "env_retrospective"]


rule analyse_surplus:
    input:
        stock=rules.prepare_stock.output.stock,
        covariates=covariates,
        code=code("analyse_surplus"),
    output:
        **{name: f"results/tables/{{stock}}_surplus_{name}.csv" for name in SURPLUS_TABLES},
    log:
        "results/logs/analyse_surplus/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        years=setting("years"),
        seed=SETTINGS.seed,
    script:
        "../scripts/analyse_surplus.py"


rule draw_surplus:
    input:
        **dict(rules.analyse_surplus.output.items()),
        code=code("draw_surplus"),
    output:
        **{name: f"results/figures/{{stock}}_surplus_{name}.png" for name in SURPLUS_FIGURES},
    log:
        "results/logs/draw_surplus/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_surplus.py"


SHOWN += outputs(rules.analyse_surplus, rules.draw_surplus, stock=PRODUCING)
