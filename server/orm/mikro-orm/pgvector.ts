import type { Preset } from '../../adapter/presets/preset';

/** The column types of `pgvector/mikro-orm`. */
export const PGVECTOR: Preset = {
  name: 'pgvector-mikro-orm',
  packages: /^pgvector$/,
  source: `
    import { Type } from '@mikro-orm/core';
    const sized = (name) => class extends Type {
      convertToDatabaseValue(value) { return value; }
      getColumnType({ length, dimensions = length }) { return dimensions ? name + '(' + dimensions + ')' : name; }
    };
    export const VectorType = sized('vector');
    export const HalfvecType = sized('halfvec');
    export const SparsevecType = sized('sparsevec');
    export const BitType = sized('bit');
  `,
};
