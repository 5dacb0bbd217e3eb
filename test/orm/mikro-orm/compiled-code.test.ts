import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { messages } from '../../support/query-of';
import { importsOf, project } from './project';
import { LINES } from './real-mikro-orm';

/** Each would end a text, a comment or a member access in the code that MikroORM generates. */
const TEXTS = ["'+CANARY()+'", '\nCANARY()//', '`+CANARY()+`', 'a-CANARY'];

/** Every place where an entity can give a name or an option that MikroORM might compile. */
const PLACES = (text: string) => ({
  property: `@Property() [${text}]!: string;`,
  column: `@Property({ fieldName: ${text} }) named!: string;`,
  type: `@Property({ type: ${text}, default: ${text}, runtimeType: ${text} }) typed!: string;`,
  items: `@Enum({ items: [${text}], nativeEnumName: ${text} }) chosen!: string;`,
  accessor: `@Property({ accessor: ${text} }) hidden!: string;`,
  getter: `@Property({ getter: true, getterName: ${text} }) got!: string;`,
  reference: `@ManyToOne(() => Part, { ref: ${text}, inversedBy: 'parts' }) whole!: Part; @OneToMany(() => Part, 'whole') parts!: Part[];`,
  'join column': `@ManyToOne(() => Part, { joinColumn: ${text}, targetKey: ${text} }) other!: Part;`,
  junction: `@ManyToMany(() => Part, undefined, { pivotTable: ${text}, fixedOrderColumn: ${text} }) others!: Part[];`,
  prefix: `@Embedded(() => Inner, { prefix: ${text} }) inner!: Inner;`,
  'object key': `@Embedded(() => Inner, { object: true, fieldName: ${text} }) inner!: Inner;`,
});

const ENTITY_OPTIONS = (text: string) => [
  `discriminatorColumn: 'kind', discriminatorValue: ${text}`,
  `discriminatorColumn: ${text}`,
  `tableName: ${text}, schema: ${text}`,
  `className: ${text}, name: ${text}, compiledName: ${text}`,
  `compositePK: ${text}, serializedPrimaryKey: ${text}`,
];

const sourceOf = (member: string, options = '') => `
  @Embeddable() class Inner { @Property() size!: number; }
  @Entity({ ${options} }) export class Part { @PrimaryKey() id!: number; @Property() size!: number; ${member} }
  export async function run(em: EntityManager, id: number) {
    const part = await em.findOneOrFail(Part, id, { populate: ['*'] });
    part.size = 1;
    em.create(Part, { size: 2 }, { partial: true });
    await em.$0flush();
  }
  export default defineConfig({ validateRequired: false });`;

function watchCompiler() {
  const compiled: string[] = [];
  const construct = (target, parts: string[]) => (
    compiled.push(parts.join()),
    new target(...parts)
  );
  vi.stubGlobal('Function', new Proxy(Function, { construct }));
  onTestFinished(() => void vi.unstubAllGlobals());
  return compiled;
}

describe.each(LINES)('MikroORM %i', (line) => {
  test('compiles no text of the workspace but plain names', async () => {
    const compiled = watchCompiler();
    const { analysis, cursor } = project(sourceOf(''), line);
    expect((await analysis.queryAt(cursor)).complete).toBe(true);
    expect(compiled.join()).toContain('.size');

    for (const text of TEXTS.map((each) => JSON.stringify(each))) {
      // These are only ever between quotes, which a hyphen does not end.
      const harmless = text.includes('-') ? /(['"])[^'"\n]*a-CANARY[^'"\n]*\1|\/\/.*/gi : /$^/;
      const sources = [
        ...Object.values(PLACES(text)).map((member) => sourceOf(member)),
        ...ENTITY_OPTIONS(text).map((options) => sourceOf('', options)),
        sourceOf('').replace(
          'validateRequired: false',
          `timezone: ${text}, forceUndefined: ${text}`,
        ),
        sourceOf('').replace(
          'validateRequired: false',
          `namingStrategy: class { propertyToColumnName(name) { return name + ${text}; } }`,
        ),
        sourceOf(`@ManyToOne(() => Other) other!: any;`) +
          `import { defineEntity } from '@mikro-orm/core'; const Other = defineEntity({ name: ${text}, properties: (p) => ({ id: p.integer().primary() }) });`,
      ];
      for (const source of sources) {
        compiled.length = 0;
        await analysis.setBuffer(cursor.file, `${importsOf(line)}\n${source.replace('$0', '')}`);
        await analysis.queryAt(cursor);
        const found = compiled
          .join('\n')
          .replace(harmless, '')
          .match(/.*CANARY.*/i);
        expect.soft(found?.[0], source).toBeUndefined();
      }
    }
  });

  test('says which name it left out, and keeps the rest of the entity', async () => {
    const { analysis, cursor } = project(sourceOf(`@Property() "it's"!: string;`), line);
    const { schemas, problems } = await analysis.graph();

    expect(schemas[0].tables[0].columns.map(({ name }) => name)).toEqual(['id', 'size']);
    expect(messages(problems)).toEqual([
      expect.stringContaining(`"it's", which MikroORM would compile into code`),
    ]);
    expect((await analysis.queryAt(cursor)).complete).toBe(false);
  });
});
