/*
 * PqCommMethods, from libpq/libpq.h. That header includes libpq-be.h for the names of two structs, and that
 * one needs the headers of Kerberos and OpenSSL, which the server's development package does not bring.
 */
#ifndef RK_PG_STATS_CALLS_COMM_METHODS_H
#define RK_PG_STATS_CALLS_COMM_METHODS_H

#include "libpq/pqcomm.h"

#define LIBPQ_BE_H
typedef struct Port Port;
typedef struct ClientSocket ClientSocket;

#include "libpq/libpq.h"

#endif
