# The user's own methods, generators and metrics, stored for a study's workers.

study_method <- function(.function, ..., timeout = 600, watch = character()) {
  structure(
    list(fun = .function, parameters = named_arguments(...), timeout = timeout, watch = watch),
    class = "roughcov_method"
  )
}

study_generator <- function(.function, ..., truth = NULL, timeout = 600, watch = character()) {
  paths <- study_method(.function, ..., timeout = timeout, watch = watch)
  structure(c(unclass(paths), list(truth = truth)), class = "roughcov_generator")
}

new_store <- function() {
  store <- list2env(list(folder = tempfile(), doubts = character()))
  dir.create(store$folder)
  store
}

# The tables of a study file: for each function, one for each combination of its parameters.
function_tables <- function(store, role, all) {
  tables <- list()
  for (name in names(all)) {
    given <- all[[name]]
    if (!inherits(given, paste0("roughcov_", role))) given <- study_method(given)
    is_swept <- function(it) length(it) != 1 && is.vector(it) || is.list(it) && is.vector(it)
    lists <- Filter(is_swept, Filter(Negate(is.null), given$parameters))
    if (any(lengths(lists) == 0)) refuse("a parameter of `", name, "` is empty")
    places <- rev(expand.grid(rev(lapply(lists, seq_along))))
    for (row in seq_len(max(nrow(places), 1))) {
      place <- as.list(places[row, , drop = FALSE])
      parameters <- given$parameters
      parameters[names(lists)] <- Map(`[[`, lists, place)
      calls <- list(as_call(role, name, given$fun, parameters))
      if (!is.null(given$truth)) calls[[2]] <- as_call("truth", name, given$truth, parameters)
      table <- c(list("function", name = name), stored(store, role, name, calls, given))
      names(table)[[1]] <- if (role == "method") "estimator" else "kind"
      if (length(lists) > 0) table$parameters <- Map(parameter_label, lists, place)
      tables <- c(tables, list(table))
    }
  }
  tables
}

metric_table <- function(store, metrics) {
  calls <- Map(as_call, "metric", names(metrics), metrics, list(list()), USE.NAMES = FALSE)
  names(calls) <- names(metrics)
  how <- study_method(identity)
  c(list(names = names(metrics)), stored(store, "metric", "the metrics", calls, how))
}

# What a name and a column show of one value, as a list of one.
parameter_label <- function(values, place) {
  value <- values[[place]]
  is_plain <- is.atomic(value) && length(value) == 1 && !is.na(value) && !is.infinite(value)
  text <- if (is.function(value)) "" else deparse1(value)
  list(
    if (isTRUE(nzchar(names(values)[place]))) {
      names(values)[[place]]
    } else if (is_plain) {
      value
    } else if (nchar(text) %in% 1:40) {
      text
    } else {
      paste0("#", place)
    }
  )
}

# A function, its parameters, and the names of what else it asks for.
as_call <- function(role, name, fun, parameters) {
  if (!is.function(fun)) refuse("the ", role, " `", name, "` must be a function")
  leading <- if (role %in% c("method", "metric")) 2 else 1
  formal <- names(formals(args(fun)))
  later <- formal[-seq_len(leading)]
  if (!"..." %in% formal) {
    if (role == "truth") parameters <- parameters[names(parameters) %in% later]
    if (length(formal) < leading) refuse("the ", role, " `", name, "` has too few arguments")
    for (unknown in setdiff(names(parameters), later)) {
      refuse("the ", role, " `", name, "` has no parameter `", unknown, "`")
    }
  }
  offered <- if (leading == 2) c("dataset", if (role == "method") c("terms", "tested", "visits"))
  asked <- setdiff(intersect(later, offered), names(parameters))
  list(fun = fun, parameters = parameters, asked = asked)
}

stored <- function(store, role, name, calls, how) {
  bundle <- bundled(list(role = role, calls = calls), name)
  if (!is.null(bundle$doubt) && length(how$watch) == 0) {
    store$doubts <- c(store$doubts, paste0(
      "Fits were reused, but ", name, " may load code whose changes cannot be seen, by `",
      bundle$doubt, "`. List those files in `watch`."
    ))
  }
  file <- file.path(store$folder, paste0(bundle$digest, ".rds"))
  content <- serialize(bundle[c("value", "globals", "options")], NULL)
  saveRDS(list(libraries = .libPaths(), packages = .packages(), content = content), file)
  list(
    `function` = file,
    interpreter = file.path(R.home("bin"), paste0("Rscript", if (is_windows()) ".exe")),
    timeout = how$timeout,
    watch = as.list(unique(normalizePath(c(how$watch, bundle$files), mustWork = FALSE)))
  )
}

is_windows <- function() .Platform$OS.type == "windows"
