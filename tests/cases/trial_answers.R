# Prints the answers that test_regression_against_r.py and test_showing.py hold. Run it from the top
# of the checkout. It needs R's survival package; no test does.
library(survival)
options(digits = 9)
trial <- read.csv("data/simulated_trial.csv")
man <- data.frame(age = 60, sex = "male")

cox <- coxph(Surv(days, dead) ~ age + sex, trial)
print(summary(cox)$coefficients)
print(summary(cox)$conf.int)
# R counts a death at start.time, and we do not, so it starts half a day later.
for (t in c(0, 180, 365)) {
  curve <- survfit(cox, man, start.time = t + 0.5)
  print(unlist(quantile(curve, c(0.25, 0.5))) - t)
}

for (family in c("weibull", "lognormal")) {
  fit <- survreg(Surv(days, dead) ~ age + sex, trial, dist = family)
  median <- predict(fit, man, type = "uquantile", p = 0.5, se.fit = TRUE)
  print(exp(median$fit + c(-1, 1) * qnorm(0.975) * median$se.fit))
}

by_sex <- survfit(Surv(days, dead) ~ sex, trial, conf.type = "log-log")
print(summary(by_sex, times = c(180, 365))[c("surv", "lower", "upper")])
for (t in c(0, 180)) {
  later <- survfit(Surv(days - t, dead) ~ sex, trial[trial$days > t, ])
  print(summary(later, rmean = 1000 - t)$table[, c("records", "rmean", "se(rmean)", "median")])
}

spells <- read.csv("tests/cases/cox_late_entry.csv")
late <- coxph(Surv(start, stop, event) ~ wear, spells)
print(summary(late)$coefficients)
