// Every fold, in the order in which they run. docs/internals/adding-a-fold.md shows how to add one.
//
// A row is a name, a bit, a stage and a pass. Names and bits never change. Neighbours that share a pass run it
// once.
RK_FOLD("templates", 12, kMessage, fold_templates)
RK_FOLD("batches", 10, kMessage, fold_batches)
RK_FOLD("casts", 3, kTokensAsRead, fold_casts_and_membership)
RK_FOLD("membership", 6, kTokensAsRead, fold_casts_and_membership)
RK_FOLD("wrappers", 11, kGroups, fold_wrappers)
RK_FOLD("columns", 14, kGroups, fold_columns)
RK_FOLD("parentheses", 8, kGroups, fold_parentheses)
RK_FOLD("arrays", 7, kGroups, fold_arrays)
RK_FOLD("paging", 9, kGroups, fold_paging)
RK_FOLD("schemas", 1, kOutline, fold_schemas)
RK_FOLD("aliases", 2, kOutline, fold_aliases)
RK_FOLD("digits", 0, kNames, fold_digits_and_generated)
RK_FOLD("generated", 13, kNames, fold_digits_and_generated)
RK_FOLD("order", 4, kChain, fold_order_and_repeats)
RK_FOLD("repeats", 5, kChain, fold_order_and_repeats)
RK_FOLD("conditions", 16, kChain, fold_order_and_repeats)
