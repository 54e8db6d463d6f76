seed: 1
stocks:
  simulated:
    path: stock-v2.json
    name: null
    columns: {}
    plus_group: null
    recruitment_age: null
    title: A simulated stock
    credit: null
    fbar_ages: [2, 4]
    years: null
    short_start: null
    published: null
    optional: false
    environment: null
    blim: 600.0
    stock_type: 2
    sigma_ssb: 0.25
    btrigger: 900.0
    tac: 100.0
    intermediate_catch: 90.0
    agreed: {fmsy: 0.3}
recruitment:
  models: [beverton-holt, ricker]
  cvs: [0.2, 0.4, 0.6]
  replicates: 2500
  changes: [0.1, 0.2, 0.3]
  bands: [0.05, 0.01]
recruitment_choice:
  replicates: 1000
  rho: 0.6
  sigmas: [0.3, 0.6, 0.9]
  datasets: 400
  resamples: 200
stochastic:
  models: [beverton-holt, ricker, segmented]
  f_cv: 0.212
  f_phi: 0.423
  replicates: 1000
production:
  r: 0.46441
  p: 1.2
  K: 110.8215
  f_cvs: [0.05, 0.1, 0.15]
  replicates: 200
  resamples: 200
  r_seed: 123
  engine: batched
  trend: thin-plate
  more_replicates: 4000
coverage:
  r: 0.56
  p: 0.9
  K: 5000.0
  histories: [contrast, decline]
  years: [30, 50, 100]
  process_sds: [0.05, 0.1]
  rhos: [0.0, 0.5]
  biomass_sd: 0.1
  datasets: 1000
  resamples: 200
surplus: {trials: 2000}
strategies: {replicates: 1000, years: 34, max_change: 0.1, index_cv: 0.3, catch_cv: 0.1,
  max_f: 2.0}
depletion:
  datasets: 60
  seasons: 6
  natural_mortalities: [0.5, 1.0, 2.0]
  f_sds: [0.05, 0.2, 2.0]
uncertainty: {datasets: 600}
population: {datasets: 1000, proposals: 50000}
atlas: {cv: 0.4, replicates: 1000, fewest_years: 15}
chunks: {recruitment: 2500, recruitment_choice: 1000, production: 200, coverage: 1000,
  strategies: 250, depletion: 100, uncertainty: 300}
sources_from: null
