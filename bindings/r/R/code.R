# What can be read off the code of a function.

# The names that code reads before it has set them, and its texts, packages and doubtful calls.
uses <- function(code) {
  found <- list2env(list(names = character(), texts = character()))
  walk <- function(code, set) {
    if (is.character(code)) found$texts <- c(found$texts, code[nchar(code) %in% 1:200])
    name <- if (is.name(code)) sub("^[.][.][0-9]+$", "...", code)
    found$names <- c(found$names, setdiff(name, c(set, "")))
    if (!is.call(code)) {
      return(set)
    }
    # The terms of a model have a method for `[` of their own.
    code <- unclass(code)
    parts <- as.list(code)
    verb <- if (is.name(code[[1]])) as.character(code[[1]]) else ""
    note_call(verb, code, found)
    # R looks past a local value for a function of that name.
    found$names <- c(found$names, setdiff(verb, c("", "function")))
    switch(verb,
      "function" = {
        walk_all(c(as.list(code[[2]]), parts[3]), c(set, names(code[[2]])))
        set
      },
      "<-" = ,
      "=" = walk_assignment(code[[2]], walk(code[[3]], set)),
      "for" = {
        set <- walk(code[[3]], set)
        walk(code[[4]], c(set, as.character(code[[2]])))
        set
      },
      # What these set may not be set afterwards.
      "switch" = ,
      "while" = ,
      "local" = {
        for (part in seq_along(parts)) walk_all(parts[part], set)
        set
      },
      "if" = {
        set <- walk(code[[2]], set)
        Reduce(intersect, c(lapply(parts[-(1:2)], walk, set), if (length(code) == 3) list(set)))
      },
      "$" = ,
      "@" = walk(code[[2]], set),
      "::" = ,
      ":::" = set,
      walk_all(parts, set)
    )
  }
  walk_all <- function(parts, set) {
    # An argument that is left out is a name without letters.
    for (part in parts[!vapply(parts, identical, NA, substitute())]) set <- walk(part, set)
    set
  }
  walk_assignment <- function(target, set) {
    if (!is.call(target)) {
      return(c(set, as.character(target)))
    }
    found$names <- c(found$names, paste0(deparse1(target[[1]]), "<-"))
    walk(target, set)
  }
  walk(code, character())
  as.list(found)
}

note_call <- function(verb, code, found) {
  first <- if (length(code) > 1) as.list(code)[2]
  is_text <- is.character(first[[1]])
  if (verb %in% c("::", ":::", "library", "require") && (is_text || is.name(first[[1]]))) {
    found$packages <- c(found$packages, as.character(first))
  } else if (verb %in% c("get", "get0") && is_text) {
    found$names <- c(found$names, first[[1]])
  } else if (verb %in% c("source", "sys.source", "load_all", "sourceCpp") && !is_text) {
    found$doubts <- c(found$doubts, deparse1(code))
  }
}

# Rscript keeps no lines with a function, so its definition is looked up in the scripts again.
with_source <- function(fun, state) {
  if (!is.null(attr(fun, "srcref"))) {
    return(fun)
  }
  if (is.null(state$scripts)) state$scripts <- script_functions()
  text <- exact_text(fun)
  found <- Find(function(other) identical(exact_text(other), text), state$scripts, right = TRUE)
  if (is.null(found)) {
    return(fun)
  }
  attributes(found) <- c(attributes(found), attributes(fun))
  found
}

# Each function that is defined in the running script, or in a file that it names.
script_functions <- function() {
  files <- substring(grep("^--file=", commandArgs(), value = TRUE), 8)
  files <- gsub("~+~", " ", files, fixed = TRUE)
  files <- c(files, unlist(lapply(sys.frames(), function(it) Filter(is_string, list(it$ofile)))))
  functions <- list()
  walk <- function(code) {
    if (is_string(code) && grepl("[.][Rr]$", code)) files <<- union(files, code)
    if (is.call(code) && identical(code[[1]], quote(`function`))) {
      functions[[length(functions) + 1]] <<- eval(code, baseenv())
    }
    if (is.call(code) || is.expression(code)) lapply(as.list(code), walk)
  }
  place <- 0
  while ((place <- place + 1) <= length(files)) {
    if (file.exists(files[[place]])) {
      walk(tryCatch(parse(files[[place]], keep.source = TRUE), error = function(error) NULL))
    }
  }
  functions
}
