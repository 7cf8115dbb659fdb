/* Texts that may be in another encoding, or invalid. Nothing here refuses one. */
#ifndef RK_PG_ENCODING_H
#define RK_PG_ENCODING_H

#include "pg/bridge.h"

/*
 * Converts as the server does, and sets *result to a text that is valid in `to`. It has a '?' for each byte
 * that is invalid and each character that cannot be converted. Gives false if there was any. As in the
 * server, nothing is converted from or to SQL_ASCII. The result is `text` itself, or in the current memory
 * context.
 */
extern bool rk_convert_text(rk_bytes text, int from, int to, rk_bytes* result);

/*
 * The same for a text of another database that this session is to show. A database in SQL_ASCII sends its
 * texts to the client as they are, so there the result is in the client's encoding.
 */
extern rk_bytes rk_to_database_encoding(rk_bytes text, int from);

/* The same, from the encoding of a database. One that does not exist counts as SQL_ASCII. */
extern rk_bytes rk_text_of_database(rk_bytes text, Oid database);

/* The size of the whole characters in the first `limit` bytes. The text need not be valid. */
extern int rk_clipped_size(rk_bytes text, int limit);

#endif
