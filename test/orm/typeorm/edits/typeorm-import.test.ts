import { expect, test } from 'vitest';
import { parseSource } from '../../../../server/edits/code-style';
import { applyEdits } from '../../../../server/edits/text-edits';
import { typeormImport } from '../../../../server/orm/typeorm/edits/typeorm-import';

test.each([
  ["import { Index } from 'typeorm';", 'Index', undefined],
  ["import { Index as Key } from 'typeorm';", 'Key', undefined],
  ["import * as orm from 'typeorm';", 'orm.Index', undefined],
  ["const orm = require('typeorm');", 'orm.Index', undefined],
  [
    "import { Entity, OneToMany } from 'typeorm';",
    'Index',
    "import { Entity, Index, OneToMany } from 'typeorm';",
  ],
  [
    "import { Entity, Column } from 'typeorm-plus';",
    'Index',
    "import { Entity, Column, Index } from 'typeorm-plus';",
  ],
  [
    "import {\r\n\tColumn,\r\n\tEntity, // why\r\n} from 'typeorm';",
    'Index',
    "import {\r\n\tColumn,\r\n\tEntity, // why\r\n\tIndex,\r\n} from 'typeorm';",
  ],
  [
    "import { Entity } from 'typeorm';\nclass Index {}",
    'OrmIndex',
    "import { Entity, Index as OrmIndex } from 'typeorm';\nclass Index {}",
  ],
  [
    'import type { Relation } from "typeorm" // types\nclass A {}',
    'Index',
    'import type { Relation } from "typeorm" // types\nimport { Index } from "typeorm"\nclass A {}',
  ],
  [
    "const { Entity } = require('typeorm');",
    'Index',
    "const { Entity, Index } = require('typeorm');",
  ],
  ['class A {}', 'Index', "import { Index } from 'typeorm';\nclass A {}"],
])('%j', (text, reference, edited) => {
  const result = typeormImport(parseSource('/a.ts', text), 'Index', { importPath: 'typeorm' });
  expect(result.reference).toBe(reference);
  expect(applyEdits(text, result.edits)).toBe(edited ?? text);
});
