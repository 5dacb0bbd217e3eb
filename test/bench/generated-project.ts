import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** A temporary project of entities with ten columns each, one to a file, and a service with a query. */
export function generateProject(entities: number): string {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'orm-lens-bench-')));
  process.once('exit', () => fs.rmSync(root, { recursive: true, force: true }));
  const write = (name: string, text: string) => fs.writeFileSync(path.join(root, name), text);

  fs.mkdirSync(path.join(root, 'src'));
  write('package.json', '{ "name": "generated", "dependencies": { "typeorm": "^0.3.20" } }');
  write(
    'tsconfig.json',
    '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
  );
  for (let number = 0; number < entities; number++) {
    write(`src/item${number}.ts`, entitySource(number));
  }
  write('src/service.ts', serviceSource(entities - 1));
  return root;
}

/** Each entity points to the one with half its number, so they form a tree. */
function entitySource(number: number): string {
  const parent = number >> 1;
  const columns = Array.from(
    { length: 8 },
    (_, position) => `  @Column() field${position}: string;`,
  );
  return `import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
${number === 0 ? '' : `import { Item${parent} } from './item${parent}';`}

@Entity()
export class Item${number} {
  @PrimaryGeneratedColumn() id: number;
${columns.join('\n')}
  @ManyToOne(() => Item${parent}) parent: Item${parent};
}
`;
}

function serviceSource(number: number): string {
  return `import { Repository } from 'typeorm';
import { Item${number} } from './item${number}';

export function page(items: Repository<Item${number}>, name: string) {
  return items
    .createQueryBuilder('item')
    .leftJoinAndSelect('item.parent', 'parent')
    .where('item.field0 = :name', { name })
    .take(10)
    .getManyAndCount();
}
`;
}
