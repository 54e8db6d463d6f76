# FLasher replays hake's history and FLBRP solves each replicate. The refit between them is not timed.
suppressMessages({library(FLasher); library(FLBRP)})
hake <- read_stock(fbar_ages = c(1, 7))
truth <- read.csv("curve.csv")
multipliers <- t(read.csv("multipliers.csv"))
replicates <- ncol(multipliers)
years <- as.numeric(dimnames(hake)$year)
model <- c("beverton-holt" = "bevholt", ricker = "ricker")[[truth$model]]
shape <- list(bevholt = function(s, b) s / (b + s), ricker = function(s, b) s * exp(-b * s))[[model]]

stock <- propagate(hake, replicates)
deviances <- FLQuant(c(multipliers), dimnames = list(year = years, iter = seq_len(replicates)))
history <- fwdControl(year = years[-1], quant = "fbar", value = c(fbar(hake))[-1])
curve <- list(model = model, params = FLPar(a = truth$a, b = truth$b))
projection <- timed(runs = 2, function() fwd(stock, control = history, sr = curve, deviances = deviances))
stock <- projection$answer

spawners <- matrix(ssb(stock), ncol = replicates)
recruits <- matrix(rec(stock), ncol = replicates)
fits <- sapply(seq_len(replicates), function(i) {
  log_a <- function(log_b) log(recruits[, i] / shape(spawners[, i], exp(log_b)))
  log_b <- optimize(function(log_b) var(log_a(log_b)), log(truth$b) + c(-20, 3), tol = 1e-9)$minimum
  exp(c(mean(log_a(log_b)), log_b))
})

params <- FLPar(c(fits), dimnames = list(params = c("a", "b"), iter = seq_len(replicates)))
equilibrium <- FLBRP(hake, sr = list(model = model, params = params))
solution <- timed(runs = 2, function() brp(equilibrium))
points <- refpts(solution$answer)
report(projection$seconds + solution$seconds, data.frame(
  last_ssb = spawners[length(years), ], a = fits[1, ], b = fits[2, ],
  fmsy = c(points["msy", "harvest"]), msy = c(points["msy", "yield"])
))
