seed: 1
stocks:
  southern-hake:
    path: data/southern-hake/at_age.csv
    name: null
    columns: {}
    plus_group: null
    recruitment_age: null
    title: Southern hake
    credit: ICES stock hke.27.8c9a, as estimated by the working group WGBIE in its
      2024 Stock Synthesis assessment, collapsed to one sex and one season.
    fbar_ages: [1, 7]
    years: [1982, 2022]
    short_start: 1994
    published: data/published/recruitment_cv.csv
    optional: false
    environment: null
    blim: null
  northern-hake:
    path: downloads/nhke_FLStock.RData
    name: stk
    columns: {ssb: Spawners}
    plus_group: false
    recruitment_age: 1
    title: Northern hake
    credit: ICES stock hke.27.3a46-8abd, 1978-2019, as estimated by the working group
      WGBIE.
    fbar_ages: null
    years: null
    short_start: null
    published: null
    optional: true
    environment: climate.csv
    blim: 30000.0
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
strategies: {replicates: 100, years: 34, max_change: 0.1, index_cv: 0.3, catch_cv: 0.1,
  max_f: 2.0}
depletion:
  datasets: 60
  seasons: 6
  natural_mortalities: [0.5, 1.0, 2.0]
  f_sds: [0.05, 0.2, 2.0]
atlas: {cv: 0.4, replicates: 1000, fewest_years: 15}
chunks: {recruitment: 2500, recruitment_choice: 1000, production: 200, coverage: 1000,
  strategies: 100, depletion: 100}
sources_from: null
