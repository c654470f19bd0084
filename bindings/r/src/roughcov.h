/* What the package's C and Rust call of each other. */

#include <Rinternals.h>
#include <R_ext/Rdynload.h>

typedef struct Item Item;
typedef struct Reply Reply;

/* As in to_r.rs. */
typedef enum { NOTHING, FLAGS, WHOLE, NUMBERS, MATRIX, TEXTS, RECORD } Kind;
typedef struct {
    Kind kind;
    size_t length, columns;
} Outline;

/* Rust. None of these lets R jump. */
Reply *roughcov_answer(SEXP request, SEXP session);
const Item *roughcov_reply_item(const Reply *reply);
void *roughcov_take_state(Reply *reply);
void roughcov_free_reply(Reply *reply);
Outline roughcov_outline(const Item *item);
void roughcov_copy_numbers(const Item *item, double *numbers);
const char *roughcov_text(const Item *item, size_t index, size_t *length);
const Item *roughcov_part(const Item *item, size_t index);
Rbyte *roughcov_state_bytes(const void *state, size_t *length);
void roughcov_free_state(void *state);

/* C. */
SEXP roughcov_to_r(const Item *item);
SEXP roughcov_new_state(Reply *reply);
void *roughcov_state_of(SEXP vector);
void roughcov_register_state(DllInfo *dll);
