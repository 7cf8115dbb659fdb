/*
 * Stamps a list that a sub-query aggregates, where it is made:
 *
 *   rk_contains_any(body, a) ... FROM (SELECT topic, array_agg(word) AS a FROM words GROUP BY 1) lists
 *   rk_contains_any(body, s) ... FROM (SELECT topic, array_agg(word) AS a, rk_stamp(array_agg(word)) AS s ...
 *
 * The stamp travels with the value through any join. The column is a new one, so no other use of the list
 * sees it. But a join may copy it for each row. So if the sub-query has one row, and nothing else reads it,
 * the column becomes a sub-select instead.
 */
#ifndef RK_PG_SEARCH_STAMPED_COLUMN_H
#define RK_PG_SEARCH_STAMPED_COLUMN_H

#include "pg/bridge.h"

#include "nodes/supportnodes.h"

/* Gives the column itself if it is not of that kind. */
extern Node* stamped_column(const SupportRequestSimplify* request, Var* column);

#endif
