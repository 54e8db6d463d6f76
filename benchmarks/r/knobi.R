# knobi's optimiser from its default start. knobi_fit() would add the time of its plots.
points <- read.csv("points.csv")
series <- split(points[c("x", "y")], points$replicate)
inputs <- lapply(series, function(one) list(data = one, start_r = 0.5, start_K = max(one$x), start_p = 1))
optimiser <- knobi:::kbpm_fit
run <- timed(function() lapply(inputs, optimiser, pella = TRUE))
report(run$seconds, t(sapply(run$answer, function(fit) c(fit$par, rss = as.numeric(fit$value)))))
