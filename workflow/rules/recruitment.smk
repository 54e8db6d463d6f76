# The stock-recruitment study of Couce (2024), for every stock.

RECRUITMENT = SETTINGS.recruitment
SCENARIOS = {"window": WINDOWS, "model": RECRUITMENT.models, "cv": RECRUITMENT.cvs}
SCENARIO_CHUNKS = {**SCENARIOS, "chunk": chunk_names(RECRUITMENT.replicates, SETTINGS.chunks.recruitment)}
VARIED = {"model": RECRUITMENT.models, "parameter": ["a", "b"]}
POINTS = ["ssb_msy", "fmsy", "fcrash", "ssb_virgin", "msy"]


rule fit_curves:
    input:
        windows=expand(rules.cut_window.output, window=WINDOWS, allow_missing=True),
        code=code("fit_curves"),
    output:
        fits="results/tables/{stock}_recruitment_fits.csv",
        pairs="results/tables/{stock}_recruitment_pairs.csv",
    log:
        "results/logs/fit_curves/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        models=RECRUITMENT.models,
        windows=WINDOWS,
    script:
        "../scripts/fit_curves.py"


rule vary_parameters:
    input:
        stock="results/recruitment/{stock}/long.json",
        code=code("vary_parameters"),
    output:
        curves="results/tables/{stock}_varied_curves.csv",
        equilibria="results/tables/{stock}_varied_equilibria.csv",
        points="results/tables/{stock}_varied_points.csv",
    log:
        "results/logs/vary_parameters/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        models=RECRUITMENT.models,
        changes=RECRUITMENT.changes,
    script:
        "../scripts/vary_parameters.py"


rule simulate_recruitment:
    input:
        stock=rules.cut_window.output[0],
        code=code("simulate_recruitment"),
    output:
        "results/recruitment/{stock}/{window}_{model}_{cv}/series_{chunk}.parquet",
    log:
        "results/logs/simulate_recruitment/{stock}_{window}_{model}_{cv}_{chunk}.log",
    conda:
        ENVIRONMENT
    params:
        seed=SETTINGS.seed,
    script:
        "../scripts/simulate_recruitment.py"


rule refit_recruitment:
    input:
        stock=rules.cut_window.output[0],
        series=rules.simulate_recruitment.output[0],
        code=code("refit_recruitment"),
    output:
        estimates="results/recruitment/{stock}/{window}_{model}_{cv}/estimates_{chunk}.parquet",
        kept="results/recruitment/{stock}/{window}_{model}_{cv}/kept_{chunk}.parquet",
    log:
        "results/logs/refit_recruitment/{stock}_{window}_{model}_{cv}_{chunk}.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/refit_recruitment.py"


rule band_recruitment:
    input:
        series=expand(rules.simulate_recruitment.output, **SCENARIO_CHUNKS, allow_missing=True),
        code=code("band_recruitment"),
    output:
        "results/recruitment/{stock}/bands.parquet",
    log:
        "results/logs/band_recruitment/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        scenarios=SCENARIOS,
    script:
        "../scripts/band_recruitment.py"


rule track_convergence:
    input:
        estimates=expand(rules.refit_recruitment.output.estimates, **SCENARIO_CHUNKS, allow_missing=True),
        code=code("track_convergence"),
    output:
        running="results/recruitment/{stock}/running.parquet",
        needed="results/tables/{stock}_replicates_needed.csv",
    log:
        "results/logs/track_convergence/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        bands=RECRUITMENT.bands,
    script:
        "../scripts/track_convergence.py"


rule summarise_recruitment:
    input:
        estimates=expand(rules.refit_recruitment.output.estimates, **SCENARIO_CHUNKS, allow_missing=True),
        code=code("summarise_recruitment"),
    output:
        cvs="results/tables/{stock}_recruitment_cv.csv",
        ratios="results/tables/{stock}_window_ratios.csv",
        discards="results/tables/{stock}_discards.csv",
    log:
        "results/logs/summarise_recruitment/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/summarise_recruitment.py"


rule gather_recruitment:
    input:
        cvs=expand(rules.summarise_recruitment.output.cvs, stock=SIMULATED),
        code=code("gather_recruitment"),
    output:
        "results/tables/recruitment_cv.csv",
    log:
        "results/logs/gather_recruitment.log",
    conda:
        ENVIRONMENT
    params:
        stocks=SIMULATED,
    script:
        "../scripts/gather_recruitment.py"


rule tabulate_noise:
    input:
        code=code("tabulate_noise"),
    output:
        "results/tables/recruitment_noise.csv",
    log:
        "results/logs/tabulate_noise.log",
    conda:
        ENVIRONMENT
    params:
        cvs=RECRUITMENT.cvs,
    script:
        "../scripts/tabulate_noise.py"


rule draw_noise:
    input:
        densities=rules.tabulate_noise.output[0],
        code=code("draw_noise"),
    output:
        "results/figures/recruitment_noise.png",
    log:
        "results/logs/draw_noise.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_noise.py"


rule draw_curves:
    input:
        pairs=rules.fit_curves.output.pairs,
        curves=rules.vary_parameters.output.curves,
        equilibria=rules.vary_parameters.output.equilibria,
        points=rules.vary_parameters.output.points,
        code=code("draw_curves"),
    output:
        fitted="results/figures/{stock}_fitted_curves.png",
        curves=stock_figures("curves_{model}_{parameter}", **VARIED),
        equilibria=stock_figures("equilibria_{model}_{parameter}", **VARIED),
    log:
        "results/logs/draw_curves/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        varied=VARIED,
    script:
        "../scripts/draw_curves.py"


rule draw_simulations:
    input:
        bands=rules.band_recruitment.output[0],
        series=rules.prepare_stock.output.series,
        code=code("draw_simulations"),
    output:
        long=stock_figures(
            "long_{model}_{quantity}", model=RECRUITMENT.models, quantity=["recruitment", "ssb"]
        ),
        short=stock_figures("short_{model}_{cv}", model=RECRUITMENT.models, cv=RECRUITMENT.cvs),
    log:
        "results/logs/draw_simulations/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_simulations.py"


rule draw_convergence:
    input:
        running=rules.track_convergence.output.running,
        code=code("draw_convergence"),
    output:
        stock_figures("convergence_{{window}}_{{model}}_{quantity}", quantity=POINTS),
    log:
        "results/logs/draw_convergence/{stock}_{window}_{model}.log",
    conda:
        ENVIRONMENT
    params:
        quantities=POINTS,
        bands=RECRUITMENT.bands,
    script:
        "../scripts/draw_convergence.py"


SHOWN += outputs(rules.gather_recruitment, rules.draw_noise)
SHOWN += outputs(
    rules.fit_curves,
    rules.vary_parameters,
    rules.track_convergence,
    rules.summarise_recruitment,
    rules.draw_curves,
    rules.draw_simulations,
    stock=SIMULATED,
)
SHOWN += outputs(rules.draw_convergence, stock=SIMULATED, window=WINDOWS, model=RECRUITMENT.models)
