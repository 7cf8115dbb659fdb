-- One message a line. "fails" marks those that must, and "from N" those that older servers refuse.
CREATE SCHEMA acme CREATE TABLE pots (id int PRIMARY KEY, heat int) CREATE VIEW hot AS TABLE pots
CREATE TABLE pots (id serial PRIMARY KEY, heat int, glaze text, size int GENERATED ALWAYS AS (heat * 2) STORED)
CREATE UNLOGGED TABLE lids (pot int REFERENCES pots DEFERRABLE INITIALLY DEFERRED, kind text)
CREATE TEMP TABLE scrap (a int PRIMARY KEY); CREATE TEMP VIEW scraps AS TABLE scrap; CREATE TEMP SEQUENCE counter
CREATE TABLE days (day int, kind text) PARTITION BY RANGE (day); CREATE INDEX ON days (day)
CREATE TABLE days_0 PARTITION OF days FOR VALUES FROM (0) TO (10) PARTITION BY LIST (kind)
CREATE TABLE days_0_a PARTITION OF days_0 DEFAULT; CREATE TABLE acme.days_1 PARTITION OF days FOR VALUES FROM (10) TO (20)
CREATE INDEX ON acme.days_1 (kind); CREATE TABLE big_pots (depth int) INHERITS (pots)
CREATE TYPE pair AS (a int, b int); CREATE TABLE pairs OF pair; CREATE DOMAIN degrees AS int CHECK (VALUE > 0)
CREATE TYPE colour AS ENUM ('red'); CREATE EXTENSION file_fdw; CREATE SERVER files FOREIGN DATA WRAPPER file_fdw
CREATE FOREIGN TABLE outside (line text) SERVER files OPTIONS (filename 'PG_VERSION')
CREATE MATERIALIZED VIEW heats AS SELECT DISTINCT heat FROM pots; CREATE UNIQUE INDEX ON heats (heat)
CREATE FUNCTION twice(int) RETURNS int LANGUAGE sql IMMUTABLE BEGIN ATOMIC SELECT $1 * 2; END
CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM FROM added; RETURN NULL; END'
CREATE TRIGGER note AFTER INSERT ON pots REFERENCING NEW TABLE AS added EXECUTE FUNCTION note()
CREATE FUNCTION on_ddl() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN PERFORM FROM pg_am; END'
CREATE EVENT TRIGGER on_ddl ON ddl_command_start EXECUTE FUNCTION on_ddl()
CREATE PROCEDURE fire(INOUT n int) LANGUAGE plpgsql AS 'BEGIN LOCK lids; COMMIT; DELETE FROM scrap; ROLLBACK; END'
CREATE RULE copy AS ON INSERT TO pairs DO ALSO (INSERT INTO scrap VALUES (new.a); NOTIFY pairs)
CREATE ROLE ann; GRANT SELECT ON pots TO ann; CREATE POLICY own ON pots TO ann USING (heat > 5)
ALTER TABLE pots ENABLE ROW LEVEL SECURITY; COMMENT ON TABLE pots IS 'x'; CREATE STATISTICS both_of ON heat, glaze FROM pots
INSERT INTO pots (heat, glaze) SELECT n % 9, 'g' || n FROM generate_series(1, 2000) n
INSERT INTO pots (id) VALUES (1) ON CONFLICT (id) DO UPDATE SET heat = 1 RETURNING size
INSERT INTO days SELECT n, 'a' FROM generate_series(0, 19) n; INSERT INTO pairs VALUES (1, 2); INSERT INTO lids VALUES (1)
INSERT INTO lids VALUES (-1) -- fails
UPDATE days SET day = 19 - day WHERE day = 3; DELETE FROM days USING pots WHERE id = day AND heat = 2
MERGE INTO scrap USING pairs ON scrap.a = b WHEN NOT MATCHED THEN INSERT VALUES (b) -- from 15
WITH gone AS (DELETE FROM scrap RETURNING a) INSERT INTO acme.hot SELECT a FROM gone
VACUUM ANALYZE pots
SELECT * FROM scrap
SELECT * FROM scraps, counter, pg_temp.scrap WHERE scrap.a = 1
SELECT count(*) FROM pots_id_seq, heats, outside, acme.hot, pairs, ONLY big_pots, information_schema.schemata
SELECT count(*) FROM pg_toast.pg_toast_1255 WHERE chunk_id = 1
SELECT * FROM pots_pkey -- fails
SELECT * FROM pair -- fails
SELECT * FROM days WHERE kind = 'a' ORDER BY day DESC LIMIT 3
SELECT * FROM days WHERE day = (SELECT 12) OR day = 99
SELECT * FROM days WHERE day = 99
SELECT id FROM pots WHERE id = 1 OR id = 7 ORDER BY id FOR UPDATE
SELECT id FROM ONLY pots WHERE ctid = '(0,2)' UNION ALL SELECT id FROM ONLY pots WHERE ctid < '(0,2)'
SELECT count(*) FROM pots TABLESAMPLE SYSTEM (100)
SELECT heat, count(*), rank() OVER (ORDER BY heat) FROM pots GROUP BY ROLLUP (heat) ORDER BY 1, 2
SELECT heat FROM pots INTERSECT SELECT day FROM days EXCEPT ALL VALUES (1), (2) ORDER BY 1
WITH RECURSIVE up (n) AS (SELECT 1 UNION SELECT n + 1 FROM up WHERE n < 3) SELECT n, generate_series(1, n) FROM up
SELECT count(*) FROM pots a FULL JOIN pots b USING (id) WHERE NOT EXISTS (SELECT FROM lids WHERE pot = id)
SELECT twice(id), (SELECT max(day) FROM days WHERE day < id) FROM pots WHERE id IN (SELECT pot FROM lids)
SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0
SELECT heat, count(*) FROM pots JOIN days ON day = heat GROUP BY 1 ORDER BY 1
RESET ALL
PREPARE by_day (int) AS SELECT kind FROM days WHERE day = $1; SET plan_cache_mode = force_generic_plan
EXECUTE by_day (12); EXECUTE by_day (99); EXECUTE by_day (NULL)
CREATE TEMP TABLE made AS EXECUTE by_day (1); DEALLOCATE by_day
EXECUTE by_day (1) -- fails
EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF, SUMMARY OFF) SELECT 1 INTO TEMP explained
BEGIN ISOLATION LEVEL SERIALIZABLE; DECLARE c SCROLL CURSOR FOR TABLE scrap; FETCH LAST FROM c; MOVE FIRST IN c
DECLARE d CURSOR FOR SELECT FROM ONLY pots FOR UPDATE; FETCH d; UPDATE ONLY pots SET heat = 0 WHERE CURRENT OF d
CLOSE c; SAVEPOINT a; LOCK pots, scrap IN SHARE MODE; TRUNCATE scrap; ALTER TABLE lids ADD size degrees; DROP TABLE made
SELECT 1 / 0 -- fails
TABLE pots -- fails
ROLLBACK TO a; RELEASE a; SET CONSTRAINTS ALL IMMEDIATE; CLOSE ALL; COMMIT AND CHAIN
SET LOCAL ROLE ann; SELECT count(*) FROM pots; COMMIT
DECLARE held CURSOR WITH HOLD FOR TABLE days
FETCH 2 FROM held; CLOSE held
FETCH held -- fails
BEGIN; UPDATE pots SET heat = 1 WHERE id = 5; PREPARE TRANSACTION 'x'
COMMIT PREPARED 'x'
CALL fire(1)
DO 'DECLARE c CURSOR FOR TABLE days; BEGIN FOR day IN c LOOP EXECUTE $$TABLE scrap$$; END LOOP; END'
COPY pots TO '/dev/null'; COPY (TABLE days) TO '/dev/null'; COPY lids FROM '/dev/null'
REFRESH MATERIALIZED VIEW CONCURRENTLY heats; CLUSTER pots USING pots_pkey; REINDEX TABLE pots; ANALYZE days
CREATE INDEX CONCURRENTLY by_heat ON pots (heat)
ALTER TABLE days DETACH PARTITION acme.days_1 CONCURRENTLY
ALTER TABLE days RENAME TO nights; ALTER SCHEMA acme RENAME TO globex; SELECT count(*) FROM nights, globex.days_1
BEGIN; CREATE TEMP TABLE brief (a int) ON COMMIT DROP; INSERT INTO brief VALUES (1); DROP TABLE lids; COMMIT
LISTEN pairs; NOTIFY pairs, 'x'; UNLISTEN *; LOAD 'plpgsql'; CHECKPOINT; SHOW work_mem
SELECT lo_unlink(lo_from_bytea(0, 'x')), pg_try_advisory_lock(1)
SELEC -- fails
DISCARD ALL
SELECT * FROM scrap -- fails
CREATE TEMP TABLE scrap (b int); SELECT * FROM scrap
