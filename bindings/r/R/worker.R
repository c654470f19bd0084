# Serves a stored function to a study. Each request and each reply is a line of JSON. A reply is
# marked, since all other output is the function's own.

serve <- function(stored) {
  answer <- tryCatch(new_worker(stored), error = function(error) {
    function(request) list(unloadable = conditionMessage(error))
  })
  input <- file("stdin", "r")
  while (length(line <- readLines(input, n = 1, encoding = "UTF-8")) > 0) {
    reply <- traced(sendable(answer(run("from_json", texts = line, threads = 1)$value)))
    text <- .Call(roughcov_run, list(task = "to_json", threads = 1, arguments = reply), identity)
    writeLines(paste0("\n\x1e", text$value), useBytes = TRUE)
    flush(stdout())
  }
}

new_worker <- function(stored) {
  # A package that is missing here may not be needed. If it is, the function's error says so.
  for (package in rev(stored$packages)) {
    suppressWarnings(suppressMessages(require(package, character.only = TRUE, quietly = TRUE)))
  }
  bundle <- unserialize(stored$content)
  list2env(as.list(bundle$globals, all.names = TRUE), globalenv())
  options(bundle$options)
  calls <- bundle$value$calls
  truth <- list()
  measure <- function(request) {
    truth[names(request$truth)] <<- request$truth
    fit <- c(request$fit, list(grid = truth$grid, variance = diag(request$fit$covariance)))
    list(values = lapply(calls, function(call) {
      set.seed(request$seed)
      traced(called(call, request, fit, truth))
    }))
  }
  function(request) {
    set.seed(if (is.null(request$seed)) 0 else request$seed)
    switch(bundle$value$role,
      method = fitted_by(calls[[1]], request),
      generator = (if (request$ask == "truth") truth_of else paths_of)(calls, request),
      metric = measure(request)
    )
  }
}

called <- function(call, request, ...) {
  asked <- lapply(stats::setNames(nm = call$asked), function(name) unname(request[[name]]))
  arguments <- c(list(...), call$parameters, asked)
  # By name, so that a traceback shows no data.
  frame <- list2env(stats::setNames(arguments, paste0("x", seq_along(arguments))))
  frame$users_function <- call$fun
  names <- stats::setNames(lapply(paste0("x", seq_along(arguments)), as.name), names(arguments))
  eval(as.call(c(quote(users_function), names)), frame)
}

as_curves <- function(times, values, lengths) {
  subject <- rep(seq_along(lengths), lengths)
  unname(Map(list, times = split(times, subject), values = split(values, subject)))
}

fitted_by <- function(call, request) {
  curves <- Map(c, as_curves(request$times, request$values, request$lengths), request$curves)
  started <- Sys.time()
  found <- called(call, request, curves, request$grid)
  seconds <- as.numeric(Sys.time() - started, units = "secs")
  if (inherits(found, "roughcov")) found <- unclass(found)[c("mean", "covariance", "noise_sd")]
  if (!is.list(found) || is.null(names(found))) {
    stop("the function must return a list of mean, covariance and noise_sd", call. = FALSE)
  }
  c(list(seconds = seconds), unclass(found))
}

paths_of <- function(calls, request) {
  list(curves = lapply(unname(request$curves), function(curve) {
    path <- called(calls[[1]], request, curve$times)
    if (is.list(path)) path else list(values = path)
  }))
}

truth_of <- function(calls, request, count = 20000) {
  if (length(calls) > 1) {
    return(called(calls[[2]], request, request$grid))
  }
  paths <- vapply(seq_len(count), function(number) {
    path <- called(calls[[1]], request, request$grid)
    if (is.list(path)) stop("a generator that chooses its own times needs a `truth`", call. = FALSE)
    as.double(path)
  }, as.double(request$grid))
  mean <- rowMeans(paths)
  list(mean = mean, covariance = tcrossprod(paths - mean) / (count - 1), estimated_from = count)
}

# Only what JSON can hold. Anything else becomes the name of its class, which the study reports.
sendable <- function(value, depth = 0) {
  if (is.list(value) && depth < 6) {
    lapply(value, sendable, depth + 1)
  } else if (is.null(value) || is.logical(value)) {
    value
  } else if (is.character(value)) {
    enc2utf8(value)
  } else {
    tryCatch(as.double(as.vector(value)), error = function(error) class(value)[[1]])
  }
}

# The value, or an error with the user's calls that led to it. Messages and warnings are printed.
traced <- function(value) {
  calls <- list()
  show <- function(text, restart) {
    cat(text)
    tryInvokeRestart(restart)
  }
  tryCatch(
    withCallingHandlers(
      value,
      error = function(error) calls <<- sys.calls(),
      message = function(it) show(conditionMessage(it), "muffleMessage"),
      warning = function(it) show(paste0("Warning: ", conditionMessage(it), "\n"), "muffleWarning")
    ),
    error = function(error) {
      lines <- c(paste("Error:", conditionMessage(error)), traceback_of(calls))
      list(error = enc2utf8(paste(lines, collapse = "\n")))
    }
  )
}

traceback_of <- function(calls) {
  verbs <- vapply(calls, function(call) deparse1(call[[1]]), "")
  within <- cumsum(verbs == "users_function") > 0
  # The last calls handle the error, and the first of those has the line that failed.
  last <- match(".handleSimpleError", verbs, nomatch = length(calls))
  calls <- calls[within & seq_along(calls) <= last]
  vapply(rev(seq_along(calls)), function(depth) {
    call <- calls[[depth]]
    source <- attr(call, "srcref")
    text <- if (depth == 1) "the function" else deparse(`attributes<-`(call, NULL), nlines = 1)
    if (depth == length(calls)) text <- "the error"
    file <- utils::getSrcFilename(source)
    place <- if (length(file) > 0) paste0(" at ", sub("^$", "the prompt", file), "#", source[[1]])
    paste0(depth, ": ", text, place)
  }, "")
}
