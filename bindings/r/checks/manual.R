# Runs the manual's script for a study, in the current folder.
root <- commandArgs(TRUE)[[1]]
script <- file.path(root, "examples", "study.R")
whole <- function(file) paste(readLines(file), collapse = "\n")
stopifnot(grepl(whole(script), whole(file.path(root, "docs", "functions.md")), fixed = TRUE))
stopifnot(system2("Rscript", shQuote(script)) == 0)
stopifnot(sum(grepl("textbf", readLines("errors.tex"))) == 6, file.size("errors.pdf") > 2000)
