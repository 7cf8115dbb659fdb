#include "pg/shapes/calls/sources.h"

#include "catalog/namespace.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "pg/query_id/statement_id.h"
#include "rk_fingerprint/sql.h"

#define KNOWN_TABLES 64

static RkName user_kind;
static RkName application_kind;
static RkName schema_kind;
static RkName sqlstate_kind;

/* Two catalog lookups for each call would cost more than all the rest. */
static Oid known_tables[KNOWN_TABLES];
static RkName known_schemas[KNOWN_TABLES];

static void set_name(RkName* name, const char* text) { rk_set_name(name, rk_cstring_bytes(text)); }

static void forget_schemas(Datum argument pg_attribute_unused(), int cache pg_attribute_unused(),
                           uint32 hash pg_attribute_unused()) {
  memset(known_tables, 0, sizeof known_tables);
}

void rk_prepare_sources(void) {
  set_name(&user_kind, "user");
  set_name(&application_kind, "application");
  set_name(&schema_kind, "schema");
  set_name(&sqlstate_kind, RK_SQLSTATE_KIND);
  CacheRegisterSyscacheCallback(RELOID, forget_schemas, 0);
  CacheRegisterSyscacheCallback(NAMESPACEOID, forget_schemas, 0);
}

/* NULL if the table is gone. */
static const RkName* schema_of(Oid table) {
  const size_t slot = table % KNOWN_TABLES;

  if (known_tables[slot] != table) {
    const Oid schema = get_rel_namespace(table);
    /* Not get_namespace_name_or_temp: on 14 its "pg_temp" is a literal, which must not be freed. */
    char* name = isTempNamespace(schema) ? pstrdup("pg_temp") : get_namespace_name(schema);

    if (name == NULL) return NULL;
    set_name(&known_schemas[slot], name);
    known_tables[slot] = table;
    pfree(name);
  }
  return &known_schemas[slot];
}

void rk_find_schema(RkCall* call, const PlannedStmt* planned) {
  const ListCell* cell;

  foreach (cell, planned->rtable) {
    const RangeTblEntry* table = lfirst(cell);
    const RkName* schema = OidIsValid(table->relid) ? schema_of(table->relid) : NULL;

    if (schema == NULL) continue;
    call->schema = *schema;
    call->has_schema = true;
    return;
  }
}

static bool holds_pair(rk_bytes text, char first, char second) {
  const char* end = text.data + text.size;

  for (const char* at = text.data; (at = memchr(at, first, end - at)) != NULL && ++at < end;) {
    if (*at == second) return true;
  }
  return false;
}

/* Escapes spell UTF-8. A value that the database cannot hold stays as it was written. */
static rk_bytes value_of(const rk_tag* tag) {
  const int encoding = GetDatabaseEncoding();

  for (size_t at = 0; at < tag->value.size; at++) {
    if (encoding != PG_UTF8 && IS_HIGHBIT_SET(tag->value.data[at])) return tag->written_value;
  }
  return pg_verify_mbstr(encoding, tag->value.data, (int)tag->value.size, true) ? tag->value
                                                                                : tag->written_value;
}

static void add_tag(RkCall* call, const char* key, const rk_tag* tag) {
  char kind[sizeof "tag:" + NAMEDATALEN] = "tag:";
  RkTag* added = &call->tags[call->tag_count];

  if (call->tag_count == RK_MAX_TRACKED_TAGS) return;
  strlcat(kind, key, sizeof kind);
  set_name(&added->kind, kind);
  for (const RkTag* earlier = call->tags; earlier < added; earlier++) {
    if (earlier->kind.hash == added->kind.hash) return;
  }
  rk_set_name(&added->value, value_of(tag));
  call->tag_count++;
}

void rk_find_tags(RkCall* call, rk_bytes text) {
  rk_tag* tags;
  size_t count;

  if (rk_tracked_tags->count == 0 || !(holds_pair(text, '/', '*') || holds_pair(text, '-', '-')) ||
      !rk_lexers_agree(text) || rk_tags(text, NULL, &tags, &count) != RK_OK) {
    return;
  }
  for (const rk_tag* tag = tags; tag < tags + count; tag++) {
    for (int i = 0; i < rk_tracked_tags->count; i++) {
      const char* key = rk_tracked_tags->keys[i];

      if (strlen(key) == tag->key.size && memcmp(key, tag->key.data, tag->key.size) == 0)
        add_tag(call, key, tag);
    }
  }
  free(tags);
}

/* From the settings, since the catalog cannot be read in a failed transaction. */
static const RkName* user_name(void) {
  static Oid known_user = InvalidOid;
  static RkName name;

  if (known_user != GetOuterUserId()) {
    known_user = GetOuterUserId();
    set_name(&name, GetConfigOption(OidIsValid(GetCurrentRoleId()) ? "role" : "session_authorization", false,
                                    false));
  }
  return &name;
}

static const RkName* application(void) {
  static RkName name;
  const char* now = application_name != NULL ? application_name : "";

  if (name.hash == 0 || strcmp(name.text, now) != 0) set_name(&name, now);
  return &name;
}

int rk_list_sources(const RkCall* call, RkSource sources[RK_MAX_SOURCES]) {
  static RkName sqlstate;
  int count = 0;

  sources[count++] = (RkSource){&user_kind, user_name()};
  sources[count++] = (RkSource){&application_kind, application()};
  if (call->has_schema) sources[count++] = (RkSource){&schema_kind, &call->schema};
  for (int i = 0; i < call->tag_count; i++)
    sources[count++] = (RkSource){&call->tags[i].kind, &call->tags[i].value};
  if (call->sqlstate != 0) {
    set_name(&sqlstate, unpack_sql_state(call->sqlstate));
    sources[count++] = (RkSource){&sqlstate_kind, &sqlstate};
  }
  return count;
}
