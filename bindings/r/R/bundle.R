# A value with all that its functions use, and a hash of that which another session finds again.

bundled <- function(value, name) {
  state <- list2env(list(
    name = name, globals = new.env(), originals = list(), copies = list(), facts = list(),
    files = character(), doubt = NULL, scripts = NULL, options = list()
  ))
  note(state, R.version.string, getNamespaceVersion("roughcov"))
  carry_options(c("contrasts", "na.action"), state)
  value <- carried(value, state)
  file <- tempfile()
  on.exit(unlink(file))
  # Version 2 writes 1:3 and c(1L, 2L, 3L) alike.
  writeBin(serialize(state$facts, NULL, version = 2), file)
  list(
    value = value, globals = state$globals, digest = unname(tools::md5sum(file)),
    files = state$files, doubt = state$doubt, options = state$options
  )
}

note <- function(state, ...) state$facts[[length(state$facts) + 1]] <- list(...)

# A copy whose functions keep only what they use of their environments.
carried <- function(value, state) {
  if (is.environment(value)) {
    carried_environment(value, state)
  } else if (is.function(value)) {
    carried_function(value, state)
  } else if (is.language(value)) {
    if (is.environment(attr(value, ".Environment"))) {
      environment(value) <- carry_names(value, environment(value), state)
    }
    note(state, exact_text(value))
    value
  } else {
    carried_data(value, state)
  }
}

carried_data <- function(value, state) {
  if (typeof(value) == "externalptr" && !identical(value, null_pointer(value))) {
    refuse(
      state$name, " uses compiled code or a connection of this session, which other processes ",
      "cannot have; make that inside the function, or in a package"
    )
  }
  # data.table keeps a pointer that it can make again.
  kept <- attributes(value)[setdiff(names(attributes(value)), ".internal.selfref")]
  note(state, typeof(value), length(value), names(kept), if (is.atomic(value)) bare(value))
  if (typeof(value) == "list") {
    parts <- lapply(unclass(value), carried, state)
    attributes(parts) <- attributes(value)
    value <- parts
  }
  for (key in names(kept)) {
    part <- carried(kept[[key]], state)
    if (!is.atomic(part)) attr(value, key) <- part
  }
  value
}

# What is left of a pointer in another process.
null_pointer <- function(pointer) unserialize(serialize(pointer, NULL))

bare <- function(value) `attributes<-`(value, NULL)

exact_text <- function(code) deparse(code, control = c("hexNumeric", "keepInteger", "keepNA"))

# Whether workers have this environment too. A package that was loaded from its sources is copied.
is_installed <- function(env) {
  name <- environmentName(env)
  package <- if (isNamespace(env)) name else if (startsWith(name, "package:")) substring(name, 9)
  identical(env, baseenv()) || identical(env, emptyenv()) ||
    !is.null(package) && !is_in_development(package)
}

is_in_development <- function(package) {
  isNamespaceLoaded(package) && exists(".__DEVTOOLS__", asNamespace(package), inherits = FALSE)
}

note_package <- function(package, state) {
  found <- suppressWarnings(utils::packageDescription(package, fields = c("Version", "Built")))
  note(state, package, unlist(found, use.names = FALSE))
}

# The environment that stands for `env` in a worker.
copy_of <- function(env, state) {
  if (is_installed(env) || identical(env, globalenv())) {
    return(env)
  }
  place <- Position(function(original) identical(original, env), state$originals)
  if (!is.na(place)) {
    return(state$copies[[place]])
  }
  copy <- new.env(parent = copy_of(parent.env(env), state))
  state$originals <- c(state$originals, env)
  state$copies <- c(state$copies, copy)
  copy
}

carried_environment <- function(env, state) {
  if (is_installed(env) || identical(env, globalenv())) {
    note(state, environmentName(env))
    return(env)
  }
  copy <- copy_of(env, state)
  class(copy) <- oldClass(env)
  for (name in sort(names(env), method = "radix")) carry(name, env, state)
  copy
}

carried_function <- function(fun, state) {
  env <- environment(fun)
  note(state, exact_text(fun), oldClass(fun))
  if (is.null(env) || is_installed(env)) {
    if (isNamespace(env)) note_package(getNamespaceName(env), state)
    return(fun)
  }
  fun <- with_source(fun, state)
  environment(fun) <- carry_names(call("function", formals(fun), body(fun)), env, state)
  fun
}

# Copies what `code` uses of `env` and its parents, and gives the copy of `env`.
carry_names <- function(code, env, state) {
  used <- uses(code)
  methods <- Filter(
    function(name) any(startsWith(name, paste0(c(used$names, "print", "format"), "."))),
    ls(globalenv())
  )
  named <- Filter(function(it) exists(it, env, mode = "function"), c(used$texts, methods))
  for (name in sort(unique(c(used$names, named)), method = "radix")) carry(name, env, state)
  for (package in unique(used$packages)) note_package(package, state)
  if ("getOption" %in% used$names) carry_options(used$texts, state)
  if ("Sys.getenv" %in% used$names && length(used$texts) > 0) note(state, Sys.getenv(used$texts))
  scripts <- grep("[.](r|cpp|stan)$", used$texts, ignore.case = TRUE, value = TRUE)
  state$files <- c(state$files, scripts[file.exists(scripts)])
  state$doubt <- c(state$doubt, used$doubts)[1]
  copy_of(env, state)
}

carry_options <- function(names, state) {
  for (name in setdiff(intersect(names, names(options())), names(state$options))) {
    state$options[name] <- list(NULL)
    state$options[[name]] <- carried(getOption(name), state)
  }
}

# A name may stand for a value and, further out, for a function.
carry <- function(name, env, state, is_shadowed = FALSE) {
  while (!identical(env, emptyenv()) && !exists(name, env, inherits = FALSE)) env <- parent.env(env)
  if (!is_installed(env)) {
    is_searched <- any(vapply(seq_along(search()), function(at) identical(pos.to.env(at), env), NA))
    copy <- if (is_searched) state$globals else copy_of(env, state)
    if (!exists(name, copy, inherits = FALSE)) copy_binding(name, env, copy, state, is_shadowed)
  } else if (startsWith(environmentName(env), "package:")) {
    note_package(substring(environmentName(env), 9), state)
  }
}

copy_binding <- function(name, env, copy, state, is_shadowed) {
  if (name == "...") {
    dots <- carried(eval(quote(list(...)), env), state)
    frame <- do.call(function(...) environment(), dots, quote = TRUE)
    return(list2env(as.list(frame, all.names = TRUE), copy))
  }
  # An argument that was never given has no value.
  found <- tryCatch(list(get(name, env, inherits = FALSE)), error = function(error) NULL)
  if (length(found) == 1 && (is.function(found[[1]]) || !is_shadowed)) {
    copy[[name]] <- NULL
    note(state, name)
    assign(name, carried(found[[1]], state), copy)
  }
  if (!is.function(found[[1]])) carry(name, parent.env(env), state, is_shadowed = TRUE)
}
