\echo Use "ALTER EXTENSION rk_fingerprint UPDATE" to load this file. \quit
