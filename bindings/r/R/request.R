# A source as the libraries take it. Only the columns that they want are converted.

reading_arguments <- c(
  "id", "time", "value", "layout", "delimiter", "decimal", "date_order", "missing", "sheet",
  "where", "ignore", "header_row", "formula", "covariates", "variance_by"
)

# `roles` are those of a frame's columns.
as_request <- function(source, roles = NULL) {
  if (source$shape == "file") {
    return(source["path"])
  }
  if (source$shape == "matrix") {
    values <- source$values
    storage.mode(values) <- "double"
    return(list(
      name = source$name, values = values,
      ids = as_ids(source$ids, "`ids`"), times = as_column(source$times, "`times`")
    ))
  }
  header <- header_of(source)
  unread <- list(kind = "unread", cells = header$rows)
  convert <- function(column, label, position) {
    if (!has_cells(column)) refuse_column(column, label, source$name)
    cells <- (if (position %in% roles$ids) as_ids else as_column)(column, paste0("`", label, "`"))
    # Labels never stand in for an id that is one column, which is what the user sees.
    if (is.factor(column) && !position %in% c(roles$ids, roles$time)) {
      # The order of the levels makes the first a reference.
      attr(column, "labels") <- stats::setNames(nm = levels(column))
    }
    c(cells, labels_in(column, with_levels = !identical(roles$ids, as.double(position))))
  }
  wanted <- function(column, label, position) {
    if (position %in% roles$needed) {
      convert(column, label, position)
    } else if (position %in% roles$checked) {
      tryCatch(convert(column, label, position), roughcov_input_error = function(error) unread)
    } else {
      unread
    }
  }
  c(header, list(columns = Map(wanted, source$columns, header$names, seq_along(header$names))))
}

header_of <- function(source) {
  labels <- as_text(names(source$columns), "a column's name")
  list(name = source$name, names = labels, rows = as.double(source$rows))
}

# The positions of a frame's `ids` and `time`, and of the columns that are `needed` or `checked`,
# when it is read with `arguments` and like the data of any `fit`.
roles_of <- function(source, arguments, fit = NULL, task = "roles") {
  if (identical(source$shape, "frame")) {
    found <- run(
      task, header = header_of(source), state = fit$internal$state, threads = 1,
      arguments = arguments[names(arguments) %in% reading_arguments]
    )
    lapply(found$value[c("ids", "time", "needed", "checked")], `+`, 1)
  }
}

refuse_column <- function(column, label, name) {
  advice <- if (is.list(column)) "; give lists of values and times as `Ly` and `Lt`"
  refuse("`", label, "` in ", name, " must be a plain vector, but is ", described(column), advice)
}

# What haven keeps of a file: the variable's label, and the names of its codes.
labels_in <- function(column, with_levels) {
  label <- attr(column, "label", exact = TRUE)
  found <- list(label = if (is_string(label)) as_text(label, "a label"))
  codes <- attr(column, "labels", exact = TRUE)
  if (is.logical(column)) codes <- c(false = 0, true = 1)
  if (with_levels && is.atomic(codes) && !is.null(names(codes))) {
    codes <- codes[!is.na(codes)]
    found$codes <- as_text(written(unname(codes)), "a code")
    found$levels <- as_text(names(codes), "a label")
  }
  found
}

# Values as the libraries show their cells.
written <- function(values) {
  if (is_date(values)) {
    if (inherits(values, "POSIXt")) values <- .POSIXct(as.double(values), "UTC")
    sub(" 00:00:00$", "", format(values, "%Y-%m-%d %H:%M:%S"))
  } else if (is.double(values) && !is.object(values)) {
    ifelse(is.na(values), NA, trimws(formatC(values, digits = 15, format = "fg")))
  } else {
    as.character(values)
  }
}

# Conditions are texts, or values by the name of their column.
as_conditions <- function(where) {
  if (is.null(names(where))) {
    return(where)
  }
  lapply(as.list(where), function(values) {
    if (is.logical(values)) values <- tolower(values)
    if (is_date(values)) values <- written(values)
    lapply(seq_along(values), function(at) if (!is.na(values[at])) unname(values[at]))
  })
}
