/* A fit's state is a raw vector to R, so it survives saveRDS() and the way back from a forked child.
   Until R asks for the bytes it is only a pointer, so a fit does not pay for writing them. */

#include "roughcov.h"

#include <R_ext/Altrep.h>

static R_altrep_class_t state_class;

/* Null for any other vector, such as a state that was saved and read again. */
void *roughcov_state_of(SEXP vector) {
    int is_live = ALTREP(vector) && R_altrep_inherits(vector, state_class);
    return is_live ? R_ExternalPtrAddr(R_altrep_data1(vector)) : NULL;
}

static Rbyte *bytes(SEXP vector, size_t *length) {
    Rbyte *start = roughcov_state_bytes(roughcov_state_of(vector), length);
    if (start == NULL) Rf_error("cannot serialise this fit");
    return start;
}

static R_xlen_t state_length(SEXP vector) {
    size_t length;
    bytes(vector, &length);
    return (R_xlen_t) length;
}

static void *state_data(SEXP vector, Rboolean writeable) {
    size_t length;
    (void) writeable;
    return bytes(vector, &length);
}

static void finalise(SEXP pointer) {
    roughcov_free_state(R_ExternalPtrAddr(pointer));
    R_ClearExternalPtr(pointer);
}

/* Takes over the state of a reply, once nothing can fail. */
SEXP roughcov_new_state(Reply *reply) {
    SEXP pointer = PROTECT(R_MakeExternalPtr(NULL, R_NilValue, R_NilValue));
    R_RegisterCFinalizer(pointer, finalise);
    SEXP vector = R_new_altrep(state_class, pointer, R_NilValue);
    MARK_NOT_MUTABLE(vector);
    R_SetExternalPtrAddr(pointer, roughcov_take_state(reply));
    UNPROTECT(1);
    return R_ExternalPtrAddr(pointer) == NULL ? R_NilValue : vector;
}

void roughcov_register_state(DllInfo *dll) {
    state_class = R_make_altraw_class("state", "roughcov", dll);
    R_set_altrep_Length_method(state_class, state_length);
    R_set_altvec_Dataptr_method(state_class, state_data);
}
