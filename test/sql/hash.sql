-- The values are those of the definition in docs/reference/formats.md.
SELECT rk_hash('') AS empty, rk_hash('a') AS a, rk_hash('select $1') AS query;
SELECT rk_hash('naïve') = rk_hash(convert_to('naïve', 'UTF8')) AS text_is_its_bytes,
       rk_hash('\x00'::bytea) <> rk_hash('\x0000'::bytea) AS length_counts,
       rk_hash(NULL::text) IS NULL AS strict;
