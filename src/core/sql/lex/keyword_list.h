// The words and symbols that the rules know. Which words are reserved follows PostgreSQL 18, on every server.
#pragma once

#include <string_view>

#include "core/sql/lex/token.h"

namespace rk::sql {

struct Spellings {
  Kind kind;
  std::string_view separated_by_spaces;
};

// The operators are only the common ones, which a TokenBatch can then settle without the lexer.
inline constexpr Spellings kSpellings[] = {
    {Kind::kDoubleColon, "::"},
    {Kind::kColon, ":"},
    {Kind::kSign, "+ -"},
    {Kind::kStar, "*"},
    {Kind::kEquals, "="},
    {Kind::kBangEquals, "!="},
    {Kind::kQuestionMark, "?"},
    {Kind::kPlaceholderLike, "%"},
    {Kind::kOperator, "#> #>> && -> ->> / < <= <> <@ => > >= @> @@ || ~ ~*"},
    {Kind::kAll, "all"},
    {Kind::kAnd, "and"},
    {Kind::kAny, "any some"},
    {Kind::kArray, "array"},
    {Kind::kAs, "as"},
    {Kind::kAsc, "asc"},
    {Kind::kAt, "at"},
    {Kind::kBetween, "between"},
    {Kind::kBoolean, "false true"},
    {Kind::kBy, "by"},
    {Kind::kCase, "case"},
    {Kind::kCast, "cast"},
    {Kind::kClause, "for having offset returning window"},
    {Kind::kCurrent, "current"},
    {Kind::kDate, "date"},
    {Kind::kDefault, "default"},
    {Kind::kDesc, "desc"},
    {Kind::kDistinct, "distinct"},
    {Kind::kElse, "else"},
    {Kind::kEndCase, "end"},
    {Kind::kExecute, "execute"},
    {Kind::kExtract, "extract"},
    {Kind::kFetch, "fetch"},
    {Kind::kFirst, "first next"},
    {Kind::kFrameUnit, "groups range rows"},
    {Kind::kFrom, "from"},
    {Kind::kGroup, "group"},
    {Kind::kIn, "in"},
    {Kind::kInner, "inner outer"},
    {Kind::kInto, "into"},
    {Kind::kIntroducer,
     "cache content document escape increment maxvalue minvalue passing password restart return start"
     " statistics until"},
    {Kind::kIs, "is"},
    {Kind::kJoin, "join"},
    {Kind::kJoinSide, "left right"},
    {Kind::kLimit, "limit"},
    {Kind::kModifiedType,
     "bit bpchar char character dec decimal float nchar numeric second varbit varchar varying"},
    {Kind::kName,
     "bigint boolean coalesce greatest grouping inout int integer json json_array json_arrayagg "
     "json_exists json_object json_objectagg json_query json_scalar json_serialize json_table "
     "json_value least merge_action national none nullif out overlay position precision real setof "
     "smallint substring treat trim xmlattributes xmlconcat xmlelement xmlexists xmlforest "
     "xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable"},
    {Kind::kNiladic,
     "current_catalog current_date current_role current_schema current_user isnull notnull "
     "session_user system_user user"},
    {Kind::kNiladicTime, "current_time current_timestamp localtime localtimestamp"},
    {Kind::kNormalForm, "nfc nfd nfkc nfkd"},
    {Kind::kNormalize, "normalize"},
    {Kind::kNot, "not"},
    {Kind::kNull, "null"},
    {Kind::kOf, "of"},
    {Kind::kOn, "on"},
    {Kind::kOperatorWord, "operator"},
    {Kind::kOr, "or"},
    {Kind::kOrder, "order"},
    {Kind::kOver, "over"},
    {Kind::kReserved,
     "analyse analyze asymmetric authorization binary both check collate collation column "
     "concurrently constraint create cross deferrable do foreign freeze full grant ilike initially "
     "lateral leading like natural only overlaps placing primary references similar symmetric "
     "tablesample trailing unique variadic verbose"},
    {Kind::kRollup, "cube rollup"},
    {Kind::kRoutine, "function procedure"},
    {Kind::kRow, "row"},
    {Kind::kSelect, "select"},
    {Kind::kSet, "set"},
    {Kind::kSetOperation, "except intersect union"},
    {Kind::kSets, "sets"},
    {Kind::kSpacedWord, "conflict exists filter include inherits key materialized options"},
    {Kind::kTable, "table"},
    {Kind::kTemporalType, "interval timestamp timestamptz timetz"},
    {Kind::kThen, "then"},
    {Kind::kTime, "time"},
    {Kind::kTo, "to"},
    {Kind::kUescape, "uescape"},
    {Kind::kUpdate, "update"},
    {Kind::kUsing, "using"},
    {Kind::kValues, "values"},
    {Kind::kVerb, "delete insert"},
    {Kind::kWhen, "when"},
    {Kind::kWhere, "where"},
    {Kind::kWith, "with"},
    {Kind::kZone, "zone"},
};

// These name a column without quotes, but mean something of their own before a parenthesis.
inline constexpr std::string_view kColumnWords =
    "between bigint bit boolean char character coalesce dec decimal exists extract float greatest "
    "grouping inout int integer interval json json_array json_arrayagg json_exists json_object "
    "json_objectagg json_query json_scalar json_serialize json_table json_value least merge_action "
    "national nchar none normalize nullif numeric out overlay position precision real row setof "
    "smallint substring time timestamp treat trim values varchar xmlattributes xmlconcat xmlelement "
    "xmlexists xmlforest xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable";

}  // namespace rk::sql
