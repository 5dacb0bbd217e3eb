import type { Column } from '../../model/schema';

export function isSpatial({ type }: Column): boolean {
  return type === 'geometry' || type === 'geography';
}

const converter = (signature: string): string =>
  `CREATE OR REPLACE FUNCTION ${signature} RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT $1'`;

/**
 * The sandbox has no PostGIS, and libraries wrap each read and write of a shape in its functions.
 * Those that compare shapes get no stand-in: without their index, a plan would only mislead.
 */
export const SPATIAL_STAND_INS: readonly string[] = [
  'CREATE DOMAIN geometry AS text',
  'CREATE DOMAIN geography AS text',
  ...['st_asgeojson', 'st_astext', 'st_geomfromgeojson', 'st_geomfromtext'].map((name) =>
    converter(`${name}(text, integer DEFAULT 0)`),
  ),
  converter('st_setsrid(text, integer)'),
];
