# Growth, weight at length and the renewal model (García).

PUBLISHED_GROWTH = "data/published/growth.csv"
SAMPLE_TABLES = ["fish", "fits", "parameters", "length_weight", "growth_curves", "weight_curves", "checks"]
RENEWAL_TABLES = ["totals", "profiles", "convergence", "limits", "design"]


rule simulate_biology:
    input:
        published=located(PUBLISHED_GROWTH),
        code=code("studies.biology.tables"),
    output:
        **biology_files("tables", "published", "design", "recovery"),
        **biology_files("tables", "pooled_{name}", "sexed_{name}", name=SAMPLE_TABLES),
        **biology_files("tables", "renewal_{name}", name=RENEWAL_TABLES),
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
        **biology_files("figures", "growth", "sexes", "weight", "renewal"),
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
        **biology_files("tables", "pacific_{name}", name=SAMPLE_TABLES),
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
        **biology_files("figures", "pacific_growth", "pacific_weight"),
    log:
        "results/logs/draw_pacific_hake.log",
    conda:
        ENVIRONMENT
    script:
        JOB


show(rules.simulate_biology, rules.draw_biology)
if Path(rules.fit_pacific_hake.input.fish_file).exists():
    show(rules.fit_pacific_hake, rules.draw_pacific_hake)
