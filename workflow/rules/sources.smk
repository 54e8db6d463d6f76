# Optional public data, and the atlas that is made from them.


# It declares no outputs, so that no other target can set off a download.
rule sources:
    input:
        sources_file=ROOT / "data/sources.yaml",
        code=code("sources"),
    log:
        "results/logs/sources.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        destination=DOWNLOADS,
        local=SETTINGS.sources_from,
    script:
        JOB


rule fit_atlas:
    input:
        table_file=DOWNLOADS / "StockAssessmentGraphs.csv",
        code=code("studies.atlas.tables"),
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
        JOB


ATLAS = computed_or_stored(rules.fit_atlas, rules.fit_atlas.input.table_file)


rule draw_atlas:
    input:
        recruitment=ATLAS["recruitment"],
        code=code("studies.atlas.figures"),
    output:
        **with_svg(
            spreads="results/figures/atlas_spreads.png",
        ),
    log:
        "results/logs/draw_atlas.log",
    conda:
        ENVIRONMENT
    script:
        JOB


show(rules.draw_atlas)
