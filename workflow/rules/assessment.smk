# Each stock's catch-at-age chapter: VPA, ADAPT and XSA on its own catches, and the precautionary diagram.

ASSESSMENT_TABLES = """
    at_age limits path pairs curves fits vpa vpa_errors recovery scores residuals retrospective mohns_rho run
"""


rule assess_stock:
    input:
        stock=rules.prepare_stock.output.studied,
        ices=rules.find_points.output.ices,
        code=code("studies.assessment.tables"),
    output:
        **stock_tables("assessment_", ASSESSMENT_TABLES),
    log:
        "results/logs/assess_stock/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        seed=SETTINGS.seed,
    script:
        JOB


rule draw_assessment:
    input:
        **dict(rules.assess_stock.output.items()),
        stock=rules.label_stock.output.stock,
        code=code("studies.assessment.figures"),
    output:
        **stock_figures(
            "assessment_", "at_age limits diagram curves vpa_errors recovery residuals retrospective"
        ),
    log:
        "results/logs/draw_assessment/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        JOB


show(rules.assess_stock, rules.draw_assessment, stock=STOCKS)
