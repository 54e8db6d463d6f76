rule prepare_stock:
    input:
        data=lambda wildcards: located(STOCKS[wildcards.stock].path),
        code=code("prepare_stock"),
    output:
        stock="results/stocks/{stock}.json",
        series="results/tables/{stock}_series.csv",
    log:
        "results/logs/prepare_stock/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        reading=lambda wildcards: STOCKS[wildcards.stock].reading(),
        # A set of files has one path, so only its content tells that another of them has changed.
        content=lambda wildcards: PREVIEWS[wildcards.stock].digest,
    script:
        "../scripts/prepare_stock.py"


rule draw_stock:
    input:
        series=rules.prepare_stock.output.series,
        code=code("draw_stock"),
    output:
        "results/figures/{stock}_series.png",
    log:
        "results/logs/draw_stock/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_stock.py"


rule report_stock:
    input:
        stock=rules.prepare_stock.output.stock,
        covariates=covariates,
        page=PACKAGE / "report/page.html",
        code=code("report_stock"),
    output:
        directory("results/reports/{stock}"),
    log:
        "results/logs/report_stock/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        title=setting("title"),
        years=setting("years"),
        blim=setting("blim"),
        seed=SETTINGS.seed,
    script:
        "../scripts/report_stock.py"


rule cut_window:
    input:
        stock=rules.prepare_stock.output.stock,
        code=code("cut_window"),
    output:
        "results/recruitment/{stock}/{window}.json",
    log:
        "results/logs/cut_window/{stock}_{window}.log",
    conda:
        ENVIRONMENT
    params:
        years=setting("years"),
        start=lambda wildcards: wildcards.window == "short" and STOCKS[wildcards.stock].short_start,
    script:
        "../scripts/cut_window.py"


SHOWN += outputs(rules.prepare_stock, rules.draw_stock, stock=STOCKS)
