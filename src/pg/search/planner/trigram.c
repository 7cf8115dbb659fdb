/*
 * The index is asked for haystack LIKE ANY (patterns), and the call itself checks each row that it gives. So
 * every trigram of a pattern must be in every row that matches, although pg_trgm lowers the case of both in
 * its own way. A character for which that is not certain becomes a wildcard:
 *
 *   needle    admin, ignoring case    ΠΡΟΣ, which pg_trgm may lower to προς although the row has προσοχη
 *   pattern   %adm%n%                 %ΠΡΟ%%
 *
 * test_search_index.py compares index plans with scans.
 */
#include "pg/search/planner/trigram.h"

#include <ctype.h>

#include "access/htup_details.h"
#include "catalog/pg_am.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_database.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "pg/arrays.h"
#include "pg/encoding.h"
#include "pg/search/planner/estimates.h"
#include "pg/search/planner/helper_function.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

/*
 * Each pattern is one scan of the index. The planner prices a known one as if its trigrams were of average
 * frequency, which is too little, and unknown ones as ten, whatever their number. When the query runs, very
 * many cost more than reading the whole index.
 */
#define MAX_KNOWN_PATTERNS 200
#define MAX_ESTIMATED_PATTERNS 100
#define MAX_RUN_TIME_PATTERNS 10000

/* More of a needle would add trigrams to look up, but hardly narrow the rows. */
#define MAX_PATTERN_BYTES 128

#define TRIGRAM_CHARACTERS 3

#define CAPITAL_I_WITH_OGONEK 0x12E
#define COMBINING_DOT_ABOVE 0x307
#define CAPITAL_SIGMA 0x3A3

/* Which characters of a needle the index may be asked about. */
typedef enum Trust { TRUST_ALL, TRUST_CONTEXT_FREE, TRUST_PLAIN_ASCII } Trust;

static bool database_uses_libc(void) {
  bool is_libc = true;

#if PG_VERSION_NUM >= 150000
  HeapTuple database = SearchSysCache1(DATABASEOID, ObjectIdGetDatum(MyDatabaseId));

  if (!HeapTupleIsValid(database)) elog(ERROR, "cache lookup failed for database %u", MyDatabaseId);
  is_libc = ((Form_pg_database)GETSTRUCT(database))->datlocprovider == COLLPROVIDER_LIBC;
  ReleaseSysCache(database);
#endif
  return is_libc;
}

/*
 * From PostgreSQL 18 on pg_trgm lowers by the database's provider, and all but libc look at a letter's
 * neighbours, which a row has and a pattern lacks. These are the conditions of Unicode's SpecialCasing.txt: a
 * final sigma, and in Turkish and Lithuanian an I or J before accents.
 */
static bool lowers_by_context(const char* at, const char* end) {
  pg_wchar code;

  if (!IS_HIGHBIT_SET(*at)) return (*at == 'I' || *at == 'J') && (at + 1 == end || IS_HIGHBIT_SET(at[1]));
  if (GetDatabaseEncoding() != PG_UTF8) return true;
  code = utf8_to_unicode((const unsigned char*)at);
  return code == CAPITAL_SIGMA || code == COMBINING_DOT_ABOVE || code == CAPITAL_I_WITH_OGONEK;
}

/*
 * Where ILIKE and pg_trgm lower by different rules, ILIKE may equate letters that pg_trgm does not: any
 * beyond ASCII, and i and k, which the Turkish I and the Kelvin sign lower to.
 */
static bool lowers_alike_everywhere(char first_byte) {
  return !IS_HIGHBIT_SET(first_byte) && strchr("iIkK", first_byte) == NULL;
}

static bool is_trusted(const char* at, const char* end, Trust trust) {
  if (trust == TRUST_PLAIN_ASCII) return lowers_alike_everywhere(*at);
  return trust == TRUST_ALL || !lowers_by_context(at, end);
}

/* False if pg_trgm would find no trigram in the pattern. It pads a word by two in front, and by one behind.
 */
static bool append_pattern(StringInfo pattern, rk_bytes needle, Trust trust) {
  const char* end = needle.data + rk_clipped_size(needle, MAX_PATTERN_BYTES);
  bool has_trigram = false;
  bool after_separator = false;
  int padded_word = 0;

  appendStringInfoChar(pattern, '%');
  for (const char* at = needle.data; at < end;) {
    int length = pg_encoding_mblen(GetDatabaseEncoding(), at);

    if (!is_trusted(at, end, trust)) {
      appendStringInfoChar(pattern, '%');
      padded_word = 0;
      after_separator = false;
    } else {
      bool in_word = IS_HIGHBIT_SET(*at) || isalnum((unsigned char)*at);

      if (*at == '%' || *at == '_' || *at == '\\') appendStringInfoChar(pattern, '\\');
      appendBinaryStringInfo(pattern, at, length);
      padded_word += in_word && after_separator ? TRIGRAM_CHARACTERS : 1;
      has_trigram |= padded_word >= TRIGRAM_CHARACTERS;
      if (!in_word) padded_word = 0;
      after_separator = !in_word;
    }
    at += length;
  }
  appendStringInfoChar(pattern, '%');
  return has_trigram;
}

