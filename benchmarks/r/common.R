# Read before each script, which finds its tables in the working folder and ends with report().

timed <- function(call, runs = 3) {
  seconds <- Inf
  for (run in seq_len(runs)) {
    used <- system.time(answer <- call())
    seconds <- min(seconds, used[["user.self"]] + used[["sys.self"]])
  }
  list(seconds = seconds, answer = answer)
}

report <- function(seconds, answer) {
  cat(seconds, file = "seconds.txt")
  write.csv(answer, "answer.csv", row.names = FALSE)
}

as_quant <- function(table, column, units = "NA") {
  wide <- tapply(table[[column]], table[c("age", "year")], identity)
  FLCore::FLQuant(wide, dimnames = dimnames(wide), units = units)
}

# An FLStock with a plus group. Catch that is not known to be discarded is landed.
read_stock <- function(fbar_ages = NULL) {
  table <- read.csv("at_age.csv")
  if (is.null(table$landings_numbers)) table$landings_numbers <- NA
  table$landings_numbers <- pmin(table$landings_numbers, table$catch_numbers, na.rm = TRUE)
  columns <- c(
    catch.n = "catch_numbers", landings.n = "landings_numbers", catch.wt = "catch_weight",
    landings.wt = "landings_weight", discards.wt = "catch_weight", stock.n = "numbers",
    stock.wt = "stock_weight", m = "natural_mortality", mat = "maturity", harvest = "fishing_mortality",
    m.spwn = "m_before_spawning", harvest.spwn = "f_before_spawning"
  )
  slots <- lapply(columns[columns %in% names(table)], as_quant, table = table)
  stock <- do.call(FLCore::FLStock, c(slots, list(discards.n = slots$catch.n - slots$landings.n)))
  units(stock@harvest) <- "f"
  stock@landings <- FLCore::computeLandings(stock)
  stock@discards <- FLCore::computeDiscards(stock)
  stock@catch <- FLCore::computeCatch(stock)
  stock@range["plusgroup"] <- max(table$age)
  if (!is.null(fbar_ages)) stock@range[c("minfbar", "maxfbar")] <- fbar_ages
  stock
}
