/* The one way into Rust. R leaves a call by a long jump, which must never pass over Rust's frames.
   So Rust never has R allocate, and a jump that starts while it is working is held here until it has
   returned. */

#include <setjmp.h>

#include "roughcov.h"

#include <R_ext/Visibility.h>

/* The elements of a session. */
enum { LISTENER, JUMP, HAS_JUMPED, ELEMENTS };

typedef struct {
    SEXP listener;
    const Item *news;
} Hearing;

static SEXP listen(void *data) {
    Hearing *hearing = data;
    R_CheckUserInterrupt();
    SEXP news = PROTECT(roughcov_to_r(hearing->news));
    Rf_eval(PROTECT(Rf_lang2(hearing->listener, news)), R_BaseEnv);
    UNPROTECT(2);
    return R_NilValue;
}

static void hold(void *back, Rboolean is_jumping) {
    if (is_jumping) longjmp(*(jmp_buf *) back, 1);
}

/* Lets R see an interrupt or a time limit, and hands it the news. Gives 0 once R wants to leave. */
int roughcov_carry_on(SEXP session, const Item *news) {
    if (VECTOR_ELT(session, HAS_JUMPED) != R_NilValue) return 0;
    Hearing hearing = {VECTOR_ELT(session, LISTENER), news};
    jmp_buf back;
    if (setjmp(back) == 0) {
        R_UnwindProtect(listen, &hearing, hold, &back, VECTOR_ELT(session, JUMP));
    } else {
        SET_VECTOR_ELT(session, HAS_JUMPED, VECTOR_ELT(session, JUMP));
    }
    return VECTOR_ELT(session, HAS_JUMPED) == R_NilValue;
}

/* R keeps some vectors in a short form, and allocates their cells when they are first read. */
static void expand(SEXP value) {
    R_CheckStack();
    switch (TYPEOF(value)) {
    case VECSXP:
        expand(Rf_getAttrib(value, R_NamesSymbol));
        for (R_xlen_t index = 0; index < XLENGTH(value); index++) expand(VECTOR_ELT(value, index));
        break;
    case LGLSXP:
    case REALSXP:
    case STRSXP:
    case RAWSXP:
        if (roughcov_state_of(value) == NULL) (void) DATAPTR_RO(value);
        break;
    default:
        break;
    }
}

static SEXP convert(void *reply) {
    SEXP converted = PROTECT(roughcov_to_r(roughcov_reply_item(reply)));
    /* The first element of a reply is kept for its state. */
    SET_VECTOR_ELT(converted, 0, roughcov_new_state(reply));
    UNPROTECT(1);
    return converted;
}

static void release(void *reply) {
    roughcov_free_reply(reply);
}

static SEXP run(SEXP request, SEXP listener) {
    expand(request);
    SEXP session = PROTECT(Rf_allocVector(VECSXP, ELEMENTS));
    SET_VECTOR_ELT(session, LISTENER, listener);
    SET_VECTOR_ELT(session, JUMP, R_MakeUnwindCont());
    Reply *reply = roughcov_answer(request, session);
    if (VECTOR_ELT(session, HAS_JUMPED) != R_NilValue) {
        release(reply);
        R_ContinueUnwind(VECTOR_ELT(session, JUMP));
    }
    SEXP converted = R_ExecWithCleanup(convert, reply, release, reply);
    UNPROTECT(1);
    return converted;
}

attribute_visible void R_init_roughcov(DllInfo *dll) {
    static const R_CallMethodDef calls[] = {{"roughcov_run", (DL_FUNC) &run, 2}, {NULL, NULL, 0}};
    R_registerRoutines(dll, NULL, calls, NULL, NULL);
    R_useDynamicSymbols(dll, FALSE);
    roughcov_register_state(dll);
}
