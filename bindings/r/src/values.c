/* R's values from plain ones. Any allocation may end in a jump, so they are made here, and Rust is
   only asked what they hold. */

#include <limits.h>

#include "roughcov.h"

/* The texts of an item, or the names of a record. */
static SEXP texts(const Item *item, size_t count) {
    SEXP all = PROTECT(Rf_allocVector(STRSXP, (R_xlen_t) count));
    for (size_t index = 0; index < count; index++) {
        size_t length;
        const char *text = roughcov_text(item, index, &length);
        if (length > INT_MAX) Rf_error("a text is too long for R");
        SET_STRING_ELT(all, (R_xlen_t) index, Rf_mkCharLenCE(text, (int) length, CE_UTF8));
    }
    UNPROTECT(1);
    return all;
}

static SEXP record(const Item *item, size_t count) {
    SEXP all = PROTECT(Rf_allocVector(VECSXP, (R_xlen_t) count));
    for (size_t index = 0; index < count; index++) {
        SET_VECTOR_ELT(all, (R_xlen_t) index, roughcov_to_r(roughcov_part(item, index)));
    }
    Rf_setAttrib(all, R_NamesSymbol, PROTECT(texts(item, count)));
    UNPROTECT(2);
    return all;
}

/* A matrix is transposed, so that each function is a column. */
static SEXP numbers(const Item *item, Outline outline) {
    SEXP all = PROTECT(outline.kind == MATRIX
        ? Rf_allocMatrix(REALSXP, (int) outline.length, (int) outline.columns)
        : Rf_allocVector(REALSXP, (R_xlen_t) outline.length));
    if (XLENGTH(all) > 0) roughcov_copy_numbers(item, REAL(all));
    all = Rf_coerceVector(all, outline.kind == FLAGS ? LGLSXP : outline.kind == WHOLE ? INTSXP : REALSXP);
    UNPROTECT(1);
    return all;
}

SEXP roughcov_to_r(const Item *item) {
    Outline outline = roughcov_outline(item);
    switch (outline.kind) {
    case NOTHING: return R_NilValue;
    case TEXTS: return texts(item, outline.length);
    case RECORD: return record(item, outline.length);
    default: return numbers(item, outline);
    }
}
