# EqSim at its default size: 1000 resamples, 200 years and 40 values of F.
suppressMessages({library(FLCore); library(msy)})
stock <- read_stock(fbar_ages = c(3, 6))
given <- read.csv("settings.csv")
years <- c(given$first, given$last)
set.seed(1)
run <- timed(runs = 1, function() {
  fit <- eqsr_fit(stock, nsamp = 1000, models = c("Ricker", "Segreg"))
  eqsim_run(
    fit, bio.years = years, sel.years = years, Fscan = seq(0, given$top, length.out = 40),
    Blim = given$blim, Bpa = 1.4 * given$blim, verbose = FALSE
  )
})
points <- run$answer$Refs2
report(run$seconds, data.frame(
  fmsy = points["lanF", "medianMSY"], msy = points["landings", "medianMSY"],
  fmsy_lower = points["lanF", "Medlower"], fmsy_upper = points["lanF", "Medupper"],
  fp05 = points["catF", "F05"], f50 = points["catF", "F50"]
))
