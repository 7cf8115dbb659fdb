/* What differs between PostgreSQL 14 and 19, for code that would otherwise need a version check. */
#ifndef RK_PG_COMPAT_H
#define RK_PG_COMPAT_H

#include "postgres.h"

#include "utils/array.h"
#include "utils/guc.h"
#include "utils/jsonb.h"
#include "utils/memutils.h"
#if PG_VERSION_NUM >= 160000
#include "nodes/queryjumble.h"
#else
#include "utils/queryjumble.h"
#endif

/* Early releases of 14 and 15 keep this to themselves. */
#ifndef MaxArraySize
#define MaxArraySize ((Size)(MaxAllocSize / sizeof(Datum)))
#endif

#if PG_VERSION_NUM < 150000
#define MarkGUCPrefixReserved(prefix) EmitWarningsOnPlaceholders(prefix)
#endif

/* For the `extra` of a setting's check hook, which the server frees. NULL if there is none left. */
static inline void* rk_setting_memory(size_t size) {
#if PG_VERSION_NUM >= 160000
  return guc_malloc(LOG, size);
#else
  return malloc(size);
#endif
}

/* The last parameters of ExecutorRun_hook, and the arguments that pass them on. */
#if PG_VERSION_NUM >= 180000
#define RK_RUN_PARAMETERS ScanDirection direction, uint64 count
#define RK_RUN_ARGUMENTS direction, count
#else
#define RK_RUN_PARAMETERS ScanDirection direction, uint64 count, bool execute_once
#define RK_RUN_ARGUMENTS direction, count, execute_once
#endif

#if PG_VERSION_NUM < 160000
#define object_aclcheck(catalog, function, role, mode) pg_proc_aclcheck(function, role, mode)
#endif

/* As post_parse_analyze_hook takes it. */
#if PG_VERSION_NUM >= 190000
typedef const JumbleState RkHookJumbleState;
#else
typedef JumbleState RkHookJumbleState;
#endif

/* Start a builder as {0}, and pass its address to pushJsonbValue. */
#if PG_VERSION_NUM >= 190000
typedef JsonbInState RkJsonbBuilder;

static inline Jsonb* rk_finish_jsonb_object(RkJsonbBuilder* builder) {
  pushJsonbValue(builder, WJB_END_OBJECT, NULL);
  return JsonbValueToJsonb(builder->result);
}
#else
typedef JsonbParseState* RkJsonbBuilder;

static inline Jsonb* rk_finish_jsonb_object(RkJsonbBuilder* builder) {
  return JsonbValueToJsonb(pushJsonbValue(builder, WJB_END_OBJECT, NULL));
}
#endif

#endif
