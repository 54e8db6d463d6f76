# Growth, weight at length and the renewal model (García).

PUBLISHED_GROWTH = "data/published/growth.csv"
SAMPLE_TABLES = "fish fits parameters length_weight growth_curves weight_curves checks"


rule simulate_biology:
    input:
        published=located(PUBLISHED_GROWTH),
        code=code("studies.biology.tables"),
    output:
        **tables("biology_", "published design recovery"),
        **biology_tables("pooled", SAMPLE_TABLES),
        **biology_tables("sexed", SAMPLE_TABLES),
        **biology_tables("renewal", "totals profiles convergence limits design"),
    log:
        "results/logs/simulate_biology.log",
    conda:
        ENVIRONMENT
    params:
        seed=SETTINGS.seed,
    script:
        JOB


rule draw_biology:
    input:
        **dict(rules.simulate_biology.output.items()),
        code=code("studies.biology.figures"),
    output:
        **figures("biology_", "growth sexes weight renewal"),
    log:
        "results/logs/draw_biology.log",
    conda:
        ENVIRONMENT
    script:
        JOB


rule fit_pacific_hake:
    input:
        fish_file=DOWNLOADS / "LWAdata_2019.csv",
        code=code("studies.biology.tables"),
    output:
        **biology_tables("pacific", f"{SAMPLE_TABLES} sexes"),
    log:
        "results/logs/fit_pacific_hake.log",
    conda:
        ENVIRONMENT
    script:
        JOB


rule draw_pacific_hake:
    input:
        **dict(rules.fit_pacific_hake.output.items()),
        code=code("studies.biology.figures"),
    output:
        **figures("biology_", "pacific_growth pacific_weight"),
    log:
        "results/logs/draw_pacific_hake.log",
    conda:
        ENVIRONMENT
    script:
        JOB


show(rules.simulate_biology, rules.draw_biology)
if "pacific_fish" in computed_or_stored(rules.fit_pacific_hake, rules.fit_pacific_hake.input.fish_file):
    show(rules.draw_pacific_hake)
