# The shapes that data come in. A source is a list with a `shape`, and keeps the user's own vectors,
# so that ids and times can come back as they went in.

# `x` and `other` are the first two arguments of roughcov(), of which one may be a formula.
as_source <- function(x, other = NULL, times = NULL, ids = NULL, name = "the data") {
  swapped <- inherits(other, "formula") && !inherits(x, "formula")
  if (swapped) source_of(other, x, times, ids, name) else source_of(x, other, times, ids, name)
}

source_of <- function(x, other, times, ids, name) {
  if (is.matrix(x)) {
    if (!is.null(other) && !is.null(times)) refuse("give the times of the matrix once")
    return(matrix_source(x, if (is.null(times)) other else times, ids, name))
  }
  if (!is.null(times)) refuse("`times` is for a matrix; `time` names a column of a data frame")
  if (is.list(x) && !is.data.frame(x)) {
    return(lists_source(x, other, ids, name))
  }
  if (!is.null(ids)) refuse("`ids` is for a matrix or lists; `id` names a column of a data frame")
  if (inherits(x, "formula")) formula_source(x, other, name) else single_source(x, other, name)
}

single_source <- function(x, other, name) {
  if (!is.null(other)) refuse("`data` goes with a formula; give other arguments by name")
  if (is.data.frame(x)) {
    frame_source(x, name)
  } else if (is_string(x)) {
    list(shape = "file", path = as_path(x, "x"))
  } else {
    refuse(
      name, " must be a data frame, a matrix, lists of values and times, or the path of a file, ",
      "but is ", described(x)
    )
  }
}

frame_source <- function(frame, name) {
  columns <- lapply(frame, identity)
  labels <- attr(frame, "row.names")
  # They may be the ids of a wide table.
  if (is.character(labels)) columns <- c(list(rownames = labels), columns)
  list(shape = "frame", name = name, columns = columns, rows = length(labels))
}

# Columns whose roles are known: one or more `ids`, the time, and any values.
long_source <- function(columns, name, ids = 1) {
  others <- as.list(names(columns)[-seq_len(ids)])
  names(others) <- c("time", "value")[seq_along(others)]
  roles <- c(list(id = names(columns)[seq_len(ids)]), others)
  list(shape = "frame", name = name, columns = columns, rows = NROW(columns[[1]]), roles = roles)
}

matrix_source <- function(values, times, ids, name) {
  if (is.object(values)) {
    values <- array(measured(values, "the matrix"), dim(values), dimnames(values))
  }
  if (!is.numeric(values) && !all(is.na(values))) {
    refuse("the matrix must hold numbers, but holds ", typeof(values))
  }
  if (is.null(ids)) ids <- rownames(values)
  if (!is.null(ids)) check_length(ids, nrow(values), "`ids`", "row of the matrix")
  if (is.null(times)) {
    if (is.null(colnames(values))) {
      refuse("give `times`, the time of each column of the matrix; its rows are the subjects")
    }
    times <- suppressWarnings(as.double(colnames(values)))
    if (anyNA(times)) {
      # The names may be dates, or such as week_1, or those of a long table.
      frame <- as.data.frame(unclass(values), make.names = NA, row.names = NULL)
      source <- frame_source(frame, name)
      if (!is.null(ids)) source$columns <- c(list(id = ids), lapply(frame, identity))
      return(source)
    }
  }
  check_length(times, ncol(values), "`times`", "column of the matrix")
  if (is.null(ids)) ids <- seq_len(nrow(values))
  list(shape = "matrix", name = name, values = values, ids = ids, times = times)
}

check_length <- function(vector, expected, name, what) {
  if (!has_cells(vector) || length(vector) != expected) {
    refuse(name, " must be a vector with an entry for each ", what, ", ", expected, " in all")
  }
}

# A fit keeps no more of a long table than the columns that are needed.
narrowed <- function(source, roles, input) {
  if (!is.null(input$id) && !is.null(input$time)) source$columns <- source$columns[roles$needed]
  source
}

# The arguments, with the roles that a formula or lists have settled.
with_roles <- function(arguments, source) {
  for (role in names(source$roles)) {
    if (!is.null(arguments[[role]]) && !identical(arguments[[role]], source$roles[[role]])) {
      refuse(
        "`", role, "` names a column of a data frame; leave it out with a formula or lists",
        if (role == "id") ". A formula joins ids as in value ~ time | site/id"
      )
    }
    arguments[[role]] <- source$roles[[role]]
  }
  arguments
}

# The ids of the subjects at `positions`, as the user has them.
own_ids <- function(source, input, positions) {
  if (source$shape == "matrix") {
    unname(source$ids[positions])
  } else if (length(input$id_columns) > 1) {
    NULL
  } else if (!is.null(input$id)) {
    unname(column_of(source, input$id)[positions])
  } else if (!is.null(input$time)) {
    names(source$columns)[positions]
  } else {
    as.integer(positions)
  }
}

own_clock <- function(source, input) {
  clock_of(if (is.null(input$time)) source$times else column_of(source, input$time))
}

# The libraries give a name in UTF-8, and without any spaces around it.
column_of <- function(source, label) {
  labels <- as_text(names(source$columns), "a column's name")
  found <- match(label, labels)
  source$columns[[if (is.na(found)) match(label, trimws(labels)) else found]]
}
