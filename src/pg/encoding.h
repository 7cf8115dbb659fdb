/* Texts in other encodings, converted by the server's own conversions and without an error. */
#ifndef RK_PG_ENCODING_H
#define RK_PG_ENCODING_H

#include "pg/bridge.h"

/*
 * Sets *result to a text that is valid in `to`, with a '?' for each byte that is invalid in `from` and for
 * each character that cannot be converted. Gives false if there was any. As in the server, nothing is
 * converted from or to SQL_ASCII. The result is `text` itself, or in the current memory context.
 */
extern bool rk_convert_text(rk_bytes text, int from, int to, rk_bytes* result);

/*
 * The same for a text of another database that this session is to show. A database in SQL_ASCII sends its
 * texts to the client as they are, so there the result is in the client's encoding.
 */
extern rk_bytes rk_to_database_encoding(rk_bytes text, int from);

#endif
