# Two arms, of which the second gains 2 t. Each year of age adds 0.1.
trial <- local({
  drawn <- simulate_curves(n = 100, r = 6, seed = 1)
  treated <- drawn$id %% 2
  drawn$arm <- factor(treated, labels = c("placebo", "drug"))
  drawn$age <- 30 + (drawn$id * 7) %% 31
  drawn$value <- drawn$value + 2 * treated * drawn$time + 0.1 * drawn$age
  drawn$age[[3]] <- NA
  drawn
})
compared <- quietly(roughcov(value ~ time * arm + age | id, trial, domain = c(0, 1), grid = 11))
