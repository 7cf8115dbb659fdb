#include "pg/stats/calls/example.h"

#include "access/detoast.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "pg/statement_text.h"
#include "pg/stats/calls/client.h"

/* An example is cut long before this. */
#define MAX_BYTES 32768

/* NULL if it cannot be shown. Not every type that a client can send has a text form. */
static const char* literal_of(const ParamExternData* parameter) {
  Oid output;
  bool is_varlena;

  if (!OidIsValid(parameter->ptype)) return "NULL";
  if (parameter->isnull) return psprintf("NULL::%s", format_type_be(parameter->ptype));
  if (get_typtype(parameter->ptype) == 'p') return NULL;
  getTypeOutputInfo(parameter->ptype, &output, &is_varlena);
  if (is_varlena && toast_raw_datum_size(parameter->value) > MAX_BYTES) return NULL;
  return psprintf("(%s::%s)", quote_literal_cstr(OidOutputFunctionCall(output, parameter->value)),
                  format_type_with_typemod(parameter->ptype, -1));
}

void rk_note_example(const char* source, ParamListInfo parameters) {
  MemoryContext scratch =
      AllocSetContextCreate(CurrentMemoryContext, "rk_fingerprint example", ALLOCSET_SMALL_SIZES);
  MemoryContext caller_context = MemoryContextSwitchTo(scratch);
  const int all = parameters != NULL && parameters->paramFetch == NULL ? parameters->numParams : 0;
  const char** literals = palloc(all * sizeof(char*));
  size_t bytes = 0;
  int count = 0;

  for (; count < all && bytes < MAX_BYTES; count++) {
    literals[count] = literal_of(&parameters->params[count]);
    if (literals[count] == NULL) literals[count] = psprintf("$%d", count + 1);
    bytes += strlen(literals[count]);
  }
  (void)rk_succeeded(rk_session_set_example(rk_client.session, (rk_bytes){source, strnlen(source, MAX_BYTES)},
                                            literals, count, &rk_server));
  MemoryContextSwitchTo(caller_context);
  MemoryContextDelete(scratch);
}
