# Prints the answers that test_report_against_r.py holds, for three simulated files.
# It needs R's survival package; no test does.
library(survival)
options(digits = 8)
log_rank <- function(test) {
  print(rbind(observed = rowSums(as.matrix(test$obs)), expected = rowSums(as.matrix(test$exp))))
  print(test$chisq)
}

lots <- read.csv("five_lots.csv")
log_rank(survdiff(Surv(hours, failed) ~ lot, lots[lots$entry == 0, ]))
# With late entry, the log-rank is the score test of Cox's model with the exact likelihood for ties.
print(coxph(Surv(entry, hours, failed) ~ lot, lots, ties = "exact")$score)

shared <- read.csv("shared_levels.csv")
log_rank(survdiff(Surv(hours, failed) ~ supplier + strata(celsius), shared))

measured <- read.csv("measured_temperatures.csv")
measured$z <- 1000 / (measured$celsius + 273.15)
fit <- survreg(Surv(hours, failed) ~ z + supplier, measured)
print(coef(fit)["z"])
print(exp(-cbind(coef(fit), confint(fit)[1:4, 2:1])[3:4, ]))
log_rank(survdiff(Surv(hours * exp(-coef(fit)["z"] * (z - mean(z))), failed) ~ supplier, measured))
