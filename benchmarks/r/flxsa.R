# FLXSA's compiled routine, without the checks of its R wrapper and without diagnostics.
suppressMessages(library(FLXSA))
stock <- read_stock()
surveys <- read.csv("indices.csv")
indices <- FLIndices(lapply(split(surveys, surveys$fleet), function(rows) {
  rows$age <- factor(rows$age, min(rows$age):max(rows$age))
  rows$year <- factor(rows$year, min(rows$year):max(rows$year))
  index <- FLIndex(index = as_quant(rows, "index"), name = paste("fleet", rows$fleet[1]), type = "number")
  index@range[c("startf", "endf")] <- c(rows$start[1], rows$end[1])
  index
}))
control <- FLXSA.control(rage = -1, tol = 1e-300)
# Given a longer range, the routine leaves its last year unset, and fails now and then.
stock@range <- stock@range[1:5]
calls <- 20
run <- timed(function() {
  for (call in seq_len(calls)) fit <- .Call("runFLXSA", stock, indices, control, FALSE, PACKAGE = "FLXSA")
  fit
})
report(run$seconds / calls, data.frame(numbers = c(run$answer@stock.n@.Data)))
