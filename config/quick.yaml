# Every rule at a tiny size, to check that the workflow runs. Its numbers mean little.
recruitment:
  cvs: [0.6]
  replicates: 60

recruitment_choice:
  replicates: 30
  sigmas: [0.6]
  datasets: 10
  resamples: 20

stochastic:
  replicates: 30

production:
  f_cvs: [0.1]
  replicates: 8
  resamples: 20
  more_replicates: 20

coverage:
  years: [30]
  process_sds: [0.1]
  rhos: [0.5]
  datasets: 20
  resamples: 20

surplus:
  trials: 100

strategies:
  replicates: 4
  years: 17

depletion:
  datasets: 2
  seasons: 3

uncertainty:
  datasets: 6

population:
  datasets: 20
  proposals: 2000

atlas:
  replicates: 50
