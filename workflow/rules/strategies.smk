# García's evaluation of management strategies, for every at-age stock.


rule run_strategies:
    input:
        stock=rules.prepare_stock.output.studied,
        ices=rules.advise_stock.output.ices,
        code=code("studies.strategies.tables"),
    output:
        series=expand("results/strategies/{{stock}}/{model}_{{chunk}}.parquet", model=["segmented", "ricker"]),
    log:
        "results/logs/run_strategies/{stock}_{chunk}.log",
    conda:
        ENVIRONMENT
    params:
        **SETTINGS.strategies.model_dump(exclude={"replicates"}),
        seed=SETTINGS.seed,
    script:
        JOB


rule summarise_strategies:
    input:
        ices=rules.advise_stock.output.ices,
        series=by_chunk(
            rules.run_strategies.output,
            chunk_names(SETTINGS.strategies.replicates, SETTINGS.chunks.strategies),
        ),
        code=code("studies.strategies.tables"),
    output:
        performance="results/tables/{stock}_strategy_performance.csv",
        quantiles="results/tables/{stock}_strategy_quantiles.csv",
        conclusions="results/tables/{stock}_strategy_conclusions.csv",
        points="results/tables/{stock}_strategy_points.csv",
    log:
        "results/logs/summarise_strategies/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        JOB


rule draw_strategies:
    input:
        performance=rules.summarise_strategies.output.performance,
        quantiles=rules.summarise_strategies.output.quantiles,
        points=rules.summarise_strategies.output.points,
        code=code("studies.strategies.figures"),
    output:
        curves="results/figures/{stock}_strategy_curves.png",
        rules="results/figures/{stock}_strategy_rules.png",
        perceived="results/figures/{stock}_strategy_perceived.png",
        trade_offs="results/figures/{stock}_strategy_trade_offs.png",
    log:
        "results/logs/draw_strategies/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        JOB


rule draw_loop:
    input:
        code=code("studies.strategies.figures"),
    output:
        loop="results/figures/strategy_loop.png",
    log:
        "results/logs/draw_loop.log",
    conda:
        ENVIRONMENT
    script:
        JOB


show(rules.draw_loop)
show(rules.summarise_strategies, rules.draw_strategies, stock=STOCKS)
