# Lists with a vector for each subject, as fdapace has them.

lists_source <- function(values, times, ids, name) {
  if (is.null(times)) {
    if (!all(c("Ly", "Lt") %in% names(values))) {
      refuse("give both `Ly`, a list of each subject's values, and `Lt`, a list of its times")
    }
    if (is.null(ids)) ids <- joined_ids(values[["Lid"]])
    return(lists_source(values[["Ly"]], values[["Lt"]], ids, name))
  }
  if (is.list(values)) values <- all_measured(values, "`Ly`")
  if (is.list(times)) times <- all_measured(times, "`Lt`")
  check_lists(values, times)
  if (is.null(ids)) ids <- list_ids(values, times)
  check_length(ids, length(values), "`ids`", "subject")
  if (anyDuplicated(ids) || anyNA(ids) || !all(nzchar(as.character(ids)))) {
    refuse("each element of `Ly` is a subject, so their ids or names must be present and distinct")
  }

  # A subject with no observations gets a row of NA, so that it can still be predicted.
  counts <- lengths(values, use.names = FALSE)
  rows <- rep(counts > 0, pmax(counts, 1))
  cells <- replace(cumsum(rows), !rows, NA)
  columns <- list(
    id = rep(ids, pmax(counts, 1)),
    time = joined(times[counts > 0])[cells],
    value = joined(values[counts > 0])[cells]
  )
  c(long_source(columns, name), list(counts = stats::setNames(counts, names(values))))
}

all_measured <- function(vectors, name) {
  vectors <- as.list(vectors)
  has_class <- vapply(vectors, is.object, NA)
  vectors[has_class] <- lapply(vectors[has_class], measured, paste("an element of", name))
  vectors
}

# unlist() would drop their class.
joined_ids <- function(ids) {
  if (!is.list(ids)) {
    return(ids)
  }
  ids <- lapply(ids, understood, "an element of `Lid`")
  kinds <- unique(lapply(ids, oldClass))
  if (length(kinds) > 1) ids <- lapply(ids, as.character)
  unname(do.call(c, unname(ids)))
}

check_lists <- function(values, times) {
  if (!is.list(values) || !is.list(times) || length(values) != length(times)) {
    refuse("`Ly` and `Lt` must be lists of the same length, with a vector for each subject")
  }
  odd <- match(TRUE, lengths(values) != lengths(times))
  if (!is.na(odd)) {
    refuse(
      "subject ", odd, " has ", length(values[[odd]]), " values in `Ly`, but ",
      length(times[[odd]]), " times in `Lt`"
    )
  }
  odd <- Find(function(one) length(one) > 0 && !all(is.na(one)), not_numeric(values))
  if (!is.null(odd)) refuse("`Ly` must hold numbers, but has an element ", described(odd))
  others <- not_numeric(times[lengths(times) > 0])
  kinds <- unique(vapply(others, function(one) class(one)[[1]], ""))
  if (length(kinds) > 1 || (length(kinds) == 1 && length(others) < sum(lengths(times) > 0))) {
    refuse("the elements of `Lt` must all be of one kind, such as numbers or dates")
  }
}

not_numeric <- function(vectors) vectors[!vapply(vectors, is.numeric, NA)]

list_ids <- function(values, times) {
  labels <- unique(Filter(Negate(is.null), list(names(values), names(times))))
  if (length(labels) > 1) refuse("`Ly` and `Lt` must name the same subjects in the same order")
  if (length(labels) == 1) labels[[1]] else seq_along(values)
}

joined <- function(vectors) {
  if (length(vectors) == 0) {
    double()
  } else if (is_time(vectors[[1]])) {
    unname(do.call(c, unname(vectors)))
  } else {
    unlist(vectors, use.names = FALSE)
  }
}

# Undoes the joining, for a vector with an entry for each row.
as_lists <- function(rows, counts) {
  subjects <- rep(seq_along(counts), pmax(counts, 1))
  lists <- stats::setNames(split(rows, subjects), names(counts))
  lists[counts == 0] <- list(double())
  lists
}