/* NULL if the index would have to be read whole. */
static ArrayType* like_patterns(ArrayType* needle_array, bool any_collation) {
  PackedStrings packed = packed_array(needle_array);
  ArrayBuildState* patterns = initArrayResult(TEXTOID, CurrentMemoryContext, false);
  Trust trust = any_collation ? TRUST_PLAIN_ASCII : database_uses_libc() ? TRUST_ALL : TRUST_CONTEXT_FREE;
  const rk_bytes* needles;
  StringInfoData pattern;

  if (packed.count > MAX_RUN_TIME_PATTERNS) return NULL;
  needles = unpack_strings(&packed);
  initStringInfo(&pattern);
  for (int i = 0; i < packed.count; i++) {
    if (needles[i].data == NULL) continue;
    resetStringInfo(&pattern);
    if (!append_pattern(&pattern, needles[i], trust)) return NULL;
    accumArrayResult(patterns, CStringGetTextDatum(pattern.data), false, TEXTOID, CurrentMemoryContext);
  }
  return DatumGetArrayTypeP(makeArrayResult(patterns, CurrentMemoryContext));
}

PG_FUNCTION_INFO_V1(pg_rk_like_patterns);
Datum pg_rk_like_patterns(PG_FUNCTION_ARGS) {
  ArrayType* patterns = like_patterns(PG_GETARG_ARRAYTYPE_P(0), PG_GETARG_BOOL(1));
  Datum anything = CStringGetTextDatum("%");

  PG_RETURN_ARRAYTYPE_P(patterns != NULL ? patterns
                                         : construct_array(&anything, 1, TEXTOID, -1, false, TYPALIGN_INT));
}

/* In a Turkish locale lower() may still make i of I, where pg_trgm asks libc and gets a dotless one. */
static bool lowers_as_the_index_does(Oid collation) {
  return collation == DEFAULT_COLLATION_OID && database_uses_libc() && tolower('I') == 'i';
}

/* NULL if the index is of no use for these needles. */
static Node* patterns_expression(const SupportRequestIndexCondition* request, Node* needles,
                                 bool any_collation) {
  double count = estimate_needles(request->root, needles);
  Oid function;

  if (IsA(needles, Const)) {
    ArrayType* patterns;

    if (((Const*)needles)->constisnull || count > MAX_KNOWN_PATTERNS) return NULL;
    patterns = like_patterns(DatumGetArrayTypeP(((Const*)needles)->constvalue), any_collation);
    if (patterns == NULL) return NULL;
    return (Node*)makeConst(TEXTARRAYOID, -1, DEFAULT_COLLATION_OID, -1, PointerGetDatum(patterns), false,
                            false);
  }
  if (count > MAX_ESTIMATED_PATTERNS ||
      !is_pseudo_constant_for_index(request->root, needles, request->index)) {
    return NULL;
  }
  function =
      helper_function(request->root, request->funcid, "rk_like_patterns", 2, (Oid[]){TEXTARRAYOID, BOOLOID});
  if (!OidIsValid(function)) return NULL;
  return (Node*)makeFuncExpr(function, TEXTARRAYOID, list_make2(needles, makeBoolConst(any_collation, false)),
                             DEFAULT_COLLATION_OID, exprCollation(needles), COERCE_EXPLICIT_CALL);
}

/* What ILIKE lets through includes what LIKE does, so it also serves when the argument is not known yet. */
static bool may_ignore_case(const FuncExpr* call) {
  const Const* argument;

  if (list_length(call->args) < 3) return false;
  argument = lthird(call->args);
  return !IsA(argument, Const) || argument->constisnull || DatumGetBool(argument->constvalue);
}

List* trigram_conditions(SupportRequestIndexCondition* request) {
  const FuncExpr* call = (const FuncExpr*)request->node;
  ScalarArrayOpExpr* condition;
  Node* patterns;
  bool ignore_case;
  Oid like;

  /* GiST also offers plain index scans, which cannot run a condition with ANY. */
  if (!IsA(call, FuncExpr) || request->indexarg != 0 || request->index->relam != GIN_AM_OID) return NIL;
  if (!OidIsValid(call->inputcollid) || !get_collation_isdeterministic(call->inputcollid)) return NIL;
  ignore_case = may_ignore_case(call);
  like = ignore_case ? OID_TEXT_ICLIKE_OP : OID_TEXT_LIKE_OP;
  if (!op_in_opfamily(like, request->opfamily)) return NIL;
  patterns = patterns_expression(request, lsecond(call->args),
                                 ignore_case && !lowers_as_the_index_does(call->inputcollid));
  if (patterns == NULL) return NIL;

  condition = makeNode(ScalarArrayOpExpr);
  condition->opno = like;
  condition->opfuncid = get_opcode(like);
  condition->useOr = true;
  condition->inputcollid = call->inputcollid;
  condition->args = list_make2(linitial(call->args), patterns);
  condition->location = -1;
  request->lossy = true;
  return list_make1(condition);
}
