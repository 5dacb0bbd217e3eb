import { type Definition, tableId } from '../../model/schema';
import type { Session } from '../database';
import { withPlainNames } from './read-tables';

/** The user's types, sequences and functions, as far as planning a statement may need them. */
export function readDefinitions(session: Session): Promise<Definition[]> {
  return withPlainNames(session, async () => {
    const rows = await session.query<DefinitionRow>(DEFINITIONS);
    return rows.map(({ language, uses, ...definition }) => ({
      ...definition,
      ...(language && { language }),
      uses: uses.map(([schema, name]) => tableId(schema, name)),
      followsTables: uses.length > 0,
    }));
  });
}

interface DefinitionRow extends Pick<Definition, 'kind' | 'schema' | 'name' | 'sql'> {
  readonly language: string | null;
  readonly uses: readonly (readonly [schema: string, name: string])[];
}

const TYPES = `
  SELECT 'type' AS kind, 'pg_type'::regclass AS catalog, t.oid, t.typnamespace AS namespace, t.typname AS name,
    CASE t.typtype
      WHEN 'e' THEN format('CREATE TYPE %s AS ENUM (%s)', t.oid::regtype, (
        SELECT string_agg(quote_literal(enumlabel), ', ' ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid))
      WHEN 'd' THEN format('CREATE DOMAIN %s AS %s', t.oid::regtype, format_type(t.typbasetype, t.typtypmod))
      WHEN 'r' THEN format('CREATE TYPE %s AS RANGE (subtype = %s)', t.oid::regtype, (
        SELECT rngsubtype::regtype FROM pg_range WHERE rngtypid = t.oid))
      ELSE format('CREATE TYPE %s AS (%s)', t.oid::regtype, (
        SELECT string_agg(format('%I %s', attname, format_type(atttypid, atttypmod)), ', ' ORDER BY attnum)
        FROM pg_attribute WHERE attrelid = t.typrelid AND NOT attisdropped))
    END AS sql, NULL AS language
  FROM pg_type t
  WHERE t.typtype IN ('e', 'd', 'r') OR t.typrelid IN (SELECT oid FROM pg_class WHERE relkind = 'c')`;

// That of a serial or an identity column is left out.
const SEQUENCES = `
  SELECT 'sequence', 'pg_class'::regclass, c.oid, c.relnamespace, c.relname,
    format('CREATE SEQUENCE %s', c.oid::regclass), NULL
  FROM pg_class c WHERE c.relkind = 'S' AND NOT EXISTS (
    SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype IN ('a', 'i'))`;

// The planner never looks into a volatile procedure, and its body is where a key might be written.
const FUNCTIONS = `
  SELECT 'function', 'pg_proc'::regclass, p.oid, p.pronamespace, p.proname,
    CASE WHEN l.lanname = 'sql' OR (l.lanname = 'plpgsql' AND p.provolatile <> 'v')
      THEN rtrim(pg_get_functiondef(p.oid), E'\\n')
      ELSE format('CREATE FUNCTION %s.%I(%s) RETURNS %s %s COST %s%s LANGUAGE plpgsql AS %L',
        p.pronamespace::regnamespace, p.proname, pg_get_function_arguments(p.oid), pg_get_function_result(p.oid),
        CASE p.provolatile WHEN 'i' THEN 'IMMUTABLE' WHEN 's' THEN 'STABLE' ELSE 'VOLATILE' END,
        p.procost, CASE WHEN p.proretset THEN ' ROWS ' || p.prorows END,
        'BEGIN RAISE ''A snapshot does not have the body of this function''; END')
    END, CASE l.lanname WHEN 'sql' THEN 'sql' ELSE 'plpgsql' END
  FROM pg_proc p JOIN pg_language l ON l.oid = p.prolang
  WHERE p.prokind = 'f' AND p.oid >= 16384 AND p.prorettype NOT IN ('trigger'::regtype, 'event_trigger'::regtype)`;

const DEFINITIONS = `
  SELECT kind, n.nspname AS schema, name, sql, language,
    to_json(ARRAY(
      SELECT DISTINCT ARRAY[owner.nspname, c.relname] FROM pg_depend d
      LEFT JOIN pg_type t ON d.refclassid = 'pg_type'::regclass AND t.oid = d.refobjid
      JOIN pg_class c ON c.relkind IN ('r', 'p', 'f', 'v', 'm')
        AND c.oid = CASE d.refclassid WHEN 'pg_class'::regclass THEN d.refobjid ELSE t.typrelid END
      JOIN pg_namespace owner ON owner.oid = c.relnamespace
      WHERE d.classid = made.catalog AND d.objid = made.oid ORDER BY 1)) AS uses
  FROM (${TYPES} UNION ALL ${SEQUENCES} UNION ALL ${FUNCTIONS}) made
  JOIN pg_namespace n ON n.oid = made.namespace
  WHERE n.nspname !~ '^pg_' AND n.nspname <> 'information_schema' AND NOT EXISTS (
    SELECT FROM pg_depend WHERE classid = made.catalog AND objid = made.oid AND deptype IN ('e', 'i'))
  ORDER BY kind DESC, n.nspname, name, sql COLLATE "C"`;
