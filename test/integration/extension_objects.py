"""Lists what the extension put into a database, in a form that can be compared between databases."""

MEMBERS = """
SELECT classid, objid FROM pg_depend
 WHERE refclassid = 'pg_extension'::regclass AND deptype = 'e'
   AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'rk_fingerprint')"""

# The definition of a function has its arguments, labels, cost, settings and support function.
DESCRIPTIONS = f"""
SELECT pg_describe_object(classid, objid, 0),
       (SELECT description FROM pg_description WHERE (classoid, objoid, objsubid) = (classid, objid, 0)),
       CASE classid
         WHEN 'pg_proc'::regclass THEN
           (SELECT concat(CASE prokind WHEN 'a' THEN (SELECT (aggtransfn, aggcombinefn, proparallel)::text
                                                        FROM pg_aggregate WHERE aggfnoid = objid)
                                       ELSE pg_get_functiondef(oid) END, proacl) FROM pg_proc WHERE oid = objid)
         WHEN 'pg_class'::regclass THEN
           (SELECT concat(pg_get_viewdef(oid), relacl, reloptions) FROM pg_class WHERE oid = objid AND relkind = 'v')
         WHEN 'pg_type'::regclass THEN
           (SELECT concat(typtype, typinput, typoutput, typlen, typalign, typstorage, typacl) FROM pg_type
             WHERE oid = objid)
         WHEN 'pg_operator'::regclass THEN
           (SELECT (oprcode, oprcom::regoperator, oprnegate::regoperator, oprrest, oprjoin, oprcanhash)::text
              FROM pg_operator WHERE oid = objid)
         WHEN 'pg_opclass'::regclass THEN (SELECT opcdefault::text FROM pg_opclass WHERE oid = objid)
         WHEN 'pg_opfamily'::regclass THEN
           concat(ARRAY(SELECT amopopr::regoperator FROM pg_amop WHERE amopfamily = objid),
                  ARRAY(SELECT amproc FROM pg_amproc WHERE amprocfamily = objid))
       END
  FROM ({MEMBERS}) members"""


def describe_objects(session):
    """Maps each object's name to its comment and its definition."""
    session.rows("BEGIN; SET LOCAL search_path = pg_catalog, pg_temp")
    rows = session.rows(DESCRIPTIONS)
    session.rows("END")
    unknown = [name for name, _, definition in rows if definition is None]
    assert not unknown, f"DESCRIPTIONS must learn to describe {unknown}"
    return {name: (comment, definition) for name, comment, definition in rows}


def differences(one, other):
    return sorted(name for name in one.keys() | other.keys() if one.get(name) != other.get(name))


# A value for each type of argument, made from the text column `q`.
ARGUMENTS = {"text": "q", "bytea": "q::pg_catalog.bytea", "text[]": "'{digits}'::pg_catalog.text[]", "integer": "4",
             "bigint[]": "'{1,2}'::pg_catalog.int8[]", "boolean": "true", "bytea[]": "ARRAY[q::pg_catalog.bytea]",
             "anyarray": "ARRAY[q]", "anyelement": "ARRAY[q]", "bigint": "1::pg_catalog.int8",
             "oid": "1::pg_catalog.oid", "timestamp with time zone": "'epoch'::pg_catalog.timestamptz",
             "rk_matcher": "@schema@.rk_compile(ARRAY[q])"}


def sample_calls(session):
    """Yields (call, result type, whether a generated column can hold it) for each function that SQL can call."""
    functions = session.rows(f"""
        SELECT pronamespace::regnamespace::text, proname, pronargs - pronargdefaults,
               ARRAY(SELECT regexp_replace(unnest(proargtypes)::regtype::text, '.*[.]', '')),
               prorettype::regtype::text, provolatile = 'i' AND NOT proretset
          FROM pg_proc JOIN ({MEMBERS}) members ON (classid, objid) = (tableoid, oid)
         WHERE prorettype <> 'cstring'::regtype
           -- These need a server that keeps the statistics, or latencies. The tests of those call them.
           AND proname !~ '^rk_(shape|history|findings|transactions|status|periods)|_latencies$|^rk_percentile$'
         ORDER BY oid::regprocedure::text""")
    for schema, name, required, types, result, storable in functions:
        if all(kind in ARGUMENTS for kind in types):
            arguments = ", ".join(ARGUMENTS[kind] for kind in types[:required]).replace("@schema@", schema)
            yield f"{schema}.{name}({arguments})", result, storable
        else:
            assert {"internal", "cstring"} & set(types), f"ARGUMENTS needs a value for each of {types}"
