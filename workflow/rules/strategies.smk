# García's evaluation of management strategies, for every at-age stock.

EVALUATED = [key for key in STOCKS if not PREVIEWS[key].lacks["strategies"]]


rule evaluate_strategies:
    input:
        stock="results/recruitment/{stock}/long.json",
        code=code("evaluate_strategies"),
    output:
        "results/strategies/{stock}/{model}_{chunk}.parquet",
    log:
        "results/logs/evaluate_strategies/{stock}_{model}_{chunk}.log",
    conda:
        ENVIRONMENT
    params:
        **SETTINGS.strategies.model_dump(exclude={"replicates"}),
        blim=setting("blim"),
        seed=SETTINGS.seed,
    script:
        "../scripts/evaluate_strategies.py"


rule summarise_strategies:
    input:
        stock="results/recruitment/{stock}/long.json",
        series=expand(
            rules.evaluate_strategies.output,
            model=["segmented", "ricker"],
            chunk=chunk_names(SETTINGS.strategies.replicates, SETTINGS.chunks.strategies),
            allow_missing=True,
        ),
        code=code("summarise_strategies"),
    output:
        performance="results/tables/{stock}_strategy_performance.csv",
        quantiles="results/tables/{stock}_strategy_quantiles.csv",
        conclusions="results/tables/{stock}_strategy_conclusions.csv",
        points="results/tables/{stock}_strategy_points.csv",
    log:
        "results/logs/summarise_strategies/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        blim=setting("blim"),
    script:
        "../scripts/summarise_strategies.py"


rule draw_strategies:
    input:
        performance=rules.summarise_strategies.output.performance,
        quantiles=rules.summarise_strategies.output.quantiles,
        points=rules.summarise_strategies.output.points,
        code=code("draw_strategies"),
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
        "../scripts/draw_strategies.py"


rule draw_loop:
    input:
        code=code("draw_loop"),
    output:
        "results/figures/strategy_loop.png",
    log:
        "results/logs/draw_loop.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_loop.py"


SHOWN += outputs(rules.draw_loop)
SHOWN += outputs(rules.summarise_strategies, rules.draw_strategies, stock=EVALUATED)
