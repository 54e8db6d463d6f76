# Optional public data, and the atlas that is made from them.


# It declares no outputs, so that no other target can set off a download.
rule sources:
    input:
        sources=ROOT / "data/sources.yaml",
    log:
        "results/logs/sources.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        destination=DOWNLOADS,
        local=SETTINGS.sources_from,
    script:
        "../scripts/sources.py"


rule fit_atlas:
    input:
        table=DOWNLOADS / "StockAssessmentGraphs.csv",
        code=code("fit_atlas"),
    output:
        recruitment="results/tables/atlas_recruitment.csv",
        production="results/tables/atlas_production.csv",
        skipped="results/tables/atlas_skipped.csv",
        comparison="results/tables/atlas_comparison.csv",
    log:
        "results/logs/fit_atlas.log",
    conda:
        ENVIRONMENT
    params:
        **SETTINGS.atlas.model_dump(),
        seed=SETTINGS.seed,
    script:
        "../scripts/fit_atlas.py"


rule draw_atlas:
    input:
        recruitment=rules.fit_atlas.output.recruitment,
        code=code("draw_atlas"),
    output:
        "results/figures/atlas_spreads.png",
    log:
        "results/logs/draw_atlas.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_atlas.py"


if Path(rules.fit_atlas.input.table).exists():
    SHOWN += outputs(rules.fit_atlas, rules.draw_atlas)
