# Simulation studies, and their tables as data frames.

run_study <- function(study, out = NULL, methods = NULL, generators = NULL, metrics = NULL,
                      replications = NULL, figures = TRUE, shard = NULL,
                      threads = getOption("roughcov.threads")) {
  out <- if (!is.null(out)) as_path(out, "out")
  if (is.list(study) && is.null(study[["name"]]) && !is.null(out)) study$name <- basename(out)
  own <- list(methods = methods, generators = generators, metrics = metrics)
  options <- list(replications = replications, figures = figures, shard = shard)
  done <- with_study("run", study, out, own, options, threads)
  warn_of(c(done$warnings, if (done$reused > 0) done$doubts))
  if (!is.null(shard)) {
    return(invisible())
  }
  new_study(done$folder, done[c("computed", "reused", "failed")])
}

check_study <- function(study, baseline = NULL, methods = NULL, generators = NULL, metrics = NULL,
                        replications = NULL, bless = FALSE, statistical = FALSE,
                        threads = getOption("roughcov.threads")) {
  baseline <- if (!is.null(baseline)) as_path(baseline, "baseline")
  own <- list(methods = methods, generators = generators, metrics = metrics)
  options <- list(replications = replications, bless = bless, statistical = statistical)
  done <- with_study("check", study, baseline, own, options, threads)
  warn_of(done$warnings)
  if (bless) {
    return(invisible())
  }
  drifts <- new_frame(done$drifts)
  c(list(passed = nrow(drifts) == 0, drifts = drifts), done[c("compared", "changed_settings")])
}

replay_study <- function(results, dataset) {
  out <- tempfile()
  on.exit(unlink(out, recursive = TRUE))
  done <- ask_study("replay", folder_of(results), list(dataset = dataset, out = out))
  warn_of(done$warnings)
  data <- as_table(done$data)
  values <- if (is.numeric(data$value)) data$value else as.numeric(sub("[<>]", "", data$value))
  curves <- as_curves(data$time, values, rle(data$id)$lengths)
  c(list(data = data, curves = curves, metrics = as_table(done$metrics)), done[c("truth", "fits")])
}

load_study <- function(dir) {
  dir <- as_path(dir, "dir")
  if (!file.exists(file.path(dir, "manifest.json"))) {
    refuse(dir, " holds no finished study; run the study to finish it")
  }
  new_study(dir)
}

new_study <- function(folder, counts = NULL) {
  structure(c(list(folder = normalizePath(folder)), counts), class = "roughcov_study")
}

folder_of <- function(results) {
  if (!inherits(results, "roughcov_study")) results <- load_study(as_path(results, "results"))
  unclass(results)$folder
}

table_files <- function(results) {
  files <- list.files(folder_of(results), "[.]parquet$")
  names(files) <- sub("[.]parquet$", "", files)
  files <- c(files, timings = "timings/fits.parquet")
  files[file.exists(file.path(folder_of(results), files))]
}

names.roughcov_study <- function(x) c(names(unclass(x)), names(table_files(x)))

`[[.roughcov_study` <- function(x, i) {
  files <- table_files(x)
  if (!is_string(i) || !i %in% names(files)) {
    return(unclass(x)[[i]])
  }
  as_table(ask_study("read", file.path(folder_of(x), files[[i]])))
}

`$.roughcov_study` <- function(x, name) x[[name]]

print.roughcov_study <- function(x, ...) {
  cat("A study in ", x$folder, "\n", sep = "")
  if (!is.null(x$computed)) {
    cat(x$computed, "fits were computed and", x$reused, "reused;", x$failed, "failed.\n")
  }
  cat(strwrap(paste("Tables:", toString(names(table_files(x)))), exdent = 2), sep = "\n")
  invisible(x)
}

ask_study <- function(task, path, arguments = list(), threads = 1) {
  run("study", texts = task, path = path, arguments = arguments, threads = threads)$value
}

check_named <- function(given, kind) {
  is_named <- sum(nzchar(unique(names(given)))) == length(given)
  if (!is.null(given) && (!is.list(given) || is.object(given) || !is_named)) {
    refuse("`", kind, "` must be a list with different names, such as list(mine = f)")
  }
}

with_study <- function(task, study, path, own, options, threads) {
  Map(check_named, own, names(own))
  if (is_string(study) && !grepl("\n", study)) study <- path.expand(study)
  store <- new_store()
  on.exit(unlink(store$folder, recursive = TRUE))
  more <- Filter(length, list(
    process = function_tables(store, "generator", own$generators),
    method = function_tables(store, "method", own$methods),
    metrics = if (length(own$metrics) > 0) metric_table(store, own$metrics)
  ))
  done <- ask_study(task, path, c(list(study = study, more = more), options), threads)
  c(done, list(doubts = store$doubts))
}

as_table <- function(columns) {
  new_frame(lapply(columns, function(column) {
    values <- column$values
    if (!is.null(column$lengths)) {
      rows <- seq_along(column$lengths)
      return(I(unname(split(values, factor(rep(rows, column$lengths), rows)))))
    }
    if (is.character(values)) {
      return(replace(values, column$missing, NA))
    }
    values[is.nan(values)] <- NA
    if (isTRUE(column$whole) && all(values <= .Machine$integer.max)) as.integer(values) else values
  }))
}
