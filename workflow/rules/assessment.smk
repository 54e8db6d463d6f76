# Each stock's catch-at-age chapter: VPA, ADAPT and XSA on its own catches, and the precautionary diagram.

ASSESSED = [key for key in STOCKS if not PREVIEWS[key].lacks["assessment"]]
ASSESSMENT_TABLES = """
    at_age limits path pairs curves fits vpa vpa_errors recovery scores residuals retrospective mohns_rho run
""".split()
ASSESSMENT_FIGURES = "at_age limits diagram curves vpa_errors recovery residuals retrospective".split()


rule assess_stock:
    input:
        stock=rules.prepare_stock.output.stock,
        code=code("assess_stock"),
    output:
        **{name: f"results/tables/{{stock}}_assessment_{name}.csv" for name in ASSESSMENT_TABLES},
    log:
        "results/logs/assess_stock/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        years=setting("years"),
        blim=setting("blim"),
        seed=SETTINGS.seed,
    script:
        "../scripts/assess_stock.py"


rule draw_assessment:
    input:
        **dict(rules.assess_stock.output.items()),
        code=code("draw_assessment"),
    output:
        **{name: f"results/figures/{{stock}}_assessment_{name}.png" for name in ASSESSMENT_FIGURES},
    log:
        "results/logs/draw_assessment/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_assessment.py"


SHOWN += outputs(rules.assess_stock, rules.draw_assessment, stock=ASSESSED)
