# Each stock as it was read, and its report. Every study takes the stock cut to its configured years.


rule prepare_stock:
    input:
        data_files=lambda wildcards: input_files(located(STOCKS[wildcards.stock].path)),
        code=code("studies.stock.tables"),
    output:
        stock="results/stocks/{stock}.json",
        studied="results/stocks/studied/{stock}.json",
        series="results/tables/{stock}_series.csv",
    log:
        "results/logs/prepare_stock/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        reading=lambda wildcards: STOCKS[wildcards.stock].reading(),
        years=setting("years"),
        short_start=setting("short_start"),
    script:
        JOB


rule draw_stock:
    input:
        series=rules.prepare_stock.output.series,
        code=code("studies.stock.figures"),
    output:
        series="results/figures/{stock}_series.png",
    log:
        "results/logs/draw_stock/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        JOB


rule report_stock:
    input:
        stock=rules.prepare_stock.output.studied,
        covariate_files=covariates,
        page_file=PACKAGE / "analyses/page.html",
        code=code("studies.stock.report"),
    output:
        directory("results/reports/{stock}"),
    log:
        "results/logs/report_stock/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        title=setting("title"),
        blim=setting("blim"),
        replicates=SETTINGS.stochastic.replicates,
        loop_replicates=min(SETTINGS.strategies.replicates, 30),
        seed=SETTINGS.seed,
    script:
        JOB


show(rules.prepare_stock, rules.draw_stock, stock=STOCKS)
