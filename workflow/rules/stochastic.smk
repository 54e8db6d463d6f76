# Each stock's stochastic reference points, without and with the Btrigger rule.

STOCHASTIC = [key for key in STOCKS if not PREVIEWS[key].lacks["stochastic"]]


rule simulate_long_term:
    input:
        stock=rules.prepare_stock.output.stock,
        code=code("simulate_long_term"),
    output:
        stochastic="results/tables/{stock}_stochastic_points.csv",
        stochastic_curves="results/tables/{stock}_stochastic_curves.csv",
        limits="results/tables/{stock}_stochastic_limits.csv",
        model_shares="results/tables/{stock}_stochastic_shares.csv",
        checks="results/tables/{stock}_stochastic_checks.csv",
        notes="results/tables/{stock}_stochastic_notes.csv",
    log:
        "results/logs/simulate_long_term/{stock}.log",
    conda:
        ENVIRONMENT
    params:
        years=setting("years"),
        blim=setting("blim"),
        settings=SETTINGS.stochastic.model_dump(),
        seed=SETTINGS.seed,
    script:
        "../scripts/simulate_long_term.py"


rule draw_long_term:
    input:
        curves=rules.simulate_long_term.output.stochastic_curves,
        points=rules.simulate_long_term.output.stochastic,
        code=code("draw_long_term"),
    output:
        landings="results/figures/{stock}_stochastic_yield.png",
        risk="results/figures/{stock}_stochastic_risk.png",
    log:
        "results/logs/draw_long_term/{stock}.log",
    conda:
        ENVIRONMENT
    script:
        "../scripts/draw_long_term.py"


SHOWN += outputs(rules.simulate_long_term, rules.draw_long_term, stock=STOCHASTIC)
