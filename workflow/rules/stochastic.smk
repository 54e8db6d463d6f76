# The figures of the long-term simulations behind each stock's answer.


rule draw_long_term:
    input:
        curves=rules.advise_stock.output.stochastic_curves,
        points=rules.advise_stock.output.points,
        stock=rules.label_stock.output.stock,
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


show(rules.draw_long_term, stock=STOCKS)
