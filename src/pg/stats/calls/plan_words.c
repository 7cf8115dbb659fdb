#include "pg/stats/calls/plan_words.h"

#include "nodes/extensible.h"

enum { BEFORE, NAME, AFTER };

/* NULL for the nodes whose name has parts. */
static const char* plain_name(const Plan* plan, bool* is_scan) {
#define SCAN(tag, name) \
  case T_##tag:         \
    *is_scan = true;    \
    return name
#define NODE(tag, name) \
  case T_##tag:         \
    return name

  switch (nodeTag(plan)) {
    SCAN(SeqScan, "Seq Scan");
    SCAN(SampleScan, "Sample Scan");
    SCAN(IndexScan, "Index Scan");
    SCAN(IndexOnlyScan, "Index Only Scan");
    SCAN(BitmapHeapScan, "Bitmap Heap Scan");
    SCAN(TidScan, "Tid Scan");
    SCAN(TidRangeScan, "Tid Range Scan");
    SCAN(ForeignScan, "Foreign ");
    SCAN(CustomScan, "Custom Scan ");
    NODE(BitmapIndexScan, "Bitmap Index Scan");
    NODE(SubqueryScan, "Subquery Scan");
    NODE(FunctionScan, "Function Scan");
    NODE(TableFuncScan, "Table Function Scan");
    NODE(ValuesScan, "Values Scan");
    NODE(CteScan, "CTE Scan");
    NODE(NamedTuplestoreScan, "Named Tuplestore Scan");
    NODE(WorkTableScan, "WorkTable Scan");
    NODE(Result, "Result");
    NODE(ProjectSet, "ProjectSet");
    NODE(Append, "Append");
    NODE(MergeAppend, "Merge Append");
    NODE(RecursiveUnion, "Recursive Union");
    NODE(BitmapAnd, "BitmapAnd");
    NODE(BitmapOr, "BitmapOr");
    NODE(NestLoop, "Nested Loop");
    NODE(MergeJoin, "Merge");
    NODE(HashJoin, "Hash");
    NODE(Gather, "Gather");
    NODE(GatherMerge, "Gather Merge");
    NODE(Material, "Materialize");
    NODE(Hash, "Hash");
    NODE(Memoize, "Memoize");
    NODE(Sort, "Sort");
    NODE(IncrementalSort, "Incremental Sort");
    NODE(Group, "Group");
    NODE(WindowAgg, "WindowAgg");
    NODE(Unique, "Unique");
    NODE(LockRows, "LockRows");
    NODE(Limit, "Limit");
    default:
      return NULL;
  }
}

static const char* name_of_operation(CmdType operation) {
  switch (operation) {
    case CMD_SELECT:
      return "Scan";
    case CMD_INSERT:
      return "Insert";
    case CMD_UPDATE:
      return "Update";
    case CMD_DELETE:
      return "Delete";
    default:
      return "Merge";
  }
}

static const char* name_of_join(const Join* join) {
  switch (join->jointype) {
    case JOIN_INNER:
      return IsA(join, NestLoop) ? NULL : " Join";
    case JOIN_LEFT:
      return " Left Join";
    case JOIN_FULL:
      return " Full Join";
    case JOIN_RIGHT:
      return " Right Join";
    case JOIN_SEMI:
      return " Semi Join";
    case JOIN_ANTI:
      return " Anti Join";
#if PG_VERSION_NUM >= 180000
    case JOIN_RIGHT_SEMI:
      return " Right Semi Join";
#endif
    default:
      return " Right Anti Join";
  }
}

static void describe_aggregate(const Agg* aggregate, const char* words[3]) {
  static const char* const names[] = {[AGG_PLAIN] = "Aggregate",
                                      [AGG_SORTED] = "GroupAggregate",
                                      [AGG_HASHED] = "HashAggregate",
                                      [AGG_MIXED] = "MixedAggregate"};

  words[NAME] = names[aggregate->aggstrategy];
  if (DO_AGGSPLIT_COMBINE(aggregate->aggsplit)) words[BEFORE] = "Finalize ";
  if (DO_AGGSPLIT_SKIPFINAL(aggregate->aggsplit)) words[BEFORE] = "Partial ";
}

static void describe_set_operation(const SetOp* operation, const char* words[3]) {
  static const char* const names[] = {[SETOPCMD_INTERSECT] = " Intersect",
                                      [SETOPCMD_INTERSECT_ALL] = " Intersect All",
                                      [SETOPCMD_EXCEPT] = " Except",
                                      [SETOPCMD_EXCEPT_ALL] = " Except All"};

  words[NAME] = operation->strategy == SETOP_HASHED ? "HashSetOp" : "SetOp";
  words[AFTER] = names[operation->cmd];
}

static const char* name_of_direction(ScanDirection direction) {
  return ScanDirectionIsBackward(direction) ? " Backward" : NULL;
}

RkScanned rk_describe_node(const Plan* plan, const char* words[3]) {
  RkScanned scanned = {0};
  bool is_scan = false;

  words[BEFORE] = plan->parallel_aware ? "Parallel " : plan->async_capable ? "Async " : NULL;
  words[NAME] = plain_name(plan, &is_scan);
  if (is_scan) scanned.table_number = ((const Scan*)plan)->scanrelid;
  switch (nodeTag(plan)) {
    case T_IndexScan:
      scanned.index = ((const IndexScan*)plan)->indexid;
      words[AFTER] = name_of_direction(((const IndexScan*)plan)->indexorderdir);
      break;
    case T_IndexOnlyScan:
      scanned.index = ((const IndexOnlyScan*)plan)->indexid;
      words[AFTER] = name_of_direction(((const IndexOnlyScan*)plan)->indexorderdir);
      break;
    case T_BitmapIndexScan:
      scanned.index = ((const BitmapIndexScan*)plan)->indexid;
      break;
    case T_ForeignScan:
      words[AFTER] = name_of_operation(((const ForeignScan*)plan)->operation);
      break;
    case T_CustomScan:
      words[AFTER] = ((const CustomScan*)plan)->methods->CustomName;
      break;
    case T_ModifyTable:
      words[NAME] = name_of_operation(((const ModifyTable*)plan)->operation);
      scanned.table_number = ((const ModifyTable*)plan)->nominalRelation;
      break;
    case T_NestLoop:
    case T_MergeJoin:
    case T_HashJoin:
      words[AFTER] = name_of_join((const Join*)plan);
      break;
    case T_Agg:
      describe_aggregate((const Agg*)plan, words);
      break;
    case T_SetOp:
      describe_set_operation((const SetOp*)plan, words);
      break;
    default:
      if (words[NAME] == NULL) words[NAME] = "???";
      break;
  }
  return scanned;
}
